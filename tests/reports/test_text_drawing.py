import numpy as np
import pytest

from raytracer.lighting.registry import all_models
from raytracer.reports.contact_sheet import draw_sheet
from raytracer.reports.sheet_layout import Cell, Sheet
from raytracer.reports.text_drawing import legible


def test_each_letter_has_its_own_shape():
    letters, picture = "éèñłệσθΩжЯї√≈²", np.zeros((8, 8, 3), np.uint8)
    assert legible(letters) == letters
    assert len({draw_sheet(Sheet([[Cell(picture, c)]])).tobytes() for c in letters}) == len(letters)


def test_a_long_label_stays_in_its_column():
    picture = np.zeros((8, 160, 3), np.uint8)
    blank, long = (
        np.asarray(draw_sheet(Sheet([[Cell(picture, label), Cell(picture, "")]])))
        for label in ("", "W" * 999)
    )
    inked = np.flatnonzero((long[len(blank) :] != blank[0, 0]).any(axis=(0, 2)))
    assert 140 < inked[-1] - inked[0] <= 160


def test_every_formula_is_drawn_as_written():
    symbols = "".join(model.formula for model in all_models().values()).replace("\n", "")
    assert legible(symbols) == symbols


@pytest.mark.parametrize(
    ("text", "drawn"),
    [
        ("e\u0301", "é"),
        ("深圳.yaml", "[U+6DF1][U+5733].yaml"),
        ("ｐｈ", "ph"),
        ("\U00012000", "[U+12000]"),
    ],
)
def test_what_the_font_lacks_is_spelt(text, drawn):
    assert legible(text) == drawn
