"""What must hold before a model runs. A study edited in a GIS or from Python has passed no import checks."""

from functools import cache, partial

from wardrop.core.errors import InputError
from wardrop.core.findings import Findings
from wardrop.core.references import resolved
from wardrop.core.registry import DATASETS
from wardrop.network.refusal import check_declared, refuse_rows
from wardrop.network.remembered import Remembered
from wardrop.network.study import Study

_remembered = cache(Remembered)


def validate(study: Study, *, needs_roads: bool = False, after_edit: bool = False) -> None:
    """`after_edit` skips the checks that have passed on the very same tables."""
    filled = study.tables.filled()
    if needs_roads and "links" not in filled:
        raise InputError("The study has no links. Import a road network first.")
    for dataset in DATASETS.values():
        names = [name for name in dataset.tables if name in filled]
        if names and dataset.check:
            (_remembered(dataset.check) if after_edit else dataset.check)(study)
            continue
        for name in names:
            check_declared(dataset.tables[name], filled[name], partial(refuse_rows, name, filled[name]))


def review(study: Study, findings: Findings) -> None:
    """Adds warnings of what a model can use, but a planner should know."""
    for dataset in DATASETS.values():
        if dataset.review and (len(study.links) or not dataset.needs_roads):
            resolved(dataset.review)(study, findings)
