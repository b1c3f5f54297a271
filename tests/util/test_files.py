"""Writes that are cut short, and files that another program holds open."""

import contextlib
import errno
import os
import pickle
import shutil
import sys
from pathlib import Path

import pytest
from helpers import PHONG, bytes_of

from raytracer import SceneError
from raytracer.jit import cache
from raytracer.util import output_files

SMALL = ["s.yaml", "--size", "96x64"]
WRITERS = {
    **{
        f"a.{kind}": ["render", *SMALL, "-o"]
        for kind in ("png", "jpg", "webp", "ppm", "npy", "exr")
    },
    "deep.png": ["render", *SMALL, "--bit-depth", 16, "-o"],
    **{f"clip.{kind}": ["animate", *SMALL, "--frames", 2, "-o"] for kind in ("gif", "webp")},
    **{
        f"sheet.{kind}": ["compare", *SMALL, "--models", "phong,unlit", "-o"]
        for kind in ("png", "jpg", "webp", "svg", "html")
    },
    "diff.jpg": ["diff", PHONG.with_suffix(".png"), PHONG.with_suffix(".png"), "-o"],
    "a.json": ["explain", "s.yaml", 9, 9, "--json"],
    "a.xml": ["test", *SMALL, "--junit"],
    "a.yaml": ["convert", "s.yaml", "-o"],
}
posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")


@contextlib.contextmanager
def files_limited_to(size):
    """As `ulimit -f` does."""
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@posix
@pytest.mark.parametrize("name", WRITERS)
def test_a_write_cut_short_leaves_the_good_file(cli, here, name):
    if name.endswith(".exr"):
        pytest.importorskip("OpenEXR", reason="needs the 'exr' extra")
    shutil.copy(PHONG, "s.yaml")
    cli("test", *SMALL, "--update")
    cli(*WRITERS[name], name)
    good, listing = Path(name).read_bytes(), set(here.iterdir())
    for size in (0, len(good) // 2, len(good) - 20):  # times in a report vary its length a little
        with files_limited_to(size):
            assert "make room" in cli(*WRITERS[name], name, status=2).stderr
        assert Path(name).read_bytes() == good and set(here.iterdir()) == listing


@posix
def test_a_cached_kernel_outlives_a_write_cut_short(here, monkeypatch):
    monkeypatch.setattr(cache, "_folders", lambda: [here / "cache"])
    cache.write("k", b"good")
    with files_limited_to(100):
        cache.write("k", bytes(1000))
    assert cache.read("k") == b"good" and len(list(here.glob("cache/*"))) == 1


@pytest.fixture
def held(monkeypatch):
    """Holds a file open as a viewer does. Where that stops nothing, Windows' refusal is staged."""
    monkeypatch.setattr(output_files, "RETRY_SECONDS", 0.2)

    @contextlib.contextmanager
    def hold(path):
        def refusing(call):
            def guarded(*paths):
                if Path(paths[-1]).name == path.name and not viewer.closed:
                    raise PermissionError(errno.EACCES, "Access is denied")
                return call(*paths)

            return guarded

        with path.open("rb") as viewer, monkeypatch.context() as patch:
            for name in ("replace", "unlink") if sys.platform != "win32" else ():
                patch.setattr(os, name, refusing(getattr(os, name)))
            yield viewer

    return hold


def test_a_file_that_is_soon_let_go_is_replaced(write, here, held, monkeypatch):
    with held(path := write("a.txt", "old")) as viewer:
        monkeypatch.setattr(output_files, "RETRY_SECONDS", 60)
        monkeypatch.setattr(output_files.time, "sleep", lambda _: viewer.close())
        output_files.write_text(path, "new")
    assert [file.read_text() for file in here.iterdir()] == ["new"]


def test_a_render_is_kept_beside_a_file_that_stays_open(cli, write, here, held):
    write("a.new.png", "mine")
    with held(write("a.png", "old")):
        said = cli("render", PHONG, "--size", "6x4", "-o", "a.png", status=2).stderr
    assert "hold it open" in said and "saved as a.new2.png" in said and "Wrote" not in said
    assert bytes_of("a.new2.png").shape == (4, 6, 3) and len(list(here.iterdir())) == 3
    assert (Path("a.png").read_text(), Path("a.new.png").read_text()) == ("old", "mine")


def test_the_error_can_cross_between_processes(write, held):
    with held(path := write("a.txt", "old")), pytest.raises(SceneError) as caught:
        output_files.write_text(path, "new")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_an_old_frame_that_is_open(cli, held):
    words = ["animate", PHONG, "--size", "6x4", "-o", "f/", "--frames"]
    cli(*words, 1)
    with held(Path("f/frame-0000.png")):
        assert "hold it open" in cli(*words, 2, status=2).stderr
    cli(*words, 2)
