"""A long list that is read by its forms gives what the parser gives for the whole file."""

from pathlib import Path

import pytest

from raytracer.errors import SceneError
from raytracer.formats.scenes.document import ReadState, Repeat, Source, locate, place_of
from raytracer.formats.scenes.yaml import repeats as yaml_repeats
from raytracer.formats.scenes.yaml.reader import read_yaml
from raytracer.formats.scenes.yaml.repeats import LONG_LIST, read_with_repeats
from raytracer.loading.scene_file import load_scene

FLOW = "  - {type: sphere, center: [N, -N.5, 1e-N], radius: 0.N1, material: jade}\n"
BLOCK = "- type: box\n  max:\n  - 2\n  - 3.N\n  - 4  # high\n\n  material:\n    color: '#123'\n"


def scene(entry, before="ambient: 1\n", after="background: red\n"):
    entries = "".join(entry.replace("N", str(n)) for n in range(2 * LONG_LIST))
    return f"{before}objects:  # many\n\n{entries}{after}"


def outcome(read, text):
    reading = ReadState()
    try:
        root = read(Source("a.yaml", text, Path.cwd()), reading)
    except SceneError as error:
        return str(error)
    paths = [["background"], ["objects"], ["objects", 77], ["objects", 150, "type"]]
    places = [place_of(locate(root, path, key=key)) for path in paths for key in (False, True)]
    return repr(root), places, reading


@pytest.mark.parametrize(
    "text",
    [
        scene(FLOW),
        scene(BLOCK),
        scene(FLOW, "", "").rstrip(),
        scene(FLOW + "  - {type: mesh, file: a.obj, transform: [{scale: N}, {}, []]}\n"),
        scene("  - {name: 1.2.N, a: 0N, b: N-1, c: -.N, d: 1e999}\n"),
        scene("  - {name: ball N , a: ballN, b: b-N, c: 0xN, d: .5eN, e: 1_N}\n"),
    ],
)
def test_entries_of_one_form_are_copied(text):
    root = read_with_repeats(Source("a.yaml", text, Path.cwd()), ReadState())
    assert {type(obj) for obj in root["objects"]} == {Repeat}
    assert outcome(read_with_repeats, text) == outcome(read_yaml, text)


@pytest.mark.parametrize(
    "entry",
    [
        "  - {name: ball N or N}\n",
        "  - {name: 'ballN\n    '}\n",
        "  - {nameN }\n",
        "  - {name: ' N '}\n",
        "  - {name: §0, radius: N}\n",
        '  - {name: "\\xa70", a: 1} # N\n',
        "  - name: |-\n      N\n",
        "  - name: >-\n      N\n",
        "  - {name: !!str N }\n",
        "  - {file: N}\n",
        "  - {radius: 0,N}\n",
        "  - {radius: N, radius: 1}\n",
        "  - {<<: {radius: N}, radius: 1}\n",
        "  - {radius: *size}\n",
        "  - {radius: &size N}\n",
        "  - [N]\n",
        "  - {radius: N\n",
        "  - radius: N\n - radius: 1\n",
        "  - radius: N\n\t- radius: 1\n",
        "  - radius: N\u2028\n",
        "  - radius: N\n \u00a0- radius: 1\n",
        "  - {radius: N\0}\n",
    ],
)
def test_an_unusual_entry_matches_the_parser(entry):
    text = scene(entry, "ambient: &size 1\n", "background: *size\n")
    assert outcome(read_with_repeats, text) == outcome(read_yaml, text)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("name: 'a\n", "'\n"),
        ("name: 'a\n", "'\nobjects:\n"),
        ("{\n", "}\n"),
        ("{\n", ", background: red}\n"),
        ("objects: []\n", ""),
        ("", "objects: []\n"),
        ("", "---\nambient: 1\n"),
        ("", "\u00a0 - {type: box}\n"),
        ("", "background: [\n"),
    ],
)
def test_a_list_in_unusual_surroundings_matches_the_parser(before, after):
    text = scene(FLOW, before, after)
    assert outcome(read_with_repeats, text) == outcome(read_yaml, text)


@pytest.mark.parametrize("overrides", [{}, {"objects.151.name": "a"}, {"objects.9.center.1": "x"}])
def test_an_error_in_a_copy_is_reported_where_it_was_typed(tmp_path, monkeypatch, overrides):
    (tmp_path / "many.yaml").write_text(scene(FLOW).replace("0.1501", "-2"))
    (path := tmp_path / "a.yaml").write_text("include: many.yaml\nobjects: [{type: box}]\n")
    with pytest.raises(SceneError, match=r"many\.yaml:154:\d+") as copied:
        load_scene(path, overrides)
    monkeypatch.setattr(yaml_repeats, "LONG_LIST", 10**6)
    with pytest.raises(SceneError) as parsed:
        load_scene(path, overrides)
    assert str(copied.value) == str(parsed.value)
