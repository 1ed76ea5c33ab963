import numpy as np
import pytest

import wardrop
from tests.networks import make_study, two_way
from wardrop.core.findings import Findings
from wardrop.network.projects import edits
from wardrop.network.projects.link_changes import link_changes
from wardrop.network.table_edits import with_cells

PLACES = {1: (0, 0), 2: (2, 0), 3: (2, 1.5)}


def study_with(*rows):
    study = make_study(
        two_way((1, 2, 2, 1000), (2, 3, 2, 1000)),
        {(1, 3): 10},
        [{"project": "P", "cost": 1, **row} for row in rows],
        places=PLACES,
    )
    return study.with_table("links", study.links.assign(lanes=2, length=2.0))


@pytest.mark.parametrize(
    ("row", "kind", "expected"),
    [
        ({"capacity": 1500}, "widening", {"capacity": 1500, "free_flow_time": 2}),
        ({"lanes": 3}, "widening", {"capacity": 1500}),
        ({"lanes": 1}, "lane removal", {"capacity": 500}),
        ({"speed": 40}, "speed change", {"free_flow_time": 3, "capacity": 1000}),
        ({"action": "close"}, "closure", {"free_flow_time": np.inf}),
        ({"to_node": 3, "lanes": 2, "speed": 50}, "new road", {"length": 2.5, "free_flow_time": 3, "capacity": 1800}),
    ],
)
def test_a_row_gives_its_link_new_values(row, kind, expected):
    change = link_changes(study_with({"from_node": 1, "to_node": 2, **row}), Findings()).iloc[0]
    assert change["kind"] == kind
    assert change[list(expected)].to_dict() == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"capacity": 1000}, "changes nothing"),
        ({}, "changes nothing"),
        ({"capacity": -5}, "capacity is -5"),
        ({"capacity": 0}, "set the action to close"),
        ({"to_node": 9, "capacity": 5}, 'to_node "9" is not a node'),
        ({"to_node": 3, "speed": 50}, "needs a capacity or lanes"),
        ({"capacity": 5, "requires": "Q"}, 'requires "Q", which is not a project'),
        ({"capacity": 5, "excludes": "P"}, "excludes itself"),
    ],
)
def test_a_wrong_row_is_named(row, message):
    with pytest.raises(wardrop.InputError, match=f'row 1 \\("P"\\): .*{message}'):
        link_changes(study_with({"from_node": 1, "to_node": 2, **row}), Findings())


def test_a_missing_cost_follows_the_other_projects_until_a_unit_cost_is_set():
    study = study_with({"from_node": 1, "to_node": 2, "lanes": 3, "cost": 8e6})
    findings = Findings()
    study, name = edits.add_link_project(study, ["3", "4"])

    def cost():
        return study.projects.groupby("project")["cost"].sum().to_dict()

    assert cost() == {"P": 8e6, name: 16e6}
    link_changes(study, findings)
    assert "4,000,000 cost units per lane-km" in findings[0].text
    study = edits.with_unit_cost(study, 5)
    assert cost() == {"P": 8e6, name: 20}
    study = edits.with_unit_cost(edits.edit_project(study, name, cost=7), 100)
    assert cost()[name] == 7


def test_rules_follow_a_rename_and_a_removal():
    study, first = edits.add_link_project(study_with(), ["1"])
    study, second = edits.add_road(study, "1", "3")
    study = edits.rename_project(edits.edit_project(study, second, requires=first), first, "High St; phase 1")
    assert set(study.projects["requires"]) == {"", "High St; phase 1"}
    assert set(edits.remove_project(study, "High St; phase 1").projects["requires"]) == {""}
    with pytest.raises(wardrop.InputError, match="already a project"):
        edits.rename_project(study, second, "High St; phase 1")


def test_cells_change_together_or_not_at_all():
    study = study_with()
    assert with_cells(study, "links", [(0, "capacity", "1,200"), (1, "capacity", "900,5")]).links["capacity"].tolist()[
        :2
    ] == [1200, 900.5]
    for text, message in (("many", "not a number"), ("0", "above 0")):
        with pytest.raises(wardrop.InputError, match=message):
            with_cells(study, "links", [(0, "capacity", "5"), (1, "capacity", text)])
    assert (study.links["capacity"] == 1000).all()


@pytest.mark.parametrize(("unit", "per_lane_km"), [("", 2), ("million CHF", 2), ("thousand USD", 2e3), ("EUR", 2e6)])
def test_the_stand_in_price_is_two_million_in_any_multiple(unit, per_lane_km):
    study = make_study([(1, 2, 1)], {(1, 2): 10}).with_info(cost_unit=unit)
    study = study.with_table("links", study.links.assign(lanes=1, length=1.0))
    assert edits.add_link_project(study, ["1"])[0].projects["cost"].sum() == per_lane_km


def test_a_clicked_street_is_named_by_its_cross_streets():
    roads = two_way((2, 3, 1), (1, 2, 1), (3, 4, 1), (1, 5, 1), (4, 6, 1))
    study = make_study(roads, {(1, 4): 10}, places={1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (3, 0), 5: (0, 1), 6: (3, 1)})
    study = study.with_table("links", study.links.assign(name=["High"] * 6 + ["West"] * 2 + ["East"] * 2))
    assert edits.add_link_project(study, list("123456"))[1] == "Widen High between West and East"
    assert edits.add_link_project(study, list("246"))[1] == "Widen High from East to West"
    assert edits.add_road(study, "5", "6")[1] == "New road between West and East"
