from pathlib import Path

import numpy as np
import PIL.Image
import PIL.ImageSequence
import pytest
from helpers import PHONG, bytes_of, share_within_one

from raytracer import load_scene, render
from raytracer.rendering import prepared_scene

SMALL = ("--size", "60x40")


def still(overrides):
    return render(load_scene(PHONG, overrides), size=(60, 40))


def test_a_whole_orbit_loops_and_builds_once(cli, monkeypatch):
    built, build = [], prepared_scene.PackedGeometry
    monkeypatch.setattr(
        prepared_scene, "PackedGeometry", lambda *given: built.append(1) or build(*given)
    )
    cli("animate", PHONG, *SMALL, "--frames", 4, "--orbit", 360, "-o", "f/")
    assert len(built) == 1 and len(list(Path("f").glob("*.png"))) == 4
    # The camera's arm from look_at, (1.2, 2, 6.5), turns anticlockwise as seen from above.
    assert share_within_one("f/frame-0001.png", still({"camera.position": (6.6, 2.6, -1.2)})) == 1


def test_sweeps_include_both_ends(cli):
    sweeps = (
        "lights.0.position=[-4,6,5]..[4,6,1]",
        "materials.red.color=red..blue",
        "ambient=0..3",
        "image.samples=1..2",
    )
    cli(
        "animate",
        PHONG,
        *SMALL,
        "--frames",
        3,
        *(f"--vary={sweep}" for sweep in sweeps),
        "-o",
        "a.webp",
    )
    with PIL.Image.open("a.webp") as clip:
        frames = [np.asarray(frame.convert("RGB")) for frame in PIL.ImageSequence.Iterator(clip)]
    for frame, t in zip(frames, (0, 0.5, 1), strict=True):
        values = {
            "lights.0.position": (8 * t - 4, 6, 5 - 4 * t),
            "materials.red.color": (1 - t, 0, t),
            "ambient": 3 * t,
            "image.samples": round(1 + t),
        }
        assert np.array_equal(frame, bytes_of(still(values)))


def test_gif(cli):
    cli("animate", PHONG, *SMALL, "--frames", 3, "--orbit", 90, "--bounce", "--fps", 10)
    with PIL.Image.open("renders/phong.gif") as clip:
        assert (clip.n_frames, clip.info["duration"], clip.info["loop"]) == (4, 100, 0)
    assert np.abs(bytes_of("renders/phong.gif") - bytes_of(still({}))).mean() < 3


def durations(path):
    with PIL.Image.open(path) as clip:
        return [
            (frame.load(), frame.info["duration"])[1] for frame in PIL.ImageSequence.Iterator(clip)
        ]


@pytest.mark.parametrize("fps", [7, 30, 40, 49, 50])
@pytest.mark.parametrize(("name", "tick"), [("a.gif", 10), ("a.webp", 1)])
def test_every_frame_starts_on_time(cli, name, tick, fps):
    cli("animate", PHONG, "--size", "12x8", "--frames", 12, "--bounce", "--fps", fps, "-o", name)
    times = durations(name)
    assert np.abs(np.cumsum(times) - np.arange(1, 23) * 1000 / fps).max() <= tick / 2
    assert min(times) >= 20  # browsers slow down anything shorter


def test_a_still_may_outlast_a_gifs_longest_delay(cli):
    cli("animate", PHONG, "--size", "6x4", "--frames", 70, "--fps", 0.1, "--orbit", 0)
    assert durations("renders/phong.gif") == [650_000, 50_000]


def test_a_gif_of_changed_boxes_shows_whole_frames(cli, write):
    scene = write(
        "s.yaml", "image: {samples: 1}\nrender: {model: unlit}\nobjects: [{type: sphere}]"
    )
    for output in ("a.gif", "f/"):
        sweep = "objects.0.center=[-3,-1,0]..[3,1,0]"
        cli("animate", scene, *SMALL, "--frames", 4, "--vary", sweep, "-o", output)
    with PIL.Image.open("a.gif") as clip:
        for number in range(4):
            clip.seek(number)
            assert np.array_equal(clip.convert("RGB"), bytes_of(f"f/frame-000{number}.png"))


def test_a_folder_notices_an_edit_to_a_models_helper(cli, write):
    write(
        "my.py",
        "import dial, raytracer\n@raytracer.model\n"
        "def dialled(n, l, v, m):\n    return m.kd * dial.K, 0",
    )
    for level in (0, 1):
        write("dial.py", f"K = {level}")
        said = cli("animate", PHONG, *SMALL, "--model", "my.py", "--frames", 1, "-o", "f/").stderr
    assert "have changed" in said


def test_the_default_camera_does_not_chase_what_moves(cli, write):
    cli(
        "animate",
        write("s.yaml", "objects: [{type: sphere}]"),
        *SMALL,
        "--frames",
        2,
        "--vary",
        "objects.0.center=[-3,0,0]..[3,0,0]",
        "-o",
        "f",
    )
    first, last = (np.flatnonzero(bytes_of(f"f/frame-000{i}.png").any(axis=(0, 2))) for i in (0, 1))
    assert first.min() > 0 and first.max() < last.min() and last.max() < 59


def test_a_folder_resumes_and_never_mixes_scenes(cli, write):
    def run(frames=4):
        cli("animate", "s.yaml", *SMALL, "--frames", frames, "-o", "f/")
        return {
            path.name: (path.stat().st_mtime_ns, path.read_bytes())
            for path in Path("f").glob("frame*")
        }

    (
        write("s.yaml", "include: part.yaml"),
        write("part.yaml", PHONG.read_text()),
        write("f/notes.txt", "mine"),
    )
    first = run()
    Path("f/frame-0002.png").unlink()
    second = run()
    assert [name for name in first if first[name] != second[name]] == ["frame-0002.png"]
    assert first["frame-0002.png"][1] == second["frame-0002.png"][1]
    write("part.yaml", PHONG.read_text() + "ambient: 3")
    assert all(data != first[name][1] for name, (_, data) in run().items())
    assert len(run(2)) == 2 and Path("f/notes.txt").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary", "ambient=1"], "FROM..TO"),
        (["--vary", "camera.position=[1,2]..[1,2,3]"], "one length"),
        (["--vary", "camera.fov=90..270"], "below 180"),
        (["--frames", 10**6], "limit"),
        (["-o", "a.mp4"], ".gif"),
        (["-o", "theirs/"], "from elsewhere"),
    ],
)
def test_bad_usage(cli, write, words, message):
    write("theirs/frame-0000.png", "")
    assert message in cli("animate", PHONG, *words, status=2).stderr
