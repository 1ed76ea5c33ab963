import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import wardrop
from tests.evacuations import scenario
from tests.networks import flows, make_study, random_study, two_way
from wardrop.network import link_edits, table_edits

PLACES = {1: (0, 0), 2: (4, 0), 3: (4, 3)}


@pytest.fixture
def corner():
    """With a project, a count of both directions and a closure, all on the road from 1 to 2."""
    widen = {"project": "Widen", "from_node": 1, "to_node": 2, "capacity": 300, "free_flow_time": 3, "cost": 8}
    study = make_study(two_way((1, 2, 4), (2, 3, 3)), {(1, 2): 150}, [widen], places=PLACES)
    study = study.with_table("counts", pd.DataFrame({"count_id": "c", "link_id": ["1", "2"], "count": 99}))
    return scenario(study, {1: 10}, {3: 10}, {"2": "no reversal"})


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_a_split_changes_no_flow_time_or_toll(seed):
    study = random_study(seed, awkward=False)
    split = wardrop.edit(study, split_link=str(1 + seed % len(study.links)))
    before, after = (wardrop.run(one, "assign", gap=1e-12, toll_weight=1, skims=False) for one in (study, split))
    assert len(split.nodes) == len(study.nodes) + 1
    assert flows(after)[: len(study.links)] == pytest.approx(flows(before), abs=0.02)
    for key in ("objective", "total_distance"):
        assert after[key] == pytest.approx(before[key], rel=1e-4)


def test_a_split_takes_projects_and_rules_along(corner):
    split = link_edits.split_link(corner, "1", np.array([501_000, 5_000_050]))
    links = split.links.set_index("link_id")
    assert links.loc[["1", "5", "2", "6"], ["from_node", "to_node"]].agg("-".join, axis=1).tolist() == [
        "1-4",
        "4-2",
        "2-4",
        "4-1",
    ]
    assert list(links.loc[["1", "5", "2", "6"], "free_flow_time"]) == pytest.approx([1, 3, 3, 1], rel=1e-3)
    assert list(links.length[["1", "5"]]) == pytest.approx([1000, 3000])
    assert list(split.table("road_rules")["link_id"]) == ["2", "6"]
    plans = [wardrop.run(study, "design", budget=8) for study in (corner, split)]
    assert [plan["cost"] for plan in plans] == pytest.approx([8, 8])
    assert plans[1]["total_travel_time"] == pytest.approx(plans[0]["total_travel_time"])


def test_deleting_takes_counts_rules_and_lone_nodes_but_never_a_project(corner):
    with pytest.raises(wardrop.InputError, match='First delete "Widen"'):
        wardrop.edit(corner, delete_link="1")
    thinned = wardrop.edit(corner, delete_link="2")
    assert (len(thinned.table("counts")), len(thinned.table("road_rules")), len(thinned.nodes)) == (0, 0, 3)
    assert len(wardrop.edit(corner, delete_link=["3", "4"]).nodes) == 3
    assert len(wardrop.edit(corner.with_table("shelters", pd.DataFrame()), delete_link=["3", "4"]).nodes) == 2


def test_reversing_twice_gives_the_same_link(corner):
    turned = wardrop.edit(corner, reverse_link="3")
    assert turned.links.iloc[2][["from_node", "to_node"]].tolist() == ["3", "2"]
    assert turned.links.geometry[2].coords[0] == corner.links.geometry[2].coords[-1]
    assert wardrop.edit(turned, reverse_link="3").fingerprint("links") == corner.fingerprint("links")


def test_edits_from_the_command_line_are_all_or_nothing(command, corner, tmp_path):
    wardrop.save_study(corner.with_result(wardrop.run(corner, "assign")), tmp_path / "s.gpkg")
    assert "no link" in command("edit", "s.gpkg", "--add-link", "1,3", "--delete-link", "77", fails=True)
    for where in ("capacity > many", "wideness = 1", "capacity > 1e9"):
        assert where in command("edit", "s.gpkg", "--set", "lanes=2", "--where", where, fails=True)
    answer = command(
        "edit", "s.gpkg", "--add-link", "1,3", "--one-way", "--set", "capacity=50", "--where", "link_id > 4"
    )
    assert (answer["links"], answer["warnings"]) == (5, ['Now out of date: "assign".'])
    command("edit", "s.gpkg", "--rename-run", "assign=Before", "--title", "Corner", "--cost-unit", "million EUR")
    study = wardrop.open_study(tmp_path / "s.gpkg")
    assert list(study.links["capacity"]) == [100, 100, 100, 100, 50]
    assert study.links["length"].iloc[-1] == pytest.approx(5, rel=0.01)
    assert (list(study.results), study.info.name, study.info.cost_unit) == (["Before"], "Corner", "million EUR")


def test_rows_are_added_and_deleted_only_if_the_study_still_holds(corner):
    assert table_edits.with_new_rows(corner, "demand", [["2", "1", "1,500"]]).counts()["trips"] == 1650
    with pytest.raises(wardrop.InputError, match='row 2: origin is "9"'):
        table_edits.with_new_rows(corner, "demand", [["9", "1", "5"]])
    with pytest.raises(wardrop.InputError, match="still in use"):
        table_edits.delete_rows(corner, "zones", [0])
