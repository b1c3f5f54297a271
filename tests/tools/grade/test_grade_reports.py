"""How grades are shown. They are written out here, so that the judge cannot change them."""

import csv
import json
import re
import tracemalloc
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from raytracer.errors import SceneError
from raytracer.reports.pages import data_url
from raytracer.tools.grade import exports, page, text
from raytracer.tools.grade.outcomes import Problem, StageResult, Submission

GREY, LIGHT, SECRET = (np.full((30, 40, 3), level, np.uint8) for level in (100, 180, 77))
NASTY = "=1+1 <script>alert(1)</script>\x1b]0;title\x07\x00\n:) forged"


def stage(name, status, points=1, **more):
    result = StageResult(name, f"The {name}", "shadows", points, f"Think of {name}.", False, status)
    seen = {"scene_text": f"scene of {name}", "expected": GREY, "got": GREY}
    return replace(result, **seen | {"says": "It differs." * (status != "passed")} | more)


HIDDEN = {"hint": "SECRET", "says": "SECRET", "scene_text": "SECRET", "output": "SECRET"}
STAGES = (
    stage("ball", "passed", 2.5),
    stage("shadow", "failed", 3, got=LIGHT, output="\x1b[31mred\x1b[0m\tdone\r\n"),
    stage("mixed", "blocked", blocked_by="shadow"),
    stage("mirror", "failed", 0, got=None, says="It crashed.", output="no such key"),
    stage("exam", "failed", 4, hidden=True, expected=SECRET, got=SECRET, **HIDDEN),
)
PIXEL = (3, 4), ((180, 180, 180), (100, 100, 100))
SAYS = "Nothing casts a shadow.", "Send a ray."
PROBLEMS = (
    Problem("shadow", "shadows", "no-shadows", *SAYS, ("mixed",), *PIXEL, "raytrace grade again"),
    Problem("mirror", "bounces", None, "It crashed."),
    Problem("exam", "shadows", None, "SECRET", "SECRET", (), *PIXEL, "SECRET"),
)
WRONG = Submission("", STAGES, PROBLEMS)
RIGHT = Submission("", tuple(replace(x, status="passed", blocked_by=None) for x in STAGES), ())
CLASS = [replace(WRONG, name="s1"), replace(RIGHT, name="s2"), replace(WRONG, name="s3")]


def written(submissions):
    """Every form of the report, by name."""
    page.write_report(Path("a.html"), "Homework", submissions)
    exports.write_junit(Path("a.xml"), submissions)
    exports.write_csv(Path("a.csv"), submissions)
    forms = {kind: Path(f"a.{kind}").read_text("utf-8-sig") for kind in ("html", "xml", "csv")}
    data = exports.to_json(submissions, len(submissions) > 1)
    return forms | {"text": text.as_text(submissions), "json": json.dumps(data)}


def gradescope(submission):
    exports.write_gradescope(Path("results.json"), [submission])
    return json.loads(Path("results.json").read_text("utf-8"))


def test_the_terminal_has_a_line_for_each_stage_and_then_the_first_thing_to_fix():
    assert text.as_text([WRONG]).split("\n") == [
        ":) ball    The ball",
        ":( shadow  The shadow",
        ":| mixed   The mixed (cannot be checked until shadow passes)",
        ":( mirror  The mirror",
        ":( exam    The exam (hidden)",
        "",
        "Passed 1 of 5 stages, for 2.5 of 10.5 points.",
        "",
        "Fix this first: The shadow (shadow)",
        "  Nothing casts a shadow. [no-shadows, in shadows]",
        "  Send a ray.",
        "  It also spoils mixed.",
        "  Hint: Think of shadow.",
        "  Check pixel (3, 4), from the top left: it is (180, 180, 180), "
        "and should be (100, 100, 100).",
        "  Run this stage alone, and keep its files:",
        "    raytrace grade again",
        "",
        "Then 2 more problems:",
        "  mirror  It crashed. [in bounces]",
        "  exam    A hidden stage fails. Its scene and pictures are not shown. [in shadows]",
    ]


def test_a_stage_with_no_problem_of_its_own_names_the_one_that_has_it():
    spoiling = replace(PROBLEMS[0], spoils=("mirror",))
    lines = text.as_text([replace(WRONG, problems=(spoiling,))]).split("\n")
    assert lines[3] == ":( mirror  The mirror (the same mistake as in shadow)"


def test_a_crash_comes_with_the_end_of_the_output():
    assert "ends with:\n    | no such key\n" in text.as_text(
        [replace(WRONG, problems=PROBLEMS[1:])]
    )
    assert text.tail("a\n" * 99 + STAGES[1].output, 2) == "a\nred done"


def test_a_build_that_fails_is_not_blamed_on_the_first_stages_feature():
    unrun = Submission("", (replace(STAGES[3], scene_text=""),), PROBLEMS[1:2])
    assert "Fix this first: The program builds and starts" in text.as_text([unrun])


def test_a_class_in_the_terminal():
    lines = [" ".join(line.split()) for line in text.as_text(CLASS).split("\n")]
    assert lines[1:3] == [":( s1 2.5 shadow: Nothing casts a shadow.", ":) s2 10.5"]
    assert "1 of 3 folders passed every stage. The median score is 2.5 of 10.5." in lines
    assert lines[8:11] == ["2 0 shadow The shadow", "2 0 mirror The mirror", "2 0 exam The exam"]
    assert lines[-1] == "2 no-shadows: Nothing casts a shadow."


def test_json_has_the_documented_keys(here):
    data = exports.to_json([WRONG], False)
    assert (data["right"], data["score"], data["max_score"]) == (False, 2.5, 10.5)
    assert (
        data["stages"][2].items()
        >= {"name": "mixed", "area": "shadows", "status": "blocked"}.items()
    )
    problems = [(x["stage"], x["area"], x["id"], x["says"]) for x in data["problems"]]
    assert problems[:2] == [
        ("shadow", "shadows", "no-shadows", SAYS[0]),
        ("mirror", "bounces", None, "It crashed."),
    ]
    data = exports.to_json(CLASS, True)
    assert [(x["folder"], x["right"]) for x in data["folders"]][:2] == [("s1", False), ("s2", True)]
    assert [x["failed"] for x in data["stages"]] == [0, 2, 0, 2, 2]
    exports.write_class_json(Path("a.json"), CLASS)
    assert json.loads(Path("a.json").read_text("utf-8")) == json.loads(json.dumps(data))


def test_junit_and_csv_count_a_class(here):
    forms = written(CLASS)
    root = ElementTree.parse("a.xml").getroot()
    assert (root.get("tests"), root.get("failures")) == ("15", "8")
    assert [(x.get("name"), x.get("failures")) for x in root] == [
        ("s1", "4"),
        ("s2", "0"),
        ("s3", "4"),
    ]
    rows = list(csv.DictReader(forms["csv"].splitlines()))
    assert [(x["folder"], x["score"], x["mixed"]) for x in rows[:2]] == [
        ("s1", "2.5", "blocked"),
        ("s2", "10.5", "passed"),
    ]


def test_a_hidden_stage_is_shown_only_to_the_teacher(here):
    for kind, form in (written([WRONG]) | {"gradescope": str(gradescope(WRONG))}).items():
        assert "SECRET" not in form and data_url(SECRET) not in form, kind
    assert "SECRET" in (html := written(CLASS)["html"]) and data_url(SECRET) in html


def test_gradescope(here):
    spoiling = replace(PROBLEMS[0], spoils=("mixed", "exam"))
    results = gradescope(replace(WRONG, problems=(spoiling, *PROBLEMS[1:])))
    assert [
        (x["score"], x["max_score"], x["status"], x["visibility"]) for x in results["tests"]
    ] == [
        (2.5, 2.5, "passed", "visible"),
        (0, 3, "failed", "visible"),
        (0, 1, "failed", "visible"),
        (0, 0, "failed", "visible"),
        (0, 4, "failed", "after_published"),
    ]
    assert (results["score"], results["output_format"]) == (2.5, "text")
    assert results["output"].startswith("Passed 1 of 4 stages, for 2.5 of 6.5 points.")
    assert "exam" not in results["output"] + str(results["tests"][:4])
    assert results["tests"][1]["output"].endswith("100).\n\nThe scene:\nscene of shadow")
    with pytest.raises(SceneError, match="one submission"):
        exports.write_gradescope(Path("results.json"), CLASS)


@pytest.mark.parametrize("count", [1, 2])
def test_output_and_folder_names_stay_text(here, count):
    crashed = stage("ball", "failed", got=None, says=NASTY, output=NASTY)
    problem = Problem("ball", "output", None, NASTY)
    name = f"{NASTY}\udcff" * (count > 1)
    forms = written([Submission(name, (crashed,), (problem,), (NASTY,))] * count)
    assert not re.search("[\x00\x07\x1b]", "".join(forms.values()))
    assert not re.search(r"^:\)", forms["text"], re.MULTILINE)
    assert "<script>alert" not in forms["html"]
    assert "<script>alert" in ElementTree.parse("a.xml").find(".//failure").text
    cells = [cell for row in csv.reader(forms["csv"].splitlines(True)) for cell in row]
    assert any("=1+1" in cell for cell in cells) and not any(x.startswith("=") for x in cells)


class Loaded(Sequence):
    """Submissions that are made when they are asked for, each with images of its own."""

    def __init__(self, count):
        self.count = count

    def __len__(self):
        return self.count

    def __getitem__(self, index):
        got = np.random.default_rng(range(self.count)[index]).integers(0, 255, GREY.shape, np.uint8)
        stages = (replace(STAGES[1], got=got, output=f"{index:<9999}"), STAGES[2])
        return Submission(f"s{index}", stages, PROBLEMS[:1])


def test_a_class_is_streamed(here):
    def peak(count):
        tracemalloc.start()
        page.write_report(Path("a.html"), "Homework", Loaded(count))
        exports.write_junit(Path("a.xml"), Loaded(count))
        exports.write_csv(Path("a.csv"), Loaded(count))
        exports.write_class_json(Path("a.json"), Loaded(count))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)  # the first report imports modules
    assert peak(100) - peak(10) < 90 * GREY.nbytes  # a folder is four times that
    assert Path("a.html").read_text("utf-8").count(data_url(GREY)) == 1


def shown(view):
    """The labels of the images that are open and drawn."""
    view.wait_for_function(
        "[...document.images].every(x => !x.checkVisibility() || x.naturalWidth)"
    )
    return [image.get_attribute("alt") for image in view.locator("figure img:visible").all()]


def test_the_learners_page(here, visit):
    page.write_report(Path("a.html"), "Homework", [WRONG])
    (view := visit("a.html")).set_viewport_size({"width": 360, "height": 640})
    assert view.locator("h2").first.inner_text().startswith("Fix this first: The shadow")
    assert shown(view) == ["expected", "got", "difference", "expected"]
    assert view.locator("pre:visible").all_inner_texts() == ["raytrace grade again", "no such key"]
    view.click("text=Compare them")
    view.locator(".gap:text('80, 80, 80')").wait_for()
    view.click(".of-stage:has-text('The ball')")
    view.click(".entry[open] >> text=The scene")
    assert view.locator(".entry pre:visible").inner_text() == "scene of ball"
    assert shown(view)[4:] == ["expected", "got", "difference"]
    assert view.evaluate("document.documentElement.scrollWidth") == 360


def test_the_class_page_gives_each_folder_its_own_form_of_a_mistake(here, visit):
    def stopping(name, *depths):
        problems = (Problem("mirror", "bounces", "depth", f"Stops <at> {x}.") for x in depths)
        return replace(WRONG, name=name, problems=tuple(problems))

    folders = [stopping("s1", 3), stopping("s2", 1, 1), stopping("s3", 1), stopping("s4", 4, 0)]
    page.write_report(Path("a.html"), "Homework", folders)
    row = visit("a.html").locator("#mistakes + details")
    assert row.locator(".number").inner_text() == "4 folders"
    assert row.locator(".why").all_inner_texts() == [
        "2 folders: Stops <at> 1.",
        "1 folder: Stops <at> 3.",
        "1 folder: Stops <at> 4.",
        "and 1 more",
    ]
    row.locator("summary").click()
    made = row.locator("p:has(a)").all_inner_texts()
    assert (made[0], made[-1]) == ("Stops <at> 1. Made by: s2, s3.", "Stops <at> 0. Made by: s4.")


def test_a_stages_bar_shows_the_folders_that_passed_as_the_legend_does(here, visit):
    page.write_report(Path("a.html"), "Homework", CLASS)
    bar = (view := visit("a.html")).locator(".shares").first
    passed, color = bar.locator(".passed"), "x => getComputedStyle(x).backgroundColor"
    assert passed.evaluate(color) == view.locator(".key .passed").evaluate(color)
    assert passed.bounding_box()["width"] == pytest.approx(bar.bounding_box()["width"] / 3, abs=1)


def test_a_stage_of_the_class_page_leads_to_its_folders(here, visit):
    page.write_report(Path("a.html"), "Homework", [*CLASS[:2], replace(WRONG, name="long" * 40)])
    (view := visit("a.html")).set_viewport_size({"width": 360, "height": 640})
    view.click(".of-class:has-text('2 failed, 0 blocked') >> text=The shadow")
    view.locator("a:visible", has_text="longlong").click()
    view.locator("#folder-2 >> text=Send a ray.").wait_for()
    assert shown(view)[:4] == ["expected", "expected", "got", "difference"]
    assert view.evaluate("document.documentElement.scrollWidth") == 360
