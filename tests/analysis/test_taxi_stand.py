"""Cases A to C have the rates and costs of Wang and Liu (2019), Figures 10 and 11."""

import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import wardrop
from tests.transit import PLAIN, street, with_line, with_transit_trips
from wardrop.analysis.taxi_stand.queues import Joining, Stand

A = Stand(10, 12, 13, 30, 5, 15, 10)
B = replace(A, taxis=8)
C = Stand(20, 16, 18, 30, 5, 20, 15)
STUDY = street({("A", "C"): 10, ("A", "B"): 10})


def near(value, digits=3):
    return pytest.approx(value, abs=0.51 * 10**-digits)


@pytest.mark.parametrize(
    ("stand", "parties", "taxis", "benefit", "full"),
    [(A, 1.08906, 2.26189, 261.045, 0.18761), (B, 2.05685, 0.98151, 259.332, 0.04666)],
)
def test_when_all_join(stand, parties, taxis, benefit, full):
    outcome = stand.outcome(5, Joining())
    assert (outcome.parties_waiting, outcome.taxis_waiting, outcome.bays_full) == near((parties, taxis, full), 5)
    assert outcome.benefit == near(benefit)
    assert {stand.solve(5, seen, who).joining for seen in ("taxis", "nothing") for who in ("own", "best")} == {
        Joining()
    }


@pytest.mark.parametrize(
    ("stand", "own", "best", "best_bays"),
    [
        (A, (21, 261.301), (8, 262.827), (3, 267.383)),
        (B, (21, 259.812), (8, 262.689), (3, 263.584)),
        (C, (22, 238.809), (4, 455.139), (9, 458.049)),
    ],
)
def test_when_the_queue_is_seen(stand, own, best, best_bays):
    for who, expected in (("own", own), ("best", best)):
        outcome = stand.solve(5, "queue", who)
        assert (outcome.joining.limit, outcome.benefit) == near(expected)
    run = wardrop.run(STUDY, "taxi-stand", **vars(stand), information="queue", behaviour="best")
    assert (run["bays"], run["benefit"]) == near(best_bays)


@pytest.mark.parametrize(
    ("seen", "who", "share", "benefit"),
    [
        ("taxis", "own", 0.86, 136.772),
        ("taxis", "best", 0.6137, 434.253),
        ("nothing", "own", 0.8653, 80.865),
        ("nothing", "best", 0.7571, 377.028),
    ],
)
def test_when_too_many_come_and_the_queue_is_not_seen(seen, who, share, benefit):
    outcome = C.solve(5, seen, who)
    assert (outcome.joining.without, outcome.benefit) == (near(share, 4), near(benefit))


def test_a_ratio_of_one_is_an_ordinary_case():
    stand = replace(A, taxis=10)
    best = stand.solve(5, "queue", "best")
    assert (stand.outcome(5, Joining()).benefit, best.joining.limit, best.benefit) == near((260.714, 8, 263.265))


@given(st.floats(1, 50), st.floats(1, 50), st.floats(1, 2), st.floats(5, 60), st.integers(0, 30))
def test_the_best_limit_is_the_best_of_all_and_no_rule_beats_it(parties, taxis, more, waiting, bays):
    stand = Stand(parties, taxis, more * taxis, 30, 5, waiting, 10)
    best = stand.solve(bays, "queue", "best").benefit
    assert best == pytest.approx(max(stand.outcome(bays, Joining(limit=limit)).benefit for limit in range(620)))
    assert best >= stand.solve(bays, "taxis", "best").benefit - 1e-6


def simulate(stand, bays, joining, events=300_000):
    """Each party and each taxi keeps the time at which it came."""
    draw = random.Random(1)
    now = party_hours = taxi_hours = trips = turned_away = 0
    parties, taxis = [], []
    for _ in range(events):
        rate = stand.parties + (stand.called_taxis if parties else stand.taxis)
        now += draw.expovariate(rate)
        if draw.random() < stand.parties / rate:
            if draw.random() < (joining.with_taxis if taxis else joining.without) and (
                taxis or len(parties) != joining.limit
            ):
                parties.append(now)
        elif parties or len(taxis) < bays:
            taxis.append(now)
        else:
            turned_away += 1
        if parties and taxis:
            trips += 1
            party_hours += now - parties.pop(0)
            taxi_hours += now - taxis.pop(0)
    benefit = stand.trip_value * trips - stand.passenger_cost * party_hours - stand.taxi_cost * taxi_hours
    return 60 * party_hours / trips, 60 * taxi_hours / trips, turned_away / now, benefit / now


@pytest.mark.parametrize(("stand", "seen"), [(A, "nothing"), (C, "queue"), (C, "taxis"), (C, "nothing")])
def test_the_formulas_agree_with_a_simulation(stand, seen):
    outcome = stand.solve(5, seen, "best")
    *queues, benefit = simulate(stand, 5, outcome.joining)
    assert queues == pytest.approx([outcome.passenger_wait, outcome.taxi_wait, outcome.turned_away], rel=0.06)
    assert benefit == pytest.approx(outcome.benefit, rel=0.01)


def test_no_steady_state_is_explained():
    with pytest.raises(wardrop.InputError, match="the queue would grow"):
        wardrop.run(STUDY, "taxi-stand", **vars(C), behaviour="all")
    run = wardrop.run(STUDY, "taxi-stand", **vars(C), bays=5)
    assert (run["cases"][-1]["benefit"], run["cases"][-1]["rule"]) == (None, "The queue grows without end")
    assert run["sign_worth"] == near({"taxis": 238.809 - 136.772, "nothing": 238.809 - 80.865}, 2)


def test_arrivals_are_a_share_of_the_stations_alightings():
    study = with_transit_trips(with_line(STUDY, "Tram", "ABC", existing=True), {("A", "C"): 520, ("A", "B"): 99})
    study = study.with_result(wardrop.run(study, "transit", **PLAIN, mode_choice="fixed"))
    assert wardrop.run(study, "taxi-stand", station="C", share=0.1)["parties"] == pytest.approx(52 / 1.3)
    with pytest.raises(wardrop.InputError, match="Nobody alights"):
        wardrop.run(study, "taxi-stand", station="A")
