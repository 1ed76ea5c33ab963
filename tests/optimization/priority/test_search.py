from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wardrop.core.progress import Monitor
from wardrop.optimization.priority import search
from wardrop.optimization.priority.corridor import RANDOM, Corridor, Crossing, Run, Trip
from wardrop.optimization.priority.delay import Signal
from wardrop.optimization.priority.outcome import Outcome
from wardrop.optimization.priority.search import STRATEGIES, OffsetSearch

seeds = st.integers(0, 10**6)


def random_corridor(seed, count=3, cycle=12, spread=0.0, unknown=0.0):
    random = np.random.default_rng(seed)
    signals = []
    for _ in range(count):
        green = random.integers(cycle // 4, cycle // 2 + 1)
        greens = np.array([green, cycle - green], float)
        offset = None if random.random() < unknown else int(random.integers(cycle))
        flow = 1800 * greens / cycle * random.uniform([0, 0.5], [0.3, 1])
        signals.append(Signal(cycle, offset, greens, np.arange(2), greens, flow, np.full(2, 1800.0)))
    trips = []
    for order in (range(count), range(count)[::-1]):
        steps = []
        for ride, signal in enumerate(order):
            riders = random.uniform(0.5, 6)
            steps.append(Run(ride, int(random.integers(3, 30)), int(random.integers(3)), ride > 0, riders))
            steps.append(Crossing(ride, signal, signals[signal].choices(0, cycle // 5, 2, 1), riders))
        trips.append(Trip(steps, random.uniform(4, 12)))
    return Corridor(signals, trips, cycle, 1.2, dwell_spread=spread)


def by_every_choice(corridor, offsets, strategy):
    """Follows a vehicle on the clock, through every hold and every call for priority."""
    columns = {"never": [0], "always": [1], "conditional": [0, 1]}[strategy.priority]
    total = 0
    for trip in corridor.trips:

        @cache
        def onward(place, time, steps=trip.steps):
            if place == len(steps):
                return 0
            step = steps[place]
            if isinstance(step, Run):
                holds = range(step.slack + 1 if strategy.timetable else 1)
                return min(step.riders * hold + onward(place + 1, time + step.seconds + hold) for hold in holds)
            lost, shift, cars, _ = (part[(time - offsets[step.signal]) % corridor.cycle] for part in step.choices)
            return min(step.riders * lost[c] + 1.2 * cars[c] + onward(place + 1, time + shift[c]) for c in columns)

        starts = [onward(0, time) for time in range(corridor.cycle)]
        total += trip.per_hour * (min(starts) if strategy.timetable else np.mean(starts))
    return total


def planned_costs(corridor):
    finder = OffsetSearch(corridor, Monitor(), 0, 1)
    plans = finder.plans(keep_offsets=False)
    return {name: corridor.costs(plans[name][None], strategy)[0] for name, strategy in STRATEGIES.items()}, finder


@pytest.mark.parametrize("seed", range(4))
def test_three_junctions_equal_enumeration(seed):
    corridor = random_corridor(seed)
    costs, finder = planned_costs(corridor)
    assert finder.is_proven
    for name, strategy in STRATEGIES.items():
        tried = product([0], range(12), range(12)) if strategy.timetable else [corridor.todays_offsets]
        assert costs[name] == pytest.approx(min(by_every_choice(corridor, one, strategy) for one in tried)), name


@given(seeds, st.integers(1, 5), st.sampled_from([0.0, 2.0]), st.sampled_from([0, 0.5]))
def test_joint_planning_never_loses_to_either_part(seed, count, spread, unknown):
    costs, _ = planned_costs(random_corridor(seed, count, 20 if count == 5 else 10, spread, unknown))
    assert costs["both"] <= min(costs["timetable"], costs["conditional"]) + 1e-6
    assert costs["timetable"] <= costs["none"] + 1e-6
    assert costs["conditional"] <= min(costs["none"], costs["always"]) + 1e-6


@given(seeds, st.sampled_from(list(STRATEGIES.values())))
def test_the_reported_delays_add_up_to_what_was_minimised(seed, strategy):
    corridor = random_corridor(seed, 4, 20, spread=2.0, unknown=0.3)
    offsets = corridor.todays_offsets
    steps = Outcome(corridor, offsets, strategy).steps
    spent = steps["rider_seconds"].sum() + 1.2 * steps["car_seconds"].sum()
    assert spent == pytest.approx(corridor.costs(offsets[None], strategy)[0], abs=1e-3)


def test_an_unknown_offset_costs_the_mean_of_all():
    corridor = random_corridor(3)
    rows = np.array([[4, offset, 7] for offset in range(12)])
    unknown = corridor.costs(np.array([[4, RANDOM, 7]]), STRATEGIES["none"])[0]
    assert unknown == pytest.approx(corridor.costs(rows, STRATEGIES["none"]).mean())


@pytest.mark.parametrize("seed", range(3))
def test_the_descent_comes_near_the_enumerated_best_and_claims_no_proof(seed, monkeypatch):
    corridor = random_corridor(seed, 4, 20, spread=2.0)
    best, _ = planned_costs(corridor)
    monkeypatch.setattr(search, "MAX_ENUMERATED", 0)
    found, finder = planned_costs(corridor)
    assert not finder.is_proven
    assert best["both"] - 1e-6 <= found["both"] <= best["both"] + 0.02 * (best["none"] - best["both"])
