"""The table in pyproject.toml, as people type and save it."""

import pytest

from raytracer.errors import SceneWarning
from raytracer.tools.goldens.config import Config, find_config

HEAD = '[project]\nname = "raytracer"\n[tool.other]\nsamples = 1\n[tool.raytracer]\n'


@pytest.mark.parametrize(
    "text",
    [
        "[tool.raytrace]\ntolerance = 7",
        "[tool]\nraytrace = {tolerance = 7}",
        "[tool.raytracing]\nx = 1\n[tool.raytracer]\ntolerance = 7  # no-break\xa0space",
        "# 表示の設定\n[tool.raytracer]\ntolerance = 7".encode("cp932"),
        "[tool.raytracer]\r\ntolerance = 7".encode("utf-16"),
        "[tool.raytracer]\r\ntolerance = 7".encode("utf-8-sig"),
    ],
)
def test_it_is_read(write, here, text):
    write("pyproject.toml", text)
    assert find_config(here).tolerance == 7


@pytest.mark.parametrize(
    "name", ["tool.ray-tracer", "tool.RayTracer", "tool.raytacer", "tools.raytracer", "raytrace"]
)
def test_a_name_that_is_nearly_ours_is_named(write, here, name):
    write("pyproject.toml", f"\n[{name}]\ntolerance = 7")
    with pytest.warns(SceneWarning, match=rf"toml:2: \[{name}\] is not read.*tool.raytracer"):
        assert find_config(here) == Config()


def test_of_both_names_the_packages_is_read_and_the_other_named(write, here):
    write("pyproject.toml", "[tool.raytracer]\ntolerance = 7\n[tool.raytrace]\ntolerance = 9")
    with pytest.warns(SceneWarning, match=r"toml:3: \[tool.raytrace\] is not read"):
        assert find_config(here).tolerance == 7


def test_a_western_code_page_is_read_with_a_warning(write, here):
    write("pyproject.toml", (HEAD + 'goldens = "références"').encode("cp1252"))
    with pytest.warns(SceneWarning, match="save the file as UTF-8"):
        assert find_config(here).goldens == here / "références"


@pytest.mark.parametrize(
    ("line", "encoding", "cause"),
    [
        ('tolerance = "2"', "utf-8", "without the quotes"),
        ("samples = '4'", "utf-8", "without the quotes"),
        ("samples = 2.5", "utf-8", "a whole number from 1"),
        ("tolerance = nan", "utf-8", "from 0 to 255"),
        ("max_percent = 0,5", "utf-8", "decimal point"),
        ('fail_on_orphans = "true"', "utf-8", "no quotes"),
        ('size = "big"', "utf-8", "800x600"),
        ("size = [800, 600]", "utf-8", "800x600"),
        ("tolerance =\xa02", "utf-8", ":12: TOML allows no no-break space (U+00A0)"),
        ("tolerance\xa0= 2", "cp1252", "no-break space"),
        ("tolerance =\u30002", "utf-8", "ideographic space"),
        ("\u200btolerance = 2", "utf-8", "zero width space"),
        ("goldens = “g”", "utf-8", "left double quotation mark"),
        ('goldens = "正解"', "cp932", "save the file as UTF-8"),
        ('goldens = "表"', "cp932", "save the file as UTF-8"),  # its second byte is a backslash
        ("tolerance =\u30002", "cp932", "save the file as UTF-8"),
        (r'goldens = "renders\tests"', "utf-8", "write / between folders"),
        (r'goldens = "renders\goldens"', "utf-8", "write / between folders"),
        ("paths = [", "utf-8", "not valid TOML"),
    ],
)
def test_a_fault_is_named_with_its_line(cli, write, line, encoding, cause):
    write("pyproject.toml", f"{HEAD}{line}\n".encode(encoding))
    message = cli("test", ".", status=2).stderr
    assert message.startswith("pyproject.toml:6:") and cause in message


def test_a_key_in_two_spellings_is_refused(cli, write):
    write("pyproject.toml", f"{HEAD}max_percent = 0\nmax-percent = 50")
    assert "toml:7: 'max-percent' is given twice" in cli("test", ".", status=2).stderr


def test_models_may_be_listed_as_on_the_command_line(write, here):
    write("pyproject.toml", f'{HEAD}models = "toon, ward"')
    assert find_config(here).models == ("toon", "ward")
