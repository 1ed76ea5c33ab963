"""What the name of a cost unit says about its size."""

import re

SCALE_WORDS = {
    r"billion|\bbn\b": 1e9,
    r"crore": 1e7,
    r"million|\b(?:m|mn|mio|meur|musd)\b": 1e6,
    r"lakh": 1e5,
    r"thousand|\b(?:k|keur|kusd|000|1000)\b": 1e3,
}


def named_scale(unit: str) -> float | None:
    """1e6 for "million EUR". None if it names no multiple."""
    return next((scale for words, scale in SCALE_WORDS.items() if re.search(words, unit.casefold())), None)
