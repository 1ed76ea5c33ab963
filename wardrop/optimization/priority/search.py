"""The offsets that cost least, for both directions together."""

from collections.abc import Iterator

import numpy as np

from wardrop.core.arrays import Ints
from wardrop.core.progress import Deadline, Monitor
from wardrop.optimization.priority.corridor import Corridor, Strategy

STRATEGIES = {
    "none": Strategy(False, "never"),
    "timetable": Strategy(True, "never"),
    "always": Strategy(False, "always"),
    "conditional": Strategy(False, "conditional"),
    "both": Strategy(True, "conditional"),
}
# Up to so many sets of offsets, all are tried.
MAX_ENUMERATED = 40_000
BATCH = 500
COARSE_SHIFTS = 15
FINE_SHIFTS = np.array([-3, -2, -1, 1, 2, 3])
# A sweep that gains less than this share ends a descent.
SETTLED = 2e-3
# Over the number of signals, the descents from random offsets.
EFFORT = 24


class OffsetSearch:
    """`is_proven` says that every set of offsets, in whole seconds, was tried."""

    def __init__(self, corridor: Corridor, monitor: Monitor, seconds: float, seed: int) -> None:
        self.corridor = corridor
        self.monitor = monitor
        self.free = np.flatnonzero([signal.cycle == corridor.cycle for signal in corridor.signals])
        self.is_proven = corridor.cycle ** (self.free.size - 1) <= MAX_ENUMERATED
        self.was_cut_short = False
        self._seconds = seconds
        self._random = np.random.default_rng(seed)

    def plans(self, *, keep_offsets: bool) -> dict[str, Ints]:
        """Each strategy's offsets. The joint search starts from those of its parts, so it cannot lose to them."""
        today = self.corridor.todays_offsets
        found = dict.fromkeys(STRATEGIES, today)
        if not keep_offsets:
            found["timetable"] = self._best(STRATEGIES["timetable"], [today], 0)
            found["both"] = self._best(STRATEGIES["both"], [found["timetable"], today], 1)
        return found

    def _best(self, strategy: Strategy, known: list[Ints], half: int) -> Ints:
        self._deadline = Deadline(self.monitor, self._seconds / 2)
        self._half = half
        if self.is_proven:
            tried = list(self._enumerated(strategy))
        else:
            drawn = (self._drawn() for _ in range(max(EFFORT // self.free.size, 1 - half)))
            starts = [*(one for one in known if (one[self.free] >= 0).all()), *drawn]
            tried = [self._descended(start, strategy, place / len(starts)) for place, start in enumerate(starts)]
        best = min([*tried, *known], key=lambda offsets: self.corridor.costs(offsets[None], strategy)[0].round(6))
        # Only the differences matter, so the first signal keeps its offset.
        first = self.free[0]
        shift = max(self.corridor.todays_offsets[first], 0) - best[first]
        return np.where(best >= 0, (best + shift) % self.corridor.cycle, best)

    def _drawn(self) -> Ints:
        offsets = self.corridor.todays_offsets
        offsets[self.free] = self._random.integers(self.corridor.cycle, size=self.free.size)
        return offsets

    def _enumerated(self, strategy: Strategy) -> Iterator[Ints]:
        cycle = self.corridor.cycle
        count = cycle ** (self.free.size - 1)
        for first in range(0, count, BATCH):
            if first and self._is_over(first / count):
                self.is_proven = False
                return
            numbers = np.arange(first, min(first + BATCH, count))
            rows = np.tile(self.corridor.todays_offsets, (numbers.size, 1))
            rows[:, self.free] = np.transpose(np.unravel_index(numbers, (cycle,) * self.free.size))
            yield rows[self.corridor.costs(rows, strategy).argmin()]

    def _descended(self, offsets: Ints, strategy: Strategy, progress: float) -> Ints:
        """It shifts one signal, or all from one on, which keeps the green waves on either side."""
        cycle = self.corridor.cycle
        cost = self.corridor.costs(offsets[None], strategy)[0]
        coarse = np.unique(np.linspace(0, cycle, COARSE_SHIFTS + 1).astype(int))[1:-1]
        moves = [part for at in range(self.free.size) for part in (self.free[at:], self.free[at : at + 1])][1:]
        for shifts in (np.append(coarse, [-2, 2]), FINE_SHIFTS):
            while True:
                before = cost
                for moved in moves:
                    if self._is_over(progress):
                        return offsets
                    rows = np.tile(offsets, (shifts.size, 1))
                    rows[:, moved] = (rows[:, moved] + shifts[:, None]) % cycle
                    costs = self.corridor.costs(rows, strategy)
                    if costs.min() < cost - 1e-6:
                        offsets = rows[costs.argmin()]
                        cost = costs.min()
                if before - cost <= SETTLED * abs(before):
                    break
        return offsets

    def _is_over(self, progress: float) -> bool:
        self.monitor.report("Planning the offsets" + " with priority" * self._half, (self._half + progress) / 2)
        self.was_cut_short |= (is_over := self._deadline.has_passed())
        return is_over
