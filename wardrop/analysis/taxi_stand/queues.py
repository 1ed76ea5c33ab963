"""The stand as one birth-death chain, from all bays full of taxis to a queue of parties. Rates are per hour."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

# Longer than any queue that a stand has room for.
MAX_QUEUE = 5000
EDGE = 1e-9


class Joining(NamedTuple):
    """The shares of parties that join when taxis wait and when none does, and the queue from which none joins."""

    with_taxis: float = 1.0
    without: float = 1.0
    limit: int | None = None


class Outcome(NamedTuple):
    joining: Joining
    trips: float
    parties_waiting: float
    taxis_waiting: float
    bays_full: float
    turned_away: float
    benefit: float

    @property
    def passenger_wait(self) -> float | None:
        """In minutes."""
        return 60 * self.parties_waiting / self.trips if self.trips else None

    @property
    def taxi_wait(self) -> float | None:
        return 60 * self.taxis_waiting / self.trips if self.trips else None


@dataclass(frozen=True)
class Stand:
    parties: float
    taxis: float
    called_taxis: float
    trip_value: float
    fare: float
    passenger_cost: float
    taxi_cost: float

    def outcome(self, bays: int, joining: Joining) -> Outcome | None:
        """None if the queue would grow without end."""
        ratio = self.parties * joining.without / self.called_taxis
        if joining.limit is None and ratio >= 1:
            return None
        # The weights of the states from all bays full to an empty stand, and of those with a queue, in logs.
        steps = np.arange(bays + 1)
        idle = scipy.special.xlogy(steps, self.parties * joining.with_taxis / self.taxis)
        if joining.limit is None:
            queue = np.array([1 / (1 - ratio)])
            queued = idle[-1] + np.array([math.log(ratio / (1 - ratio)) if ratio else -np.inf])
        else:
            queue = np.arange(1.0, joining.limit + 1)
            queued = idle[-1] + scipy.special.xlogy(queue, ratio)
        shares = np.exp((logs := np.append(idle, queued)) - logs.max())
        idle, queued = np.split(shares / shares.sum(), [bays + 1])
        trips = float(self.taxis * idle[1:].sum() + self.called_taxis * queued.sum())
        parties_waiting = float(queue @ queued)
        taxis_waiting = float(steps[::-1] @ idle)
        benefit = self.trip_value * trips - self.passenger_cost * parties_waiting - self.taxi_cost * taxis_waiting
        full = float(idle[0])
        return Outcome(joining, trips, parties_waiting, taxis_waiting, full, self.taxis * full, benefit)

    def solve(self, bays: int, information: str, behaviour: str) -> Outcome | None:
        if behaviour == "all":
            return self.outcome(bays, Joining())
        if behaviour == "own":
            return self.outcome(bays, self._own_choice(bays, information))
        return self._best_limit(bays) if information == "queue" else self._best_share(bays, information)

    def _own_choice(self, bays: int, information: str) -> Joining:
        """Parties join until the wait eats up what the trip is worth beyond its fare."""
        patience = (self.trip_value - self.fare) / self.passenger_cost
        if information == "queue":
            return Joining(limit=min(math.floor(self.called_taxis * patience + EDGE), MAX_QUEUE))
        if information == "taxis":
            return Joining(without=float(np.clip((self.called_taxis - 1 / patience) / self.parties, 0, 1)))

        def spare_hours(share: float) -> float:
            outcome = self._steady(bays, Joining(share, share))
            return patience - outcome.parties_waiting / outcome.trips

        most = self._most_share
        if spare_hours(EDGE) <= 0:
            return Joining(0.0, 0.0)
        share = most if spare_hours(most) >= 0 else float(scipy.optimize.brentq(spare_hours, EDGE, most))
        return Joining(share, share)

    def _best_limit(self, bays: int) -> Outcome:
        """Benefit rises to one peak, so the limit is found by halving."""
        low, high = 0, MAX_QUEUE
        while low < high:
            middle = min((low + high) // 2, 2 * low + 8)
            here, longer = (self._steady(bays, Joining(limit=limit)).benefit for limit in (middle, middle + 1))
            low, high = (middle + 1, high) if longer > here + EDGE else (low, middle)
        return self._steady(bays, Joining(limit=low))

    def _best_share(self, bays: int, information: str) -> Outcome:
        def at(share: float) -> Outcome:
            return self._steady(bays, Joining(1.0 if information == "taxis" else share, share))

        most = self._most_share
        found = scipy.optimize.minimize_scalar(
            lambda share: -at(share).benefit, bounds=(0, most), options={"xatol": 1e-7}
        )
        return max(map(at, (most, 0.0, float(found.x))), key=lambda outcome: outcome.benefit)

    @property
    def _most_share(self) -> float:
        return 1.0 if self.parties < self.called_taxis else (1 - EDGE) * self.called_taxis / self.parties

    def _steady(self, bays: int, joining: Joining) -> Outcome:
        outcome = self.outcome(bays, joining)
        assert outcome is not None
        return outcome
