"""The invented town's buses, and its candidate BRT lines."""

from typing import Any

import numpy as np

from wardrop.core.settings import SHARED
from wardrop.examples.town_streets import INNER_RADIUS, RADIALS, RING_RADIUS, VILLAGE_RADIUS, at
from wardrop.network.study import Study
from wardrop.network.transit.edits import add_line, edit_line
from wardrop.network.transit.routing import RoadFollower

CRESCENT_RADIUS = 2600
BUS_SPACING = 500
BRT_SPACING = 750
SQUARE = [(0.0, 0.0)]
TAXI_STAND = {"parties": 40.0, "taxis": 36.0, "called_taxis": 48.0}


def _inward(street: str, end: float = VILLAGE_RADIUS + 300) -> list[tuple[float, float]]:
    return [(RADIALS[street], radius) for radius in (end, CRESCENT_RADIUS, INNER_RADIUS)]


def _across(first: list[tuple[float, float]], second: list[tuple[float, float]]) -> list[tuple[float, float]]:
    return [*first, *SQUARE, *second[::-1]]


def _around(start: float, end: float, radius: float) -> list[tuple[float, float]]:
    return [(bearing, radius) for bearing in np.linspace(start, end, 7)]


# Routes are bearings and distances from the market square.
BUSES = {
    "Bus 1": (_across(_inward("Bridge Street"), _inward("North Road", RING_RADIUS)), 12),
    "Bus 2": (_across(_inward("Mill Road"), _inward("Hill Road")), 15),
    "Bus 3": (_across(_inward("Abbey Road", RING_RADIUS), _inward("Station Road", RING_RADIUS)), 15),
    "Bus 4": (_across(_inward("Orchard Road"), _inward("Ferry Road", CRESCENT_RADIUS)), 20),
}
# Each has its cost and its least building time.
CANDIDATES = {
    "Bridge Line": (_inward("Bridge Street") + SQUARE, 24, 2),
    "Hill Line": (_inward("Hill Road") + SQUARE, 26, 2),
    "Station Line": (_inward("Station Road", RING_RADIUS) + SQUARE, 15, 1),
    "Mill Line": (_inward("Mill Road") + SQUARE, 29, 2),
    "Orchard Line": (_inward("Orchard Road") + SQUARE, 25, 2),
    "Crescent Line": (_around(274, 444, CRESCENT_RADIUS), 33, 3),
    "Cross-town Line": (_across(_inward("Abbey Road", RING_RADIUS), _inward("Station Road", RING_RADIUS)), 36, 3),
}


def add_transit(study: Study) -> Study:
    follower = RoadFollower(study)

    def add(study: Study, marks: list[tuple[float, float]], **values: Any) -> Study:
        return add_line(study, follower.through([follower.nearest_node(at(*mark)) for mark in marks]), **values)[0]

    for name, (marks, headway) in BUSES.items():
        study = add(
            study, marks, line=name, existing=True, spacing=BUS_SPACING, headway=headway, capacity=120, seats=70
        )
    for name, (marks, cost, years) in CANDIDATES.items():
        study = add(study, marks, line=name, spacing=BRT_SPACING, cost=cost, build_years=years, headway=4, speed=40)
    # The Mill Line shares the bridge, and shows what taking a lane there does to cars.
    study = edit_line(study, "Bridge Line", takes_lane=False)
    study = edit_line(study, "Cross-town Line", excludes="Station Line")
    study = study.with_settings("priority", {"line": "Cross-town Line"}).with_settings("taxi-stand", TAXI_STAND)
    return study.with_settings(SHARED, {"transit_share": 0.12, "growth": 0.015}).with_settings(
        "brt", {"budget": [28.0], "planning_years": 4, "evaluation_years": 6}
    )
