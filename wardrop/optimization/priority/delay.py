"""Cars' delay at a signal by the ARRB formula, and what a vehicle's priority adds to it. Times are in seconds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wardrop.core.arrays import Floats, Ints

# How long an overload lasts, in hours.
PEAK_HOURS = 1.0
# A phase that is put in for the vehicle, and the least red on either side of it.
INSERTED_GREEN = 6
MIN_RED = 10
WAIT, EXTEND, EARLY, INSERT = range(4)


def arrb_delay(flow: Floats, saturation: Floats, green: Floats, cycle: float, hours: float = PEAK_HOURS) -> Floats:
    """Per vehicle. Flows are per hour, and must be below the saturation flow."""
    capacity = saturation * green / cycle
    load = flow / capacity
    excess = np.maximum(load - (0.67 + saturation / 3600 * green / 600), 0.0)
    uniform = cycle * (1 - green / cycle) ** 2 / (2 * (1 - flow / saturation))
    overflow = 900 * hours * (load - 1 + np.sqrt((load - 1) ** 2 + 12 * excess / (capacity * hours)))
    return np.asarray(uniform + np.where(excess > 0, overflow, 0.0))


class Choices(NamedTuple):
    """For each second of the cycle in which a vehicle may come, a column for waiting and one for priority.

    `lost` is the vehicle's time, `shift` that in whole seconds, and `cars` the seconds added to all cars together.
    """

    lost: Floats
    shift: Ints
    cars: Floats
    action: Ints


@dataclass(frozen=True)
class Signal:
    """`greens` are by phase, in order. The other arrays are by group of lanes. An `offset` of None is not known."""

    cycle: int
    offset: int | None
    greens: Floats
    phase: Ints
    green: Floats
    flow: Floats
    saturation: Floats

    @property
    def intergreen(self) -> float:
        return float(self.cycle - self.greens.sum()) / self.greens.size

    def green_of(self, phase: int) -> tuple[int, int]:
        """Its start after the offset, and its length."""
        return round(self.greens[:phase].sum() + phase * self.intergreen), round(self.greens[phase])

    @property
    def car_delay(self) -> float:
        """Of all cars in an hour."""
        return float(self.flow @ arrb_delay(self.flow, self.saturation, self.green, self.cycle))

    def added_delay(self, change: Floats) -> float:
        """To all cars, if each phase's green changes so for one cycle. A queue that is left goes on to the next."""
        cycle = self.cycle
        green = np.maximum(self.green + change[self.phase], 1.0)
        arrivals = self.flow * cycle / 3600
        before, after = (
            arrb_delay(self.flow, self.saturation, one, cycle, cycle / 3600) for one in (self.green, green)
        )
        spare = self.saturation * self.green / 3600 - arrivals
        left = np.maximum(np.maximum(arrivals - self.saturation * green / 3600, 0) - np.maximum(-spare, 0), 0)
        lasts = np.minimum(cycle * left / np.maximum(2 * spare, 1e-9), 3600 * PEAK_HOURS / 2)
        return float(arrivals @ (after - before) + left @ lasts)

    def choices(self, phase: int, max_priority: float, min_green: float, stop_loss: float) -> Choices:
        """Priority takes its time from the other phases, so the cycle keeps its length and its offset."""
        start, green = self.green_of(phase)
        spare = np.where(np.arange(self.greens.size) == phase, 0.0, np.maximum(self.greens - min_green, 0))
        most = int(min(max_priority, spare.sum()))
        taken = spare / max(spare.sum(), 1e-9)
        given = np.arange(self.greens.size) == phase
        # Priority is no way to mend a poor split, so it gets no credit for that.
        costs = [max(self.added_delay(seconds * (given - taken)), 0.0) for seconds in range(most + 1)]
        inserted = INSERTED_GREEN + self.intergreen
        inserting = self.added_delay(-inserted * taken)
        rows = []
        for second in range(self.cycle):
            to_green = self.cycle - second if second >= green else 0
            late = second - green + 1
            options = [(0, costs[late], EXTEND)] if 0 < late <= most else []
            if to_green and most:
                options.append((max(to_green - most, 0), costs[min(to_green, most)], EARLY))
            if most and inserted <= spare.sum() and late > MIN_RED and to_green >= INSERTED_GREEN + MIN_RED:
                options.append((0, inserting, INSERT))
            waiting = (to_green, 0.0, WAIT)
            rows.append([waiting, min(options, default=waiting)])
        wait, cars, action = np.roll(np.array(rows, float), start, axis=0).transpose(2, 0, 1)
        loss = round(stop_loss) * (wait > 0)
        # On average a vehicle comes in the middle of its second.
        return Choices(np.maximum(wait - 0.5, 0) + loss, (wait + loss).astype(np.int64), cars, action.astype(np.int64))
