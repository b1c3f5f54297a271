"""Pictures from another tracer, each with the mistakes that are in its name."""

import json

from helpers import ROOT, by_name


@by_name(sorted((ROOT / "tests" / "slips").glob("*.png")))
def test_each_gets_exactly_its_answer(path, cli):
    words = ("diagnose", path.with_suffix(".yaml"), path, "--threads", 1, "--json", "-")
    found = json.loads(cli(*words, status=int(path.stem != "right")).stdout)
    wanted = set(path.stem.split("+")) - {"right", "unknown"}
    assert sorted(cause["id"] for cause in found["causes"]) == sorted(wanted)
