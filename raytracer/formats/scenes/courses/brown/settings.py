"""A CS1230 `.ini` file, which names a scene and says how to render it."""

import os
import re
from pathlib import Path

from raytracer.errors import SceneError, brief, suggest, warn
from raytracer.formats.scenes.courses.brown.assignment import Assignment, is_for_intersect
from raytracer.formats.scenes.courses.brown.fields import Fields
from raytracer.formats.scenes.courses.brown.reader import translate
from raytracer.formats.scenes.document import Map, Mark, ReadState, Source, place_of, whole
from raytracer.util.input_files import find_file

_SECTION = re.compile(r"\s*\[([^]]*)\]\s*([;#].*)?")
_SETTING = re.compile(r'\s*([^=]+)=\s*(?:"([^"]*)"|([^;]*)).*')
_SAMPLES = ("samples-per-pixel", "num-samples")
_NOT_DRAWN = ("mipmapping", "post-process")
_KEYS = {
    "io": ("scene", "output"),
    "canvas": ("width", "height"),
    "feature": (
        *("shadows", "reflect", "refract", "texture", "texture-filter", "depthoffield"),
        *("super-sample", "super-sampler-pattern", *_SAMPLES, *_NOT_DRAWN),
        *("parallel", "acceleration"),  # these two change no pixel
    ),
    "settings": (
        "maximum-recursive-depth",
        "only-render-normals",
        "super-sampler-pattern",
        *_SAMPLES,
    ),
}
_SWITCH = {"true": True, "1": True, "false": False, "0": False, "": False}


def read(path: Path, reading: ReadState) -> Map:
    ini = _settings(Source.read(path))
    if _is_on(ini, "only-render-normals"):
        ini.fail("only-render-normals", "'only-render-normals' is not drawn; use --pass normal")
    for key in (key for key in _NOT_DRAWN if _is_on(ini, key)):
        ini.warn(key, f"'{key}' is left out")
    reading.files.add(scene := _scene(ini))
    shadows, reflect, refract, texture, blur = (
        _is_on(ini, key) for key in ("shadows", "reflect", "refract", "texture", "depthoffield")
    )
    # No setting controls lights, and the intersect assignment has none of these four.
    placed = shadows or reflect or refract or texture or not is_for_intersect(scene)
    if not placed:
        why = "the scene is under 'intersect', and this turns on nothing of a later assignment"
        ini.warn("scene", f"{why}, so only directional lights are drawn")
    assignment = Assignment(shadows, reflect, texture, refract, blur, placed, _filter(ini))
    root = translate(Source.read(scene), assignment, reading)
    counts = [("image", "width", "width"), ("image", "height", "height")]
    if reflect or refract:
        counts.append(("render", "max_depth", "maximum-recursive-depth"))
    if _is_on(ini, "super-sample"):
        root["image"]["samples"] = 4
        counts += [("image", "samples", key) for key in reversed(_SAMPLES)]
        ini.warn("super-sample", "the samples lie in our own pattern, so edges may differ a little")
    for section, to_map, key in (count for count in counts if count[-1] in ini):
        root[section].put_at(ini.at(key), **{to_map: whole(ini.number(key))})
    return root


def _settings(source: Source) -> Fields:
    values, section = Map(Mark(source)), ""
    for line, text in enumerate(source.lines):
        mark = Mark(source, line, len(text) - len(text.lstrip()))
        if text.strip()[:1] in ("", ";", "#"):
            continue
        if heading := _SECTION.fullmatch(text):
            section = heading[1].strip()
            continue
        if not (found := _SETTING.fullmatch(text.strip())):
            raise SceneError("expected 'key = value', or a [Section]", place_of(mark))
        key, known = found[1].strip().lower(), _KEYS.get(section.lower(), ())
        if key in known:
            values.put(key, (found[2] or found[3] or "").strip(), (mark, mark))
        else:
            remedy = suggest(key, known, "check its name and its section")
            warn(f"{brief(key)} in {brief(section)} is not read; {remedy}", place_of(mark))
    return Fields(".ini", values, values.mark)


def _is_on(ini: Fields, key: str) -> bool:
    if (word := ini.text(key, "").lower()) not in _SWITCH:
        ini.fail(key, f"'{key}' is true or false, not {brief(word)}")
    return _SWITCH[word]


def _filter(ini: Fields) -> str:
    key = "texture-filter"
    word = ini.text(key, "").lower()
    if word == "trilinear":
        ini.warn(key, "'trilinear' is drawn as 'bilinear', since there are no mipmaps")
    elif word not in ("nearest", "bilinear", *_SWITCH):
        ini.fail(key, f"'{key}' is nearest, bilinear or trilinear, not {brief(word)}")
    return "bilinear" if _SWITCH.get(word, word != "nearest") else "nearest"


def _scene(ini: Fields) -> Path:
    """Find the scene. Its path starts from the working folder, which usually holds the `.ini`."""
    name, folder = ini.text("scene"), Path(os.path.normpath(ini.mark.name.folder))
    tried = (find_file(start, name) for start in (folder, *folder.parents, Path.cwd()))
    if (found := next(filter(os.path.isfile, tried), None)) is None:
        remedy = "give its path from this file's folder, one above it, or the working folder"
        ini.fail("scene", f"no such file as {brief(name)}; {remedy}")
    if found.suffix.lower() == ".xml":
        ini.fail("scene", "the course's older XML scenes are not read; name a JSON scene")
    return found
