"""A line's trips through its signals, as a decision process on the second of the cycle.

Going backwards gives the least delay that is still to come from each second. Going forwards with the choices that
give it tells where the time is lost. Costs are person-seconds per hour.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from wardrop.core.arrays import Floats, Ints
from wardrop.optimization.priority.delay import WAIT, Choices, Signal

# As an offset: vehicles come at a random moment of the signal's cycle.
RANDOM = -1
# Of two equal choices the first is taken, which is the one with less holding or no priority.
TIE = 1e-7


class Run(NamedTuple):
    """Part of a `ride`. The vehicle may take up to `slack` seconds longer. If it `dwells` first, that varies."""

    ride: int
    seconds: int
    slack: int
    dwells: bool
    riders: float


class Crossing(NamedTuple):
    ride: int
    signal: int
    choices: Choices
    riders: float


class Trip(NamedTuple):
    """One direction."""

    steps: list[Run | Crossing]
    per_hour: float


class Strategy(NamedTuple):
    """With a `timetable`, a trip leaves at the best second of the cycle, and uses its slack."""

    timetable: bool
    priority: Literal["never", "always", "conditional"]


class Spent(NamedTuple):
    """A step's means: the vehicle's seconds, the cars' seconds, and the share of vehicles given priority."""

    lost: float
    cars: float
    calls: float


class Traced(NamedTuple):
    """When a step starts and ends for a vehicle that runs to the second, and what it does there."""

    start: float
    end: float
    action: int


@dataclass(frozen=True)
class Corridor:
    """`cycle` is the common one. A signal with another always has the offset RANDOM."""

    signals: list[Signal]
    trips: list[Trip]
    cycle: int
    occupancy: float
    rider_weight: float = 1.0
    dwell_spread: float = 0.0

    @property
    def todays_offsets(self) -> Ints:
        return np.array(
            [
                one.offset % self.cycle if one.offset is not None and one.cycle == self.cycle else RANDOM
                for one in self.signals
            ]
        )

    def costs(self, offsets: Ints, strategy: Strategy) -> Floats:
        """For each row of offsets."""
        total = np.zeros(len(offsets))
        for trip in self.trips:
            values = np.zeros((1, self.cycle))
            for step in trip.steps[::-1]:
                values = self._before(step, values, offsets, strategy)
            total += trip.per_hour * (values.min(axis=1) if strategy.timetable else values.mean(axis=1))
        return total

    def spent(self, trip: Trip, offsets: Ints, strategy: Strategy) -> list[Spent]:
        start, decisions = self._decisions(trip, offsets, strategy)
        shares = np.eye(self.cycle)[start] if strategy.timetable else np.full(self.cycle, 1 / self.cycle)
        found = []
        for step, (lost, shift, cars, action) in zip(trip.steps, decisions, strict=True):
            shares = shares @ self._spreading if isinstance(step, Run) and step.dwells else shares
            weights = np.repeat(shares[:, None] / shift.shape[1], shift.shape[1], axis=1)
            found.append(Spent(*(float((weights * part).sum()) for part in (lost, cars, action != WAIT))))
            shares = np.bincount(
                ((self._seconds[:, None] + shift) % self.cycle).ravel(), weights.ravel(), self.cycle
            ).astype(float)
        return found

    def trace(self, trip: Trip, offsets: Ints, strategy: Strategy) -> Iterator[Traced]:
        """At a signal with no known offset, it loses the mean."""
        time, decisions = self._decisions(trip, offsets, strategy)
        for _, shift, _, action in decisions:
            second = time % self.cycle
            end = time + round(shift[second].mean())
            yield Traced(time, end, int(action[second, 0]) if action.shape[1] == 1 else WAIT)
            time = end

    @cached_property
    def _seconds(self) -> Ints:
        return np.arange(self.cycle)

    @cached_property
    def _spreading(self) -> Floats:
        """From each second to each, as a dwell is shorter or longer than planned."""
        reach = np.arange(-round(3 * self.dwell_spread), round(3 * self.dwell_spread) + 1)
        odds = np.exp(-0.5 * (reach / max(self.dwell_spread, 1e-9)) ** 2)
        row = np.bincount(reach % self.cycle, odds / odds.sum(), self.cycle)
        return np.asarray(row[(self._seconds - self._seconds[:, None]) % self.cycle])

    def _prices(self, step: Crossing, strategy: Strategy) -> Iterator[tuple[int, Floats]]:
        """The columns of its choices that are allowed, and what each costs."""
        choices = step.choices
        for column in {"never": (0,), "always": (1,), "conditional": (0, 1)}[strategy.priority]:
            yield (
                column,
                self.rider_weight * step.riders * choices.lost[:, column] + self.occupancy * choices.cars[:, column],
            )

    def _before(self, step: Run | Crossing, after: Floats, offsets: Ints, strategy: Strategy) -> Floats:
        seconds = self._seconds
        if isinstance(step, Run):
            values = after.take((seconds + step.seconds) % self.cycle, axis=1)
            covered = 0
            # Each pass doubles the holds that have been tried.
            while covered < step.slack * strategy.timetable:
                hold = min(covered + 1, step.slack - covered)
                values = np.minimum(
                    values, values.take((seconds + hold) % self.cycle, axis=1) + self.rider_weight * step.riders * hold
                )
                covered += hold
            return values @ self._spreading.T if step.dwells and self.dwell_spread else values
        own = offsets[:, step.signal]
        shift = step.choices.shift
        if own[0] == RANDOM:
            ways = [
                prices + after[:, (seconds[:, None] + shift[:, column]) % self.cycle]
                for column, prices in self._prices(step, strategy)
            ]
            return np.asarray(np.min(ways, axis=0).mean(axis=2))
        met = (seconds - (own[:1] if (own == own[0]).all() else own)[:, None]) % self.cycle
        rows = np.arange(len(after))[:, None]
        ways = [
            prices[met] + after[rows, (seconds + shift[met, column]) % self.cycle]
            for column, prices in self._prices(step, strategy)
        ]
        return np.asarray(np.minimum(ways[0], ways[-1]))

    def _decisions(self, trip: Trip, offsets: Ints, strategy: Strategy) -> tuple[int, list[Choices]]:
        """The best second to leave at, and what each step does: a row a second, and a column a possible offset."""
        seconds = self._seconds[:, None]
        values = np.zeros((1, self.cycle))
        decisions = []
        for step in trip.steps[::-1]:
            after = values[0]
            if isinstance(step, Run):
                holds = np.arange(step.slack * strategy.timetable + 1)
                costs = (
                    after[(seconds + step.seconds + holds) % self.cycle]
                    + (self.rider_weight * step.riders + TIE) * holds
                )
                hold = costs.argmin(axis=1)[:, None]
                decisions.append(Choices(hold.astype(float), step.seconds + hold, 0.0 * hold, np.full_like(hold, WAIT)))
            else:
                offset = offsets[step.signal]
                count = len(step.choices.shift)
                met = (
                    np.tile(np.arange(count), (self.cycle, 1)) if offset == RANDOM else (seconds - offset) % self.cycle
                )
                columns, prices = zip(*self._prices(step, strategy), strict=True)
                ways = [
                    own[met] + TIE * column + after[(seconds + step.choices.shift[met, column]) % self.cycle]
                    for column, own in zip(columns, prices, strict=True)
                ]
                chosen = np.array(columns)[np.argmin(ways, axis=0)]
                decisions.append(Choices(*(part[met, chosen] for part in step.choices)))
            values = self._before(step, values, offsets[None], strategy)
        return int(values[0].round(6).argmin()), decisions[::-1]
