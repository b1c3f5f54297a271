"""Formulas and trees in ASCII, for output that is not Unicode."""

import re
import unicodedata

_SIGNS = str.maketrans(
    {"·": ".", "⋅": ".", "−": "-", "–": "-", "×": "x", "±": "+-", "°": " deg", "′": "'"}
    | {"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "→": "->", "│": "|", "└": "`", "─": "-"}
)
_WORDS = {"Σ": "sum", "∑": "sum", "√": "sqrt", "∞": "inf", "λ": "lambda", "Λ": "Lambda"}


def in_ascii(text: str) -> str:
    """Replace the mathematical symbols in `text` with ASCII. Accented letters are kept."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda power: "^" + unicodedata.normalize("NFKC", power[0]), text)
    text = re.sub("[₀-₉]", lambda index: unicodedata.normalize("NFKC", index[0]), text)
    return re.sub(r"[Α-ΡΣ-Ωα-ω∑√∞]", _spelt, text).translate(_SIGNS)


def _spelt(symbol: re.Match[str]) -> str:
    name = unicodedata.name(symbol[0]).split()[-1]
    word = _WORDS.get(symbol[0], name.title() if symbol[0].isupper() else name.lower())
    before, after = symbol.string[: symbol.start()][-1:], symbol.string[symbol.end() :][:1]
    joined = before.isalnum() or before in _WORDS
    return " " * joined + word + " " * (after.isascii() and after.isalpha())
