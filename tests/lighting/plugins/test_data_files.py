"""A table that a model reads from a file is never served stale."""

import time
from pathlib import Path

import pytest
from helpers import PHONG

from raytracer import Material
from raytracer.lighting.plugins.loader import load_file
from raytracer.loading.watching import Watched

HEAD = "import numpy as np\nfrom raytracer import *\n"
AT_LOAD = HEAD + "K = np.loadtxt('k.txt', ndmin=1)\n@model\ndef mine(n, l, v, m): return K[0]\n"
WHEN_CALLED = HEAD + (
    "@model\ndef mine(n, l, v, m):\n"
    "    with open('log.txt', 'a'), open('k.txt') as table: return float(table.read())\n"
)
both = pytest.mark.parametrize("source", [AT_LOAD, WHEN_CALLED], ids=["at load", "when called"])


@both
def test_a_data_file_is_watched_and_a_log_is_not(write, source):
    write("k.txt", "0.25")
    (mine,) = load_file(write("my.py", source))
    watched, up = Watched([], time.time_ns(), "my.py"), (0, 1, 0)
    mine(up, up, up, Material())
    assert not watched.changed()
    write("log.txt", "more")
    assert not watched.changed()
    write("k.txt", "0.5")
    assert watched.changed()


@both
def test_animate_resumes_only_while_the_table_is_the_same(cli, write, source):
    def run(level):
        write("k.txt", level)
        words = "--model", "my.py", "--size", "8x6", "--frames", 2, "-o", "f/"
        said = cli("animate", PHONG, *words).stderr
        return "Resuming" in said, Path("f/frame-0000.png").read_bytes()

    write("my.py", source)
    (_, first), again, (resumed, changed) = run("0.25"), run("0.25"), run("0.75")
    assert again == (True, first) and not resumed and changed != first
