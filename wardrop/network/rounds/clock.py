"""Times of day, which the tables hold as text such as 07:30."""

import numpy as np
import pandas as pd

from wardrop.core.arrays import Floats

CLOCK = (
    r"(?i)^(?:[0-9-]{10}[ T])?([0-9]{1,6})(?:[:h]([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?)? ?([ap])?\.?(?:m\.?)?$"
)


def clock_minutes(texts: pd.Series) -> Floats:
    """After midnight. NaN for a cell that is empty, or is no time of day."""
    parts = texts.str.strip().str.extract(CLOCK)
    hours, minutes, seconds = (pd.to_numeric(parts[place]).astype(float) for place in range(3))
    half = parts[3].fillna("").str.lower()
    is_clock = (minutes.notna() & (half == "")) | ((half != "") & (hours <= 12))
    hours = hours.mask(half != "", hours % 12 + 12 * (half == "p"))
    return np.asarray((60 * hours + minutes.fillna(0) + seconds.fillna(0) / 60).where(is_clock), float)


def clock_text(minutes: float) -> str:
    """With seconds only where there are any."""
    if not np.isfinite(minutes):
        return ""
    whole, seconds = divmod(round(60 * minutes, 4), 60)
    return f"{whole // 60:02.0f}:{whole % 60:02.0f}" + f":{seconds:07.4f}".rstrip("0").rstrip(".") * bool(seconds)
