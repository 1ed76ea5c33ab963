"""One day's rounds by PyVRP, which counts in whole numbers and knows tips but no chargers."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.search import OPERATORS, LocalSearch, compute_neighbours

from wardrop.core.arrays import Floats, Ints
from wardrop.optimization.rounds.kernels.round_cost import (
    BATTERY,
    CAPACITY,
    END,
    FIXED,
    HOME,
    PER_KM,
    PER_MINUTE,
    START,
    USE,
    Ground,
)

# A type of truck, and the places of its round.
Tour = tuple[int, list[int]]
FAR = 10**9
# The whole numbers that a long leg, a truckload and the dearest km are scaled to, within a factor of ten.
LEG_STEPS = 1e4
LOAD_STEPS = 1e5
COST_STEPS = 100


class DaySolver:
    """Each depot has a twin to end at, which is reached by way of the best tip, so that no truck goes home loaded."""

    def __init__(self, ground: Ground, stops: Ints, available: Ints, days: int) -> None:
        self.ground = ground
        self.stops = stops
        self.types = np.flatnonzero(available)
        trucks = ground.trucks[self.types]
        self._homes = np.unique(trucks[:, HOME].astype(int))
        self._places = np.concatenate([self._homes, self._homes, ground.tips, stops])
        self._depots = self._places.size - stops.size
        km, minutes = self._matrices()
        self._per_km = _power_of_ten(LEG_STEPS, km)
        self._per_minute = _power_of_ten(LEG_STEPS, minutes)
        self._per_tonne = _power_of_ten(LOAD_STEPS, trucks[:, CAPACITY])
        rates = np.append(trucks[:, PER_KM] / self._per_km, trucks[:, PER_MINUTE] / self._per_minute)
        self._per_money = COST_STEPS / max(rates.max(), 1e-12)
        fleet = [self._vehicle_type(int(truck), int(available[truck]), days) for truck in self.types]
        depots = [pyvrp.Depot(at, **self._timing(at, is_open=at < 2 * self._homes.size)) for at in range(self._depots)]
        loads = _whole(ground.amount[self._places], self._per_tonne)
        clients = [
            pyvrp.Client(at, pickup=[loads[at]], **self._timing(at)) for at in range(self._depots, self._places.size)
        ]
        locations = [pyvrp.Location(0, 0) for _ in self._places]
        matrices: Any = [_whole(km, self._per_km)], [_whole(minutes, self._per_minute)]
        self.data = pyvrp.ProblemData(locations, clients, depots, fleet, *matrices)
        self._mean_load = max(loads[self._depots :].mean(), 1.0)

    def improve(self, tours: list[Tour], seed: int, steps: Iterator[float]) -> list[Tour]:
        """It makes an iteration for each of the `steps`. The answer holds only stops."""
        data = self.data
        start = pyvrp.Solution(data, [self._route(*tour) for tour in tours])
        search = LocalSearch(data, pyvrp.RandomNumberGenerator(seed=seed), compute_neighbours(data))
        for operator in OPERATORS:
            if operator.supports(data):
                search.add_operator(operator(data))
        # PyVRP's own penalties start far too high, and take thousands of iterations to settle.
        running = max(start.distance_cost() + start.duration_cost(), 1)
        first = (
            [running / data.num_clients / self._mean_load],
            5 * running / max(start.duration(), 1),
            5 * running / max(start.distance(), 1),
        )
        penalties = pyvrp.PenaltyManager(
            first, pyvrp.PenaltyParams(solutions_between_updates=100, min_penalty=1e-3, max_penalty=1e6)
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PenaltyBoundWarning)
            found = pyvrp.IteratedLocalSearch(data, penalties, search, start).run(
                partial(_has_ended, steps), collect_stats=False
            )
        return [
            (
                int(self.types[route.vehicle_type()]),
                [int(self.stops[visit.idx]) for visit in route if visit.is_client()],
            )
            for route in found.best.routes()
        ]

    def _matrices(self) -> tuple[Floats, Floats]:
        ground = self.ground
        places = self._places
        tips = ground.tips
        km, minutes = (matrix[np.ix_(places, places)] for matrix in (ground.km, ground.minutes))
        for twin, home in enumerate(self._homes if tips.size else (), self._homes.size):
            by_tip = ground.minutes[np.ix_(self.stops, tips)] + ground.service[tips] + ground.minutes[tips, home]
            tip = tips[by_tip.argmin(axis=1)]
            km[self._depots :, twin] = ground.km[self.stops, tip] + ground.km[tip, home]
            minutes[self._depots :, twin] = by_tip.min(axis=1)
        return km, minutes

    def _timing(self, at: int, *, is_open: bool = False) -> dict[str, Any]:
        if is_open:
            return {}
        place = self._places[at]
        earliest = int(_whole(max(self.ground.earliest[place], 0.0), self._per_minute))
        return {
            "tw_early": earliest,
            "tw_late": max(_limit(self.ground.latest[place], self._per_minute), earliest),
            "service_duration": int(_whole(self.ground.service[place], self._per_minute)),
        }

    def _vehicle_type(self, index: int, available: int, days: int) -> pyvrp.VehicleType:
        ground = self.ground
        truck = ground.trucks[index]
        home = int(np.searchsorted(self._homes, truck[HOME]))
        tips = ground.tips
        last_tip = ground.latest[tips] + ground.service[tips] + ground.minutes[tips, int(truck[HOME])]
        end = min(truck[END], last_tip.max()) if tips.size else truck[END]
        start = int(_whole(truck[START], self._per_minute))
        reach = truck[BATTERY] / truck[USE] if truck[USE] > 0 and not ground.chargers.size else np.inf
        return pyvrp.VehicleType(
            available,
            capacity=[_limit(truck[CAPACITY], self._per_tonne)],
            start_depot=home,
            end_depot=home + self._homes.size,
            fixed_cost=round(min(truck[FIXED] / days * self._per_money, 1e13)),
            tw_early=start,
            start_late=start,
            tw_late=max(_limit(end, self._per_minute), start),
            max_distance=_limit(reach, self._per_km),
            unit_distance_cost=round(truck[PER_KM] / self._per_km * self._per_money),
            unit_duration_cost=round(truck[PER_MINUTE] / self._per_minute * self._per_money),
            reload_depots=list(range(2 * self._homes.size, self._depots)),
        )

    def _route(self, truck: int, places: list[int]) -> pyvrp.Route:
        kinds = pyvrp.ActivityType
        client = {int(stop): index for index, stop in enumerate(self.stops)}
        depot = {int(tip): index for index, tip in enumerate(self.ground.tips, 2 * self._homes.size)}
        last = max(at for at, place in enumerate(places) if place in client)
        visits = [
            pyvrp.Activity(kinds.CLIENT, client[place])
            if place in client
            else pyvrp.Activity(kinds.DEPOT, depot[place])
            for place in places[: last + 1]
            if place in client or place in depot
        ]
        return pyvrp.Route(self.data, visits, int(np.searchsorted(self.types, truck)))


def _has_ended(steps: Iterator[float], best_cost: int) -> bool:
    return next(steps, None) is None


def _power_of_ten(steps: float, values: Floats) -> float:
    """Round figures then stay exact."""
    largest = values[np.isfinite(values)].max(initial=0.0) or 1.0
    return float(10.0 ** np.ceil(np.log10(steps / largest)))


def _whole(values: Floats | float, scale: float) -> Ints:
    """Rounded up, so that what PyVRP finds possible is."""
    return np.asarray(np.ceil(np.minimum(np.multiply(values, scale), FAR) - 1e-6)).astype(np.int64)


def _limit(value: float, scale: float) -> int:
    return int(np.floor(value * scale + 1e-6)) if np.isfinite(value) else np.iinfo(np.int64).max
