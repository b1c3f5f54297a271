"""Orders names as people do: 2.png before 10.png, whatever their letter case."""

import re


def natural_key(name: str) -> tuple[list[str | int], str]:
    parts = re.split(r"(\d{1,100})", name.casefold())  # text and numbers, by turns
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name
