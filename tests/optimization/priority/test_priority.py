import numpy as np
import pandas as pd
import pypdf
import pytest

import wardrop
from tests.networks import make_study, two_way
from tests.transit import PLAIN, with_line, with_transit_trips
from wardrop.examples.ningbo_tram import LINE

TIMINGS = "node_id,approach,phase,green,cycle,offset\nB,west,1,20,60,0\nB,E,1,20,,\nB,north,2,32,,\n"


@pytest.fixture(scope="module")
def ningbo():
    return wardrop.example_study("priority")


@pytest.fixture(scope="module")
def crossroads():
    """A line from A to C, through a signal at B."""
    places = {"A": (0, 0), "B": (2, 0), "C": (4, 0), "N": (2, 2), "S": (2, -2)}
    ends = two_way(*(("B", node) for node in "ACNS"))
    links = [{"from_node": a, "to_node": b, "free_flow_time": 4.0, "length": 2.0, "capacity": 1800} for a, b in ends]
    study = make_study(links, {("A", "C"): 300, ("A", "N"): 100, ("N", "S"): 500}, places=places)
    study = study.with_table(
        "nodes", study.nodes.assign(control=np.where(study.nodes["node_id"] == "B", "signals", ""))
    )
    study = with_transit_trips(with_line(study, "Tram", "AC", existing=True, own_lane="yes"), {("A", "C"): 600})
    return study.with_settings("priority", {"line": "Tram"})


def with_timings(study, text, tmp_path):
    wardrop.save_study(study, tmp_path / "in.gpkg")
    (tmp_path / "timings.csv").write_text(text)
    return wardrop.import_study(tmp_path / "in.gpkg", signal_timings=tmp_path / "timings.csv")


def test_the_papers_corridor_with_no_action(ningbo):
    run = wardrop.run(ningbo, "priority", stop_loss=0, keep_offsets=True, strategy="none", riders=[250])
    none = run["strategies"]["none"]
    assert 60 * none["car_delay"] == pytest.approx(47.010, abs=5e-4)
    assert 60 * none["rider_delay"] == pytest.approx(166.51, abs=0.005)
    # The four links at their quickest, and three dwells.
    assert 60 * run["running_time"] == pytest.approx(390 + 55 + 166.51, abs=0.005)


def test_the_papers_links_may_take_up_to_470_seconds(ningbo):
    assert 390 + 4 * wardrop.run(ningbo, "priority", keep_offsets=True).settings["running_slack"] == 470


def test_flows_come_from_the_assignment_and_missing_timings_are_reported(crossroads):
    run = wardrop.run(crossroads, "priority")
    timings = run.table("timings")
    assert sorted(timings["flow"]) == pytest.approx([0, 0, 400, 500])
    greens = timings.set_index(timings["flow"].round())["green"]
    assert greens[400] / greens[500] == pytest.approx(0.8, abs=0.03)
    assert any("the timings are assumed" in warning for warning in run.warnings)
    assert any("taken to be 50% full" in warning for warning in run.warnings)


def test_imported_timings_beat_the_defaults(crossroads, tmp_path):
    run = wardrop.run(with_timings(crossroads, TIMINGS, tmp_path), "priority", stop_loss=0)
    assert 60 * run["strategies"]["none"]["rider_delay"] == pytest.approx(40**2 / (2 * 60))
    assert not any("assumed" in warning for warning in run.warnings)


def test_a_turn_with_its_own_lane_leaves_the_rest_to_the_other_row(crossroads, tmp_path):
    text = "node_id,approach,movement,phase,green\nB,W,left,2,20\nB,W,,1,50\n"
    run = wardrop.run(with_timings(crossroads, text, tmp_path), "priority")
    assert run.table("timings")["flow"].tolist() == pytest.approx([100, 300])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node_id,approach,phase,green\nZ,W,1,20", "timings.csv.*nodes table"),
        ("node_id,approach,phase,green\nB,W,1,0.4", "timings.csv.*not its share"),
        ("node_id,approach,phase,green,cycle\nB,W,1,50,60\nB,N,2,30,60", "do not fit a cycle of 60"),
        ("node_id,approach,phase,green,cycle\nB,W,1,20,60\nB,N,2,30,70", "row 2: the cycle differs"),
        ("node_id,approach,phase,green\nB,Mill Lane,1,20", "row 1: no traffic comes from .Mill Lane"),
        ("node_id,approach,phase,green,lanes,flow\nB,W,1,20,1,1800", "row 1: a flow of 1,800 cannot pass"),
    ],
)
def test_bad_timings_are_explained(crossroads, tmp_path, text, message):
    with pytest.raises(wardrop.InputError, match=message):
        wardrop.run(with_timings(crossroads, text, tmp_path), "priority")


def test_an_unknown_line_is_answered_with_the_known_ones(crossroads):
    with pytest.raises(wardrop.InputError, match=r"no line .Bus.*Tram"):
        wardrop.run(crossroads, "priority", line="Bus")


def test_transit_values_the_written_times_and_a_second_plan_does_not_count_them_twice(crossroads):
    fixed = PLAIN | {"mode_choice": "fixed"}
    before = wardrop.run(crossroads, "transit", **fixed)
    study = crossroads.with_result(before)
    run = wardrop.run(study, "priority")
    assert run.table("rides")["riders"].tolist() == pytest.approx([10 * study.lines["headway"][0], 0])
    saved = run["strategies"]["none"]["running_time"] - run["running_time"]
    assert saved > 0.1
    study = wardrop.edit(study.with_result(run), write_running_times="priority")
    after = wardrop.run(study, "transit", **fixed)
    assert before["mean_transit_time"] - after["mean_transit_time"] == pytest.approx(saved)
    again = wardrop.run(study.with_result(after), "priority")
    assert again["running_time"] == pytest.approx(run["running_time"])
    with pytest.raises(wardrop.InputError, match="Out of date"):
        wardrop.edit(study, write_running_times="priority")


def test_copied_timings_give_the_same_plan(crossroads):
    run = wardrop.run(crossroads, "priority")
    again = wardrop.run(wardrop.edit(crossroads.with_result(run), copy_timings="priority"), "priority")
    pd.testing.assert_frame_equal(again.table("strategies"), run.table("strategies"))
    assert not any("assumed" in warning for warning in again.warnings)


def test_the_towns_candidates_run_as_they_ship(whole_town):
    runs = [
        wardrop.run(whole_town, "priority", line=name, keep_offsets=True) for name in whole_town.candidates("lines")
    ]
    assert sum(run["signals"] > 0 for run in runs) >= len(runs) - 1
    for run in runs:
        if run["signals"]:
            assert run.table("signals")["net_gain"].sum() == pytest.approx(run["strategies"]["both"]["saving"])
        else:
            assert "meets no signal" in run.summary[0]


def test_a_run_is_saved_and_reported(command, tmp_path):
    command("example", "priority", "-o", "tram.gpkg")
    answer = command("priority", "tram.gpkg", "--line", LINE, "--time-limit", 0.5)
    assert len(answer["offsets"]) == 7
    command("export", "tram.gpkg", "-o", "report.pdf")
    text = "".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "report.pdf").pages)
    assert all(title in text for title in ("The five strategies", "Time and distance", "gain and loss"))
