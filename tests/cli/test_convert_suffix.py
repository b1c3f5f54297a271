"""`convert` writes the format that the output's name asks for, or nothing."""

import pytest

from raytracer import load_scene


@pytest.mark.parametrize("name", ["b.yaml", "b.YML", "b"])
def test_a_name_for_yaml(cli, write, name):
    cli("convert", write("a.yaml", "background: 0.5"), "-o", name)
    assert load_scene(name).background == (0.5, 0.5, 0.5)


@pytest.mark.parametrize("name", ["b.nff", "b.obj", "b.png", "b.txt"])
def test_another_format_is_refused_and_its_file_is_kept(cli, write, name):
    result = cli(
        "convert", write("a.yaml", "background: 0.5"), kept := write(name, "old"), status=2
    )
    assert "end the name in .yaml" in result.stderr and kept.read_text() == "old"
