"""What one strategy does to riders and drivers. Times are in seconds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from wardrop.core.arrays import Ints
from wardrop.optimization.priority.corridor import Corridor, Crossing, Run, Strategy


@dataclass(frozen=True)
class Outcome:
    corridor: Corridor
    offsets: Ints
    strategy: Strategy

    @cached_property
    def steps(self) -> pd.DataFrame:
        """A row a step. Holding back counts at the `signal` that it is for, which is the next."""
        rows = []
        for direction, trip in enumerate(self.corridor.trips):
            for step, spent in zip(trip.steps, self.corridor.spent(trip, self.offsets, self.strategy), strict=True):
                signal = step.signal if isinstance(step, Crossing) else np.nan
                dwells = isinstance(step, Run) and step.dwells
                rows.append(
                    (
                        direction,
                        step.ride,
                        signal,
                        isinstance(step, Crossing),
                        dwells,
                        trip.per_hour,
                        step.riders,
                        *spent,
                    )
                )
        columns = [
            "direction",
            "ride",
            "signal",
            "is_crossing",
            "dwells",
            "per_hour",
            "riders",
            "lost",
            "cars",
            "calls",
        ]
        steps = pd.DataFrame(rows, columns=columns)
        return steps.assign(
            signal=steps.groupby("direction")["signal"].bfill(),
            rider_seconds=steps["per_hour"] * steps["riders"] * steps["lost"],
            car_seconds=steps["per_hour"] * steps["cars"],
        )

    @cached_property
    def totals(self) -> dict[str, float]:
        """A rider's delay is over the whole line, and a car's at one signal. `person_seconds` are per hour."""
        corridor = self.corridor
        steps = self.steps
        rides = steps.drop_duplicates(["direction", "ride"])
        riders = (rides["per_hour"] * rides["riders"]).groupby(rides["direction"]).mean().sum()
        cars = sum(signal.flow.sum() for signal in corridor.signals)
        rider_seconds = float(steps["rider_seconds"].sum())
        car_seconds = float(sum(signal.car_delay for signal in corridor.signals) + steps["car_seconds"].sum())
        person_seconds = rider_seconds + corridor.occupancy * car_seconds
        return {
            "rider_delay": rider_seconds / riders,
            "car_delay": car_seconds / cars if cars else 0.0,
            "person_delay": person_seconds / (riders + corridor.occupancy * cars),
            "person_seconds": person_seconds,
            "calls": float(steps["per_hour"] @ steps["calls"]),
        }
