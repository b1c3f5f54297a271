"""Scenes and goldens that users already have must keep passing."""

import hashlib

import pytest
from helpers import ROOT

RELEASED = ROOT / "tests" / "released"
DIGESTS = {
    "7606c6b": "4d1d4307774e1fb0e2a0717688e4479a84bd9b155fdcf27dff6abb9d73028946",
    "a64febc": "e7959b99678b13509412809b6cbac4ae1140bc9c271053846e12decc25ebac0b",
}


@pytest.mark.parametrize("commit", DIGESTS)
def test_the_released_goldens_were_not_regenerated(commit):
    pictures = sorted(path.read_bytes() for path in (RELEASED / commit / "goldens").rglob("*.png"))
    assert hashlib.sha256(b"".join(pictures)).hexdigest() == DIGESTS[commit]


@pytest.mark.parametrize(("commit", "count"), [("7606c6b", 27), ("a64febc", 31)])
def test_the_released_scenes_match_their_released_goldens(cli, write, commit, count):
    write("pyproject.toml", "[tool.raytracer]")  # so that this project's defaults play no part
    result = cli("test", RELEASED / commit / "scenes", "--goldens", RELEASED / commit / "goldens")
    assert result.stdout.splitlines()[-1] == f"{count} passed"
