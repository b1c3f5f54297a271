"""No change to an example scene that moves a patch of pixels gets past the default verdict."""

import pytest
from helpers import EXAMPLES
from mutation import outcomes


@pytest.mark.slow
def test_every_change_that_moves_a_patch_fails():
    found = {}
    for path in EXAMPLES:
        for key, outcome in outcomes(path, small=True):
            found.setdefault(outcome, []).append(f"{path.name}: {key}")
    print({outcome: len(keys) for outcome, keys in found.items()})
    assert found.get("missed", []) == []
    # Without changes this slight, a verdict that went by the share alone would pass here too.
    assert len(found["caught, though under 0.01%"]) >= 50
