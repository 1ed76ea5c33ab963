"""The one list of models and datasets. What stands here appears in the window, the commands, the file and the report.

Another package adds its own through the entry point groups `wardrop.models` and `wardrop.datasets`, or with `register`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from wardrop.core.registry import DATASETS, MODELS, SCHEMAS

if TYPE_CHECKING:
    from wardrop.core.dataset import Dataset
    from wardrop.core.model import Model

_registered: dict[str, list[Any]] = {"models": [], "datasets": []}


def _own_datasets() -> list[Dataset]:
    """In the order in which an import reads them."""
    from wardrop.network.counts.dataset import COUNTS
    from wardrop.network.evacuation.dataset import EVACUATION
    from wardrop.network.facilities.dataset import FACILITIES
    from wardrop.network.junctions.dataset import JUNCTIONS
    from wardrop.network.projects.dataset import PROJECTS
    from wardrop.network.purposes.dataset import PURPOSES
    from wardrop.network.reference.dataset import REFERENCE
    from wardrop.network.roads.dataset import ROADS
    from wardrop.network.rounds.dataset import ROUNDS
    from wardrop.network.segments.dataset import SEGMENTS
    from wardrop.network.tolls.dataset import TOLLS
    from wardrop.network.transit.dataset import TRANSIT
    from wardrop.network.zones.dataset import ZONES
    from wardrop.optimization.priority.dataset import SIGNAL_TIMINGS

    return [
        *(ROADS, SEGMENTS, ZONES, PURPOSES, JUNCTIONS, PROJECTS, COUNTS),
        *(TRANSIT, SIGNAL_TIMINGS, FACILITIES, ROUNDS, EVACUATION, TOLLS, REFERENCE),
    ]


def _own_models() -> list[Model]:
    """In the order in which they are offered."""
    from wardrop.analysis.appraisal.model import APPRAISE
    from wardrop.analysis.calibration.model import CALIBRATE
    from wardrop.analysis.comparison.model import COMPARE
    from wardrop.analysis.explore.model import DESIRE_LINES, SELECT_LINK, TRAVEL_TIMES
    from wardrop.analysis.junction.model import JUNCTION
    from wardrop.analysis.taxi_stand.model import TAXI_STAND
    from wardrop.analysis.validation.model import VALIDATE
    from wardrop.assignment.demand.model import DEMAND
    from wardrop.assignment.road.model import ASSIGN
    from wardrop.assignment.transit.model import TRANSIT
    from wardrop.optimization.brt.model import BRT
    from wardrop.optimization.concession.model import CONCESSION
    from wardrop.optimization.evacuation.model import EVACUATE
    from wardrop.optimization.facilities.model import BIOGAS, RECOVERY, SITES, WASTE
    from wardrop.optimization.priority.model import PRIORITY
    from wardrop.optimization.road_design.model import DESIGN, SUGGEST, SWEEP
    from wardrop.optimization.road_design.pareto.model import PARETO
    from wardrop.optimization.road_design.programme.model import PROGRAMME
    from wardrop.optimization.rounds.model import ROUNDS

    return [
        *(DEMAND, ASSIGN, VALIDATE, CALIBRATE, SUGGEST, DESIGN, SWEEP, PROGRAMME, PARETO, APPRAISE),
        *(TRANSIT, BRT, PRIORITY, TAXI_STAND),
        *(SITES, WASTE, ROUNDS, BIOGAS, RECOVERY, EVACUATE, CONCESSION),
        *(SELECT_LINK, JUNCTION, TRAVEL_TIMES, DESIRE_LINES, COMPARE),
    ]


def register(*entries: Model | Dataset) -> None:
    """Add models and datasets to this process. Commands and the window's workers know only those of entry points."""
    from wardrop.core.model import Model

    for entry in entries:
        _registered["models" if isinstance(entry, Model) else "datasets"].append(entry)
    for registry in (MODELS, DATASETS, SCHEMAS):
        registry.reload()


def _all(kind: str, own: Callable[[], list[Any]]) -> Iterator[tuple[str, Any]]:
    from importlib.metadata import entry_points

    installed = (point.load() for point in sorted(entry_points(group=f"wardrop.{kind}")))
    return ((entry.name, entry) for entry in (*own(), *installed, *_registered[kind]))


MODELS.fill_from(partial(_all, "models", _own_models))
DATASETS.fill_from(partial(_all, "datasets", _own_datasets))
