"""Against Zuo and others (2019), whose bus has 40 seats and 6 m² to stand in."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wardrop
from tests.transit import PLAIN, street, with_line, with_transit_trips
from wardrop.assignment.transit.crowding.score import crowding_score, grade_of, score_of, standard_clouds


def score(riders):
    return score_of(np.array(riders, float), 40, 6)


def run_with(headway=10, riders=480, **line):
    values = {"existing": True, "headway": headway, "seats": 40, "capacity": 88, "standing_area": 6} | line
    study = with_line(street({("A", "C"): 10}), "Bus", "ABC", **values)
    return wardrop.run(with_transit_trips(study, {("A", "C"): riders}), "transit", **PLAIN, mode_choice="fixed")


def test_the_grades_clouds_are_table_9():
    centres, spreads = standard_clouds()
    assert centres == pytest.approx([1, 0.8614, 0.6139, 0.375, 0.125, 0], abs=5e-5)
    assert spreads == pytest.approx([0.0458, 0.0458, 0.0375, 0.0417, 0.0417, 0.0417], abs=5e-5)


def test_the_papers_stops():
    riders = np.array([52, 50, 61, 80, 79, 78, 79, 50])
    assert score(riders) == pytest.approx([60.21, 59.99, 79.74, 111.91, 110, 109.88, 110, 59.99], abs=0.005)
    # Table 10 rounds the densities.
    rounded = crowding_score(riders / 40, ((riders - 40) / 6).round(1))
    assert rounded[3] == pytest.approx(113.03, abs=0.005)
    assert rounded == pytest.approx([60.26, 59.98, 79.60, 113.18, 110.06, 110.03, 109.83, 59.98], abs=0.2)


def test_the_score_rises_in_steps():
    steps = [21.93, 43.43, 58.95, 60.28, 79.44, 118.01, 118.01]
    assert score([0, 40, 41, 56, 60, 82, 120]) == pytest.approx(steps, abs=0.005)
    assert np.diff(score(range(121))).min() >= -1e-9
    assert grade_of(np.array([29.9, 30, 109.9, 110])).tolist() == ["A", "B", "E", "F"]


def test_a_run_scores_each_segment_beside_the_grade_by_seats():
    segment = run_with(riders=312).table("segments").iloc[0]
    assert (segment["riders"], segment["standing_density"]) == pytest.approx((52, 2))
    assert (round(segment["crowding_score"], 2), segment["comfort"], segment["grade"]) == (60.21, "C", "E")


@given(st.integers(300, 2000))
def test_the_longest_headway_just_holds_the_grade(riders):
    [line] = run_with(riders=riders)["crowding"]
    aboard = riders * line["longest_headway"] / 60
    assert grade_of(score([aboard, aboard + 1])).tolist() == ["C", "D"]


def test_the_buses_needed_are_those_of_the_line_at_that_headway():
    [line] = run_with()["crowding"]
    again = run_with(headway=line["longest_headway"])
    assert again.table("lines")["buses"][0] == line["buses_needed"]
    assert again["crowding"][0]["comfort"] == "C"


def test_a_missing_standing_area_is_worked_out_and_reported():
    run = run_with(standing_area=np.nan)
    assert run.table("segments")["standing_density"][0] == pytest.approx(40 / 8)
    assert any("no standing area given" in text for text in run.assumptions)
