"""Numbers and lists as they appear in messages and reports."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import chain, count, groupby


def number(value: float, digits: int | None = None) -> str:
    """With thousands separators. Without `digits`, as many decimals as the size calls for."""
    if math.isnan(value):
        return ""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if digits is not None:
        return f"{round(value, digits) + 0.0:,.{digits}f}"
    if 0 < abs(value) < 0.001:
        return f"{value:.2g}"
    digits = 0 if abs(value) >= 10_000 else 2 if abs(value) >= 1 else 4
    text = f"{value + 0.0:,.{digits}f}"
    return text.rstrip("0").rstrip(".") if digits else text


def rounded(value: float) -> str:
    """A modelled total, without decimals that would claim more than a model knows."""
    return number(value, 0) if abs(value) >= 100 else number(round(value, 1)) if abs(value) >= 10 else number(value)


def percent(share: float) -> str:
    if 0 < abs(share) < 0.00005:
        return "under 0.01%"
    return f"{number(100 * share, 1 if abs(share) >= 0.01 or share == 0 else 2)}%"


def counted(count: float, noun: str, plural: str | None = None) -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Iterable[object], most: int = 6) -> str:
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def listed_numbers(numbers: Iterable[int]) -> str:
    """In order, with runs shortened, as in "1 to 4, 7 and 8"."""
    words: list[object] = []
    for _, entries in groupby(enumerate(sorted(numbers)), key=lambda entry: entry[1] - entry[0]):
        run = [value for _, value in entries]
        words += [f"{run[0]} to {run[-1]}"] if len(run) > 3 else run
    return listed(words, len(words))


def quoted(value: object) -> str:
    text = " ".join(str(value).split())
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


def sizes(counts: Mapping[str, float]) -> str:
    """Counts by plural noun, as in "1 link, 2 nodes"."""
    return ", ".join(counted(count, name[:-1]) for name, count in counts.items())


def without_flags(text: str) -> str:
    """Messages name a command's flag in brackets, which means nothing in the window or to a councillor."""
    return re.sub(r" \(--[^()]*\)", "", text)


def free_name(taken: Iterable[str], name: str) -> str:
    used = set(taken)
    return next(new for new in chain([name], (f"{name} ({n})" for n in count(2))) if new not in used)
