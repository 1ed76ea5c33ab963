"""Values worked out from Zhou, Bai, Li, Zhou and Li (2019), at 1,800 vehicles an hour a lane."""

from dataclasses import replace

import numpy as np
import pytest

from wardrop.examples.ningbo_tram import FLOWS, GREENS
from wardrop.optimization.priority.delay import EARLY, EXTEND, INSERT, WAIT, Signal, arrb_delay

PHASES = np.array([1, 0, 0] * 2 + [2, 3, 3] * 2)


def signal_of(approaches, greens):
    cells = np.array(approaches, float).reshape(-1, 2)
    greens = np.array(greens, float)
    return Signal(180, 0, greens, PHASES, greens[PHASES], cells[:, 0], 1800 * cells[:, 1])


def mean_delay(*signals):
    return sum(one.car_delay for one in signals) / sum(one.flow.sum() for one in signals)


TABLE_7 = [signal_of(FLOWS[name], GREENS[name]) for name in FLOWS]


@pytest.mark.parametrize(
    ("flow", "green", "hours", "seconds"),
    [(1020, 90, 1, 31.395), (800, 42, 1, 90.688), (800, 42, 0.25, 84.303), (900, 42, 1, 224.081)],
)
def test_the_arrb_delay(flow, green, hours, seconds):
    assert arrb_delay(np.array(flow), np.array(3600), np.array(green), 180, hours) == pytest.approx(seconds, abs=5e-4)


def test_table_7():
    assert [round(mean_delay(one), 2) for one in TABLE_7] == [46.93, 46.21, 47.01, 45.49, 45.37, 47.63, 50.28]
    assert sum(one.flow.sum() for one in TABLE_7) == 29_359
    assert mean_delay(*TABLE_7) == pytest.approx(47.010, abs=5e-4)


def test_table_4_is_the_first_two_signals():
    assert mean_delay(*TABLE_7[:2]) == pytest.approx(46.568, abs=5e-4)


def test_ten_more_seconds_of_green_at_the_first_signal():
    first = TABLE_7[0]
    assert mean_delay(replace(first, cycle=190, green=first.green + 10 * (PHASES == 0))) == pytest.approx(
        48.663, abs=5e-4
    )
    change = np.array([10, 0, -10, 0])
    green = first.green + change[PHASES]
    assert mean_delay(replace(first, green=green)) == pytest.approx(64.137, abs=5e-4)
    one_cycle = arrb_delay(first.flow, first.saturation, green, 180, 180 / 3600)
    assert np.average(one_cycle, weights=first.flow) == pytest.approx(47.274, abs=5e-4)


def test_a_queue_that_is_left_costs_more_than_its_own_cycle():
    signal = Signal(60, 0, np.array([30.0, 30]), np.array([1]), np.array([30.0]), np.array([720.0]), np.array([1800.0]))
    before, after = (arrb_delay(signal.flow, signal.saturation, np.array([green]), 60, 1 / 60)[0] for green in (30, 20))
    # 12 cars come and 10 pass. The 2 that are left go at 3 a cycle, so they wait a third of a cycle on average.
    assert signal.added_delay(np.array([10, -10])) == pytest.approx(12 * (after - before) + 2 * 20)


def test_a_tram_that_comes_at_random_waits_the_red_squared_over_two_cycles():
    assert sum(one.choices(0, 0, 10, 0).lost[:, 0].mean() for one in TABLE_7) == pytest.approx(166.51, abs=0.005)


def test_what_priority_does_in_each_second():
    choices = TABLE_7[0].choices(0, 15, 10, 0)
    seconds = [89, 90, 104, 105, 164, 165, 179]
    assert choices.action[seconds, 1].tolist() == [WAIT, EXTEND, EXTEND, INSERT, INSERT, EARLY, EARLY]
    assert choices.shift[seconds, 0].tolist() == [0, 90, 76, 75, 16, 15, 1]
    assert not choices.shift[:, 1].any()


def test_no_priority_cuts_a_phase_below_its_least_green():
    choices = TABLE_7[0].choices(0, 15, 42, 0)
    assert (choices.action == WAIT).all()
