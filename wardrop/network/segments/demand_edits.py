"""Changes to the demand that leave the other classes and periods as they are."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from wardrop.core.findings import Finding, Findings
from wardrop.core.registry import SCHEMAS
from wardrop.network.segments.names import (
    TABLES,
    UNNAMED,
    Segment,
    default_name,
    in_segment,
    is_named,
    renamed_findings,
)
from wardrop.network.segments.review import review_segments
from wardrop.network.study import Study
from wardrop.network.tables import append_rows

# The finding about trips that a model made says so in these words.
MODELLED = "They are modelled, not surveyed."


def with_trips_renamed(study: Study, column: str, names: Mapping[str, str]) -> Study:
    if not names:
        return study
    demand = study.table("demand")
    study = study.with_table("demand", demand.assign(**{column: demand[column].replace(dict(names))}))
    return replace(study, findings=tuple(renamed_findings(study.findings, column, names)))


def with_default_kept(study: Study, column: str, default: str) -> Study:
    """Empty cells stood for the `default`. They are filled in if they would now stand for something else."""
    if default_name(study, column) == default or not (study.tables["demand"][column] == "").any():
        return study
    return with_trips_renamed(study, column, {"": default})


def without_findings_of(study: Study, segment: Segment) -> Study:
    """Drops the findings about trips that all lie in this segment."""
    defaults = {column: default_name(study, column) for column in TABLES}
    is_whole = in_segment(study, segment).all()

    def lies_inside(part: Segment) -> bool:
        return all(
            column in part and (part[column] or defaults[column]) == (name or defaults[column])
            for column, name in segment.items()
        )

    kept = [
        finding
        for finding in study.findings
        if finding.kind not in SCHEMAS["demand"].findings
        or not (is_whole or lies_inside(UNNAMED if finding.segment is None else finding.segment))
    ]
    return replace(study, findings=tuple(kept))


def with_segment(study: Study, segment: Segment, trips: pd.DataFrame) -> Study:
    """The `trips` take the place of the segment's rows, so that the periods keep their order."""
    inside = in_segment(study, segment)
    if inside.all():
        return study.with_table("demand", trips)
    kept = study.table("demand")[~inside]
    start = inside.argmax() if inside.any() else len(kept)
    order = np.concatenate([np.arange(start), len(kept) + np.arange(len(trips)), np.arange(start, len(kept))])
    changed = study.with_table("demand", append_rows("demand", kept, trips).iloc[order])
    for column in TABLES:
        changed = with_default_kept(changed, column, default_name(study, column))
    return changed


def with_modelled_trips(study: Study, segment: Segment, trips: pd.DataFrame, about: str) -> Study:
    """A model's `trips` for one class and period, with the sentence `about` them as their finding."""
    names = {
        column: name or (default_name(study, column) if is_named(study, column) else "")
        for column, name in segment.items()
    }
    changed = with_segment(without_findings_of(study, names), names, trips.assign(**names))
    findings = Findings([*changed.findings, Finding(status="defaulted", kind="demand", text=about, segment=names)])
    review_segments(changed, findings)
    return replace(changed, findings=tuple(findings))
