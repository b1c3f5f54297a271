"""Which files are tested, what their goldens are called, and what JUnit's readers accept."""

import hashlib
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from raytracer import Image

TINY = {"image": {"width": 4, "height": 4}, "background": 0.5}
HEADER = """
import numpy, pytest, raytracer
def grey(n): return raytracer.Image(numpy.full((2, 2, 3), n))
"""
IDS = """
@pytest.mark.parametrize("name", ["a.b", "a::b", "A.b", "a::B"])
def test_ids(assert_golden, name):
    assert_golden(grey(sum(name.encode()) % 256))
"""
GROUPED = """
@pytest.mark.xdist_group("g")
def test_grouped(assert_golden):
    assert_golden(grey(9))
"""


def goldens(pytester):
    return sorted(path.name for path in pytester.path.glob("goldens/test_a/*"))


def run(pytester, *words):
    return pytester.runpytest_subprocess(*words)


def test_ids_that_look_alike_get_goldens_of_their_own(pytester):
    pytester.makepyfile(test_a=HEADER + IDS)
    run(pytester, "--raytrace-update").assert_outcomes(passed=4)
    run(pytester).assert_outcomes(passed=4)
    assert len({name.lower() for name in goldens(pytester)}) == 4
    assert "test_ids[a.b].png" in goldens(pytester)


def test_a_group_in_the_id_is_no_part_of_the_name(pytester):
    pytester.makepyfile(test_a=HEADER + GROUPED)
    # Under pytest 8, which the lowest versions have, this adds "@g" to the test's id.
    run(pytester, "--raytrace-update", "-n1", "--dist=loadgroup").assert_outcomes(passed=1)
    assert goldens(pytester) == ["test_grouped.png"]


def test_goldens_under_their_former_names_are_found(pytester):
    pytester.makepyfile(
        test_a=HEADER + GROUPED + IDS.replace('"a.b", "a::b", "A.b", "a::B"', '"a::b"')
    )
    (folder := pytester.path / "goldens" / "test_a").mkdir(parents=True)
    digest = hashlib.sha256(b"test_grouped@g").hexdigest()[:8]
    for name, level in {f"test_grouped-g-{digest}": 9, "test_ids[a.b]": sum(b"a::b") % 256}.items():
        Image(np.full((2, 2, 3), level)).save(folder / f"{name}.png")
    run(pytester).assert_outcomes(passed=2)


def test_junit_has_only_the_attributes_of_jenkins_schema(cli, write):
    cli("test", write("a.yaml", json.dumps(TINY)), "--update", "--junit", "j.xml")
    root = ElementTree.parse("j.xml").getroot()
    assert set(root.attrib) == {"name", "time", "tests", "failures", "errors"}
    assert set(root[0].attrib) == {*root.attrib, "skipped"}


OTHER_JSON = {
    "package": {"name": "a", "version": "1.0.0"},
    "tsconfig": {"include": ["src"], "compilerOptions": {}},
    "devcontainer": {"image": "debian"},
    "model": {"asset": {}, "materials": [], "meshes": [], "nodes": []},
    "results": [{"camera": 1}],
    "nested": {"version": 1, "data": {"objects": []}},
}


def test_json_scenes_in_a_folder_are_tested_and_other_json_is_not(cli, write):
    write("s/a.json", json.dumps(TINY, indent="\t"))
    write("s/b.JSON", json.dumps({"include": "a.json"}))
    for name, value in OTHER_JSON.items():
        write(f"s/{name}.json", json.dumps(value))
    write("s/schema.json", cli("schema").stdout)
    cli("render", "s/a.json", "--stats", "s/stats.json")
    assert "2 updated" in cli("test", "s", "--update").stdout
    assert Path("renders/goldens/s/a.json.png").exists()
    write("s/a.json", json.dumps(TINY | {"background": 0.2}))
    assert "2 failed" in cli("test", "s", status=1).stdout


@pytest.mark.parametrize("text", ['{"objects": [], "lihgts": []}', '{"objects": [{"type": '])
def test_a_broken_json_scene_is_an_error(cli, write, text):
    write("s/a.json", text)
    assert "1 error" in cli("test", "s", status=2).stdout
