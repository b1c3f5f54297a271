"""Writes one scene in the format of each course that `raytrace grade` knows.

A stage is a plain document. `adapt` gives it a course's conventions, and `write` makes the files:

    course.write(Scene.model_validate(course.adapt(document)), "shadow", "shadow.png").save(folder)

A program runs in that folder: an `.ini` names its scene and its image from there.
Steps, groups and numbers are written as typed. `rotate_about` keeps the length of its axis.
A `checker` pattern is a texture in every course that has them. Where a texture must be an image,
a `checker` or `corners` pattern becomes a small generated one, and an `image` is copied.
"""

from collections.abc import Callable
from typing import NamedTuple

from raytracer.formats.scenes.courses.brown import conventions as brown
from raytracer.formats.scenes.courses.brown import writer as brown_writer
from raytracer.formats.scenes.courses.ucsd import writer as ucsd
from raytracer.formats.scenes.courses.uiuc import conventions as uiuc
from raytracer.formats.scenes.courses.uiuc import writer as uiuc_writer
from raytracer.formats.scenes.courses.whitted import writer as whitted
from raytracer.formats.scenes.courses.writing.adapting import Document
from raytracer.formats.scenes.courses.written import WrittenScene
from raytracer.scene.scene import Scene


class Course(NamedTuple):
    name: str
    suffix: str  # of the file that a program is given
    # Returns a copy of a document with the course's conventions. It adds or removes no shape.
    adapt: Callable[[Document], Document]
    # Takes a scene, its files' stem and the image's name. A SceneError names what does not fit.
    write: Callable[[Scene, str, str], WrittenScene]


COURSES = {
    course.name: course
    for course in (
        Course("ucsd-cse167", ".test", ucsd.adapt, ucsd.write),
        Course("brown-cs1230", ".ini", brown.adapt, brown_writer.write),
        Course("uiuc-cs418", ".txt", uiuc.adapt, uiuc_writer.write),
        Course("whitted", ".json", whitted.adapt, whitted.write),
    )
}
