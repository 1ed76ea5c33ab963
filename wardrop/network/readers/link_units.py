"""Finding the units of a network's fields, and checking them against its geometry."""

import re

import numpy as np
from numpy.typing import NDArray

from wardrop.network.readers.options import KILOMETRES, KM_PER_HOUR, LENGTH_NAMES, MINUTES, TIME_NAMES
from wardrop.network.readers.source import Source
from wardrop.wording import number

Floats = NDArray[np.float64]

LENGTH_HINTS = {"km": r"km|kilomet", "mi": r"mile|mi\b", "ft": r"feet|foot|ft\b", "m": r"met(re|er)|\bm\b"}
TIME_HINTS = {"s": r"sec|\bs\b", "h": r"hour|hrs?\b|\bh\b", "min": r"min"}
SPEED_HINTS = {"mph": r"mph", "km/h": r"kph|km ?h"}
# Drawn lines cut corners, so a length field is believed within this factor. A mile is 1.6 km.
LENGTH_TOLERANCE = 1.26


def column_for(source: Source, role: str) -> str:
    return next((source.fields[name] for name in (role, f"{role}_ab", f"{role}_ba") if name in source), "")


def hinted_unit(column: str, hints: dict[str, str]) -> str | None:
    words = re.sub(r"[\W_]+", " ", column.casefold())
    return next((unit for unit, pattern in hints.items() if re.search(pattern, words)), None)


def length_unit(source: Source, stated: Floats, drawn: Floats | None, declared: str | None) -> str | None:
    """The unit of the length field, or None if the field is not to be believed."""
    findings, column = source.job.findings, f"{source.name}: {source.fields['length']}"
    named = source.job.options.length_unit
    claimed = named or declared or hinted_unit(source.fields["length"], LENGTH_HINTS)
    comparable = (stated > 0) & (drawn > 0) if drawn is not None else np.zeros(stated.size, bool)
    if drawn is None or not comparable.any():
        if not claimed:
            findings.add("defaulted", "length unit", f"{column} is taken to be in kilometres (--length-unit).")
        return claimed or "km"
    ratio = float(np.median(stated[comparable] / drawn[comparable]))
    error = {unit: abs(np.log(ratio * factor)) for unit, factor in KILOMETRES.items()}
    fitting = min(error, key=error.__getitem__) if min(error.values()) < np.log(LENGTH_TOLERANCE) else None
    if fitting and claimed in (None, fitting):
        findings.add("read", "length unit", f"{column} is in {LENGTH_NAMES[fitting]}, and agrees with the map.")
        return fitting
    if claimed is None:
        text = f"{column} agrees with the map in no unit, so lengths are measured on the map (--length-unit)."
        findings.add("warning", "length unit", text)
        return None
    off = f"{column} is said to be in {LENGTH_NAMES[claimed]}, which makes links "
    off += f"{number(ratio * KILOMETRES[claimed])} times as long as on the map."
    if fitting and not named:
        findings.add("repaired", "length unit", f"{off} It fits {LENGTH_NAMES[fitting]}, so those are used.")
        return fitting
    better = f"It would fit {LENGTH_NAMES[fitting]}." if fitting else "Check the unit and the coordinate system."
    findings.add("warning", "length unit", f"{off} {better}")
    return claimed


def minutes_per_unit(source: Source) -> float:
    column = column_for(source, "free_flow_time")
    unit = source.job.options.time_unit or hinted_unit(column, TIME_HINTS)
    if column:
        text = f"{source.name}: {column} is {'' if unit else 'taken to be '}in {TIME_NAMES[unit or 'min']}."
        source.job.findings.add("read", "time unit", text)
    return MINUTES[unit or "min"]


def km_per_hour_per_unit(source: Source, declared: str | None, *, imperial: bool) -> float:
    column = column_for(source, "speed")
    unit = source.job.options.speed_unit or declared or hinted_unit(column, SPEED_HINTS)
    if unit is None:
        unit = "mph" if imperial else "km/h"
        why = ", because lengths are in feet or miles" if imperial else ""
        text = f"{source.name}: {column} is taken to be in {unit}{why} (--speed-unit)."
        source.job.findings.add("defaulted", "speed unit", text)
    return KM_PER_HOUR[unit]


def capacity_basis(source: Source, declared: str | None) -> tuple[bool, float]:
    """Whether capacity is for one lane, and the factor that makes it hourly."""
    options, column = source.job.options, column_for(source, "capacity")
    per = options.capacity_per or declared or hinted_unit(column, {"lane": r"lane|vphpl|\bln\b"}) or "link"
    period = options.capacity_period or hinted_unit(column, {"day": r"day|daily"}) or "hour"
    if column:
        text = f"{source.name}: {column} is for {'one lane' if per == 'lane' else 'the whole link'}"
        if period == "day":
            share = f"{number(100 * options.peak_share)}%"
            source.job.findings.add(
                "defaulted", "capacity unit", f"{text} and a day; an hour gets {share} (--peak-share)."
            )
        else:
            source.job.findings.add("read", "capacity unit", f"{text} and an hour.")
    return per == "lane", options.peak_share if period == "day" else 1.0
