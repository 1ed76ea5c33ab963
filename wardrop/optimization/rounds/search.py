"""The search for rounds. PyVRP improves each day; ruin and recreate chooses days, trucks and chargers."""

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from wardrop.core.progress import Monitor
from wardrop.core.runtime.jit import stop_watching, watch_compiling
from wardrop.network.rounds.schema import CHARGER, TIP
from wardrop.optimization.rounds.case import Case, day_patterns
from wardrop.optimization.rounds.day_solver import DaySolver, Tour
from wardrop.optimization.rounds.kernels.rebuilding import (
    Rules,
    Week,
    copy_week,
    put_back,
    rebuild,
    settle,
    trucks_out,
    week_cost,
)
from wardrop.optimization.rounds.kernels.round_cost import (
    BATTERY,
    CAPACITY,
    END,
    FIXED,
    PARENT,
    PLACE,
    START,
    Ground,
    best_label,
    room_for,
)

TOO_HEAVY = "too heavy"
NO_ROAD = "no road"
WINDOW = "window"
OUT_OF_RANGE = "out of range"
NO_TRUCK = "no truck free"
NEIGHBOURS = 100
# One of PyVRP's iterations takes about as long as so many of ruin and recreate.
REBUILDS_PER_ITERATION = 10
LARGE = 200
COOLING = 0.03
# Up to so many stops, so many searches from different first plans do better than one long one.
STARTS = {40: 5, 120: 2}
MIN_ITERATIONS = 100
REPORT_SECONDS = 0.3


def usual_iterations(case: Case) -> int:
    visits = int(case.places["visits"][: case.stop_count].sum())
    return max(200, 8 * visits**2)


def start_count(case: Case, iterations: int) -> int:
    usual = next((starts for most, starts in STARTS.items() if case.stop_count <= most), 1)
    return max(min(usual, iterations // MIN_ITERATIONS), 1)


def ground_of(case: Case) -> Ground:
    places = case.places
    fleet = case.fleet
    settings = case.settings
    costs = [fleet["per_km"], fleet["cost_hour"] / 60, fleet["fixed_cost"] * case.days]
    if settings.objective != "cost":
        # No saving of distance outweighs a truck.
        fixed = 4 * case.days * _longest(case.km) * case.stop_count * (settings.objective == "vehicles")
        costs = [np.full(len(fleet), value) for value in (1.0, 0.0, fixed)]
    battery = (fleet["battery"] * (1 - settings.reserve)).fillna(np.inf)
    trucks = np.column_stack(
        [fleet["home"], fleet["capacity"], fleet["start"], fleet["end"], battery, fleet["energy_use"], *costs]
    )
    columns = [places[name].to_numpy(float, copy=True) for name in ("amount", "service_time", "earliest", "latest")]
    return Ground(
        np.array(case.km, order="C"),
        np.array(case.minutes, order="C"),
        columns[0],
        columns[1],
        columns[2],
        columns[3],
        (places["power"].fillna(0) / 60).to_numpy(float, copy=True),
        np.flatnonzero(places["kind"] == TIP),
        np.flatnonzero(places["kind"] == CHARGER),
        np.array(trucks, float, order="C"),
        settings.charging == "full",
    )


def _longest(matrix: np.ndarray) -> float:
    return float(matrix[np.isfinite(matrix)].max(initial=0.0)) or 1.0


class Search:
    """Making it gives a first plan. `reasons` says, for each stop that no truck can serve even alone, why."""

    def __init__(self, case: Case, seed: int, monitor: Monitor, tell: Callable[[float, float], None]) -> None:
        """`tell` hears how far the search is, and the best cost or distance."""
        self.case = case
        self.seed = seed
        self.monitor = monitor
        self.ground = ground_of(case)
        self.was_cut_short = False
        self._tell = tell
        self._told = 0.0
        self._count = case.stop_count
        self._labels = room_for(self._count)
        watch_compiling(monitor, [rebuild])
        try:
            self.reasons = {stop: reason for stop in range(self._count) if (reason := self._why_not(stop))}
            self._make_first_plan()
        finally:
            stop_watching()

    @property
    def cost(self) -> float:
        return week_cost(self.ground, self.rules, self.best)

    def tours(self, day: int) -> list[Tour]:
        """With their tips and chargers."""
        found = []
        links = self._labels.links
        for slot in np.flatnonzero((self.rules.day == day) & (self.best.size > 0)):
            truck = int(self.rules.truck[slot])
            label = best_label(self.ground, truck, self.best.stops[slot], self.best.size[slot], np.inf, self._labels)
            places = []
            while (label := links[label, PARENT]) > 0:
                places.append(int(links[label, PLACE]))
            found.append((truck, places[::-1]))
        return found

    def unserved(self) -> dict[int, str]:
        return {int(stop): self.reasons.get(int(stop), NO_TRUCK) for stop in np.flatnonzero(self.best.is_left_out)}

    def improve(self, iterations: int, seconds: float) -> None:
        """Unless the time runs short, the answer depends on the iterations and the seed alone."""
        if not self.best.size.any():
            return
        is_electric = bool(np.isfinite(self.ground.trucks[:, BATTERY]).all() and self.ground.chargers.size)
        is_large = self._count > LARGE
        by_day = 0.6 if is_large else 0.1 if is_electric or self.case.days > 1 else 0.35
        stages: list[tuple[Callable[[int], None], float]] = [
            (partial(self._anneal, heat=0.3), 0.1),
            (
                self._shed_trucks,
                0.15 * bool(self.ground.trucks[:, FIXED].any() or len(self.unserved()) > len(self.reasons)),
            ),
            (self._solve_days, by_day),
            (partial(self._anneal, heat=0.05 if is_large else 1.0), 0.75 - by_day),
        ]
        self._end = time.perf_counter() + (seconds or np.inf)
        self._done = 0.0
        total = sum(share for _, share in stages)
        for stage, share in (one for one in stages if one[1]):
            self._share = share / total
            left = self._end - time.perf_counter()
            self._stage_seconds = left * min(self._share / (1 - self._done), 1.0)
            stage(max(round(iterations * self._share), 1))
            self._done += self._share

    def _steps(self, count: int, part: float = 1.0) -> Iterator[float]:
        """How far a stage is, for up to `count` steps and a `part` of its time."""
        start = time.perf_counter()
        is_counted = self.case.settings.iterations is not None
        for step in range(count):
            now = time.perf_counter()
            by_clock = 0.0 if is_counted else ((now - start) / max(self._stage_seconds * part, 1e-9) - 0.1) / 0.9
            self.was_cut_short |= by_clock > step / count or now > self._end or self.monitor.stopped
            if self.monitor.stopped or now > self._end or by_clock >= 1:
                return
            progress = max(step / count, by_clock)
            if now > self._told + REPORT_SECONDS:
                self._told = now
                self._tell(self._done + self._share * progress, self._measure())
            yield progress

    def _measure(self) -> float:
        fixed = trucks_out(self.rules, self.best)[:, -1] @ self.ground.trucks[:, FIXED]
        return float(self.best.cost.sum() + fixed * (self.case.settings.objective == "cost"))

    def _why_not(self, stop: int) -> str:
        ground = self.ground
        carriers = np.flatnonzero(ground.trucks[:, CAPACITY] >= ground.amount[stop] - 1e-9)

        def can_serve(eased: Ground) -> bool:
            return any(
                best_label(eased, int(truck), np.array([stop]), 1, np.inf, self._labels) >= 0 for truck in carriers
            )

        if not carriers.size:
            return TOO_HEAVY
        if can_serve(ground):
            return ""
        trucks = ground.trucks.copy()
        trucks[:, BATTERY] = np.inf
        if can_serve(ground._replace(trucks=trucks)):
            return OUT_OF_RANGE
        trucks[:, END] = np.inf
        return (
            WINDOW if can_serve(ground._replace(trucks=trucks, latest=np.full_like(ground.latest, np.inf))) else NO_ROAD
        )

    def _make_first_plan(self) -> None:
        """With room for ever more rounds, until the room is no limit."""
        ground = self.ground
        most = np.minimum(self.case.fleet["count"].to_numpy(), self._count).astype(np.int64)
        room = 16
        while True:
            self.rules = self._rules(np.minimum(most, room))
            self.best, self._now, self._trial = (self._empty_week() for _ in range(3))
            # Far stops make the best seeds of rounds.
            order = np.argsort(-ground.km[int(self.case.fleet["home"][0]), : self._count], kind="stable")
            order = order[self.rules.patterns[order, 0] > 0]
            is_cramped = False
            for first in range(0, order.size, 20):
                self.monitor.step("Making a first plan", first / order.size)
                put_back(ground, self.rules, self.best, order[first : first + 20].copy(), self._labels)
                if is_cramped := bool(((trucks_out(self.rules, self.best)[:, -1] > 0.75 * room) & (most > room)).any()):
                    break
            if not is_cramped:
                copy_week(self.best, self._now)
                rebuild(ground, self.rules, self._now, self._trial, self.best, self._labels, 0, 0.0)
                return
            room *= 3

    def _rules(self, most: np.ndarray) -> Rules:
        case = self.case
        count = self._count
        visits = case.places["visits"].to_numpy()[:count]
        options = {own: [sum(1 << day for day in days) for days in day_patterns(own, case.days)] for own in set(visits)}
        patterns = np.zeros((count, max(map(len, options.values()))), np.int64)
        for own, sets in options.items():
            patterns[visits == own, : len(sets)] = sets
        patterns[list(self.reasons)] = 0
        km = self.ground.km[:count, :count]
        neighbours = np.argsort(np.minimum(km, km.T) - np.eye(count), axis=1, kind="stable")[:, :NEIGHBOURS].copy()
        trucks = self.ground.trucks
        span = np.minimum(trucks[:, END] - trucks[:, START], 1e5)
        dearest = (trucks[:, FIXED] + 10 * _longest(self.ground.km) * trucks[:, -3] + span * trucks[:, -2]).max()
        types = np.repeat(np.arange(most.size), most)
        seed = np.random.SeedSequence(self.seed).generate_state(1, np.uint64)
        slots = np.tile(types, case.days), np.repeat(np.arange(case.days), types.size)
        return Rules(
            *slots, case.days, patterns, neighbours, most, 10 * case.days * float(dearest) + 1, np.zeros(count), seed
        )

    def _empty_week(self) -> Week:
        slots = self.rules.truck.size
        stops = np.zeros((slots, self._count), np.int64)
        return Week(stops, np.zeros(slots, np.int64), np.zeros(slots), np.zeros(slots), np.ones(self._count, bool))

    def _rebuilds(self, iterations: int) -> tuple[int, int]:
        """The steps to take, and the rebuilds in each."""
        batch = 1 if self._count > LARGE else REBUILDS_PER_ITERATION
        return iterations * REBUILDS_PER_ITERATION // batch, batch

    def _anneal(self, iterations: int, heat: float) -> None:
        """The heat is a share of a mean leg's cost, and falls steadily."""
        copy_week(self.best, self._now)
        leg = self.best.cost.sum() / (self.best.size.sum() + np.count_nonzero(self.best.size))
        steps, batch = self._rebuilds(iterations)
        for progress in self._steps(steps):
            rebuild(
                self.ground,
                self.rules,
                self._now,
                self._trial,
                self.best,
                self._labels,
                batch,
                heat * leg * COOLING**progress,
            )

    def _shed_trucks(self, iterations: int) -> None:
        """Tries to serve every stop, and then to do so with one truck fewer, again and again."""
        steps, batch = self._rebuilds(iterations)
        rules = None
        cost = np.inf
        for _ in self._steps(steps):
            if rules is None or (self.cost < cost and len(self.unserved()) == len(self.reasons)):
                cost = self.cost
                if (rules := self._with_one_fewer()) is None:
                    return
            rebuild(self.ground, rules, self._now, self._trial, self.best, self._labels, batch, -1.0)

    def _with_one_fewer(self) -> Rules | None:
        now = self._now
        rules = self.rules
        copy_week(self.best, now)
        if len(self.unserved()) > len(self.reasons):
            return rules
        out = trucks_out(rules, now)
        if out[:, -1].sum() <= 1 or not self.ground.trucks[:, FIXED].any():
            return None
        truck = rules.truck[np.where(now.size > 0, now.size, np.inf).argmin()]
        for day in np.flatnonzero(out[truck, :-1] == out[truck, -1]):
            is_own = (rules.truck == truck) & (rules.day == day) & (now.size > 0)
            slot = np.where(is_own, now.size, np.inf).argmin()
            now.is_left_out[now.stops[slot, : now.size[slot]]] = True
        settle(self.ground, rules, now, np.zeros(now.size.size, bool), self._labels)
        most = out[:, -1].copy()
        most[truck] -= 1
        return rules._replace(most=most, misses=np.zeros(self._count))

    def _solve_days(self, iterations: int) -> None:
        days = self.case.days
        for day in range(days):
            tours = self.tours(day)
            stops = np.sort([place for _, places in tours for place in places if place < self._count])
            if stops.size < 2 or self.monitor.stopped:
                continue
            in_use = trucks_out(self.rules, self.best)[:, -1]
            available = np.minimum(in_use + 2 * (days == 1), self.rules.most)
            steps = self._steps(max(iterations // days, 1), 1 / days)
            solver = DaySolver(self.ground, stops, available, days)
            self._try(day, solver.improve(tours, self.seed, steps))

    def _try(self, day: int, tours: list[Tour]) -> None:
        """Tips and chargers are placed afresh. Stops that no longer fit go elsewhere."""
        now = self._now
        rules = self.rules
        copy_week(self.best, now)
        changed = rules.day == day
        now.size[changed] = 0
        for truck, stops in tours:
            slot = np.flatnonzero(changed & (rules.truck == truck) & (now.size == 0))[0]
            now.stops[slot, : len(stops)] = stops
            now.size[slot] = len(stops)
        planned = [stop for _, stops in tours for stop in stops]
        now.is_left_out[
            np.setdiff1d([place for _, own in self.tours(day) for place in own if place < self._count], planned).astype(
                int
            )
        ] = True
        settle(self.ground, rules, now, changed, self._labels)
        put_back(self.ground, rules, now, np.flatnonzero(now.is_left_out & (rules.patterns[:, 0] > 0)), self._labels)
        if week_cost(self.ground, rules, now) < self.cost:
            copy_week(now, self.best)
