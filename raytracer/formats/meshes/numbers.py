"""Numbers in the text of a mesh file."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from raytracer.errors import brief
from raytracer.scene.base import DECIMAL_COMMA

CUT_OFF = "the file is cut off; copy or export it again"


def numbers_from(text: bytes, dtype: Any, count: int) -> NDArray[Any] | None:
    """The numbers in `text`, if it holds exactly `count` of them and nothing else."""
    if not count:
        return np.zeros(0, dtype)
    try:
        values: NDArray[Any] = np.fromstring(text, dtype, sep=" ")
    except ValueError:
        return None
    return values if len(values) == count else None


def not_a_number(word: str) -> str:
    comma = re.fullmatch(r"[-+]?\d*,\d+(e[-+]?\d+)?", word, re.IGNORECASE)
    return DECIMAL_COMMA if comma else f"expected a number, not {brief(word)}; repair this line"
