import math

import pytest

import wardrop
from tests.networks import make_study
from wardrop.network.projects.edits import add_link_project
from wardrop.network.projects.link_changes import current_changes
from wardrop.network.projects.upgrades import add_upgrade, turn_lane_upgrade
from wardrop.network.table_edits import capacities_for_lanes, with_cells


def street(*projects):
    road = {"lanes": 2, "capacity": 1800, "free_flow_time": 5, "length": 1, "road_class": "secondary"}
    return make_study([road | {"from_node": a, "to_node": a + 1} for a in (1, 2, 3)], {(1, 4): 2000}, list(projects))


@pytest.mark.parametrize(
    ("work", "kind", "lanes", "capacity", "minutes"),
    [
        ("widen", "widening", 5, 4500, 4),
        ("narrow", "lane removal", 3, 2700, 4),
        ("speed", "speed change", math.nan, 3600, 3.2),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_clicked_project_does_the_same_work_on_a_corrected_link(work, kind, lanes, capacity, minutes, order):
    study, _ = add_link_project(street(), ["1", "2"], work)
    untouched = study.projects.iloc[1]
    for cell in [(0, "lanes", "4"), (0, "capacity", "3600"), (0, "free_flow_time", "4")][::order]:
        study = with_cells(study, "links", [cell])
    row = current_changes(study).iloc[0]
    assert row["kind"] == kind
    assert [row["lanes"], row["capacity"], row["free_flow_time"]] == pytest.approx(
        [lanes, capacity, minutes], nan_ok=True
    )
    assert study.projects.iloc[1].equals(untouched)


def test_a_turn_lane_is_still_one_more():
    study = street()
    study, _ = add_upgrade(study, turn_lane_upgrade(study, 0))
    assert with_cells(study, "links", [(0, "turn_lanes", "2")]).projects["turn_lanes"].tolist() == [3]


def test_a_projects_own_values_stay_and_a_run_says_when_they_have_become_a_narrowing():
    rows = [{"project": "Avenue", "from_node": a, "to_node": a + 1, "capacity": 2500, "cost": 1} for a in (1, 2)]
    corrected = with_cells(street(*rows), "links", [(0, "capacity", "3600")])
    assert corrected.projects["capacity"].tolist() == [2500, 2500]
    for study, is_warned in ((street(*rows), False), (corrected, True)):
        warnings = wardrop.run(study, "design", budget=9).warnings
        assert any('less capacity than today from "Avenue"' in warning for warning in warnings) == is_warned


def test_capacity_follows_typed_lanes_unless_it_was_typed_first():
    assert capacities_for_lanes(street(), [(1, "lanes", "3")]) == [(1, "capacity", "2700")]
    assert capacities_for_lanes(with_cells(street(), "links", [(1, "capacity", "2700")]), [(1, "lanes", "3")]) == []
    for cells in ([(1, "lanes", "")], [(1, "lanes", "many")], [(1, "lanes", "3"), (1, "capacity", "2000")]):
        assert capacities_for_lanes(street(), cells) == []
