import pytest
import shapely
from PyQt5.QtCore import Qt

import wardrop
from tests.gui.conftest import PATIENCE_MS
from tests.networks import make_study, two_way

PLACES = {1: (0, 0), 2: (4, 0), 3: (8, 0), 4: (4, 4)}
ROADS = two_way((1, 2, 10, 1e6), (2, 3, 10, 1e6), (2, 4, 10, 1e6))


def wait_for(planner, trier):
    planner.qtbot.waitUntil(lambda: not trier.is_busy, timeout=PATIENCE_MS)


def chosen_on_map(planner):
    (plan,) = (one for one in planner.view.workspace.scene.drawings if one.layer.table == "projects")
    return plan.table.data["project"][plan.kind == 1].tolist()


def test_a_ticked_plan_is_solved_beside_the_best(planner):
    rows = [
        {"project": "West", "from_node": 1, "to_node": 2, "free_flow_time": 6, "cost": 4},
        {"project": "East", "from_node": 2, "to_node": 3, "free_flow_time": 9, "cost": 3},
    ]
    study = make_study(ROADS, {(1, 3): 600}, rows, places=PLACES).with_info(cost_unit="million EUR")
    planner.open(study.with_result(wardrop.run(study, "design", budget=5)))
    planner.press("Try another plan…")
    ticks = planner.dialog()
    assert ticks.best.text() == "The best plan costs 4 million EUR and saves 40 vehicle-hours."
    for row, state, cost, hours, share, notice, mapped in (
        (1, Qt.CheckState.Checked, 7, 50, "25.0% more", "It is 2 million EUR over", ["West", "East"]),
        (0, Qt.CheckState.Unchecked, 3, 10, "75.0% less", "", ["East"]),
    ):
        ticks.list.item(row).setCheckState(state)
        assert ticks.yours.text() == f"Yours costs {cost} million EUR and saves about {hours} vehicle-hours."
        assert chosen_on_map(planner) == mapped
        assert ticks.trier.isVisible()
        wait_for(planner, ticks.trier)
        assert (
            ticks.yours.text() == f"Yours costs {cost} million EUR and saves {hours} vehicle-hours, which is {share}."
        )
        assert ticks.notice.text().removesuffix(" the budget.") == notice
        assert not ticks.trier.isVisible()
    planner.press("Close")
    assert chosen_on_map(planner) == ["West"]
    planner.press("Try another plan…")
    planner.dialog().list.item(0).setCheckState(Qt.CheckState.Unchecked)
    planner.dialog().list.item(1).setCheckState(Qt.CheckState.Checked)
    planner.press("Appraise your plan…")
    assert planner.view.run.runner.form.values()["project"] == ["East"]


def test_typed_lanes_bring_their_capacity_and_the_outdated_run_is_left_out_of_the_report(planner):
    road = {"from_node": 1, "to_node": 2, "free_flow_time": 5, "lanes": 1, "capacity": 900}
    study = make_study([road], {(1, 2): 600}, places=PLACES)
    planner.open(study.with_result(wardrop.run(study, "assign", name="Before")))
    planner.view.table._change_cells("links", [(0, "lanes", "3")])
    assert planner.study.links["capacity"].tolist() == [2700]
    planner.view.workspace.edit("run", lambda edited: edited.with_result(wardrop.run(edited, "assign")))
    planner.window.export("report")
    runs = planner.dialog().runs
    assert runs.value() == ["assign"]
    assert runs.control["Before"].text().endswith("(out of date)")
    planner.dialog().reject()


def test_a_road_drawn_with_a_bend_gets_its_length_and_its_saving(planner):
    planner.open(make_study(ROADS, {(1, 3): 600}, places=PLACES))
    planner.go_to("Projects")
    page = planner.view.projects.page
    planner.press("New road")
    for x, y in ((0, 0), (4, 3), (8, 0)):
        planner.click_on(shapely.Point(500_000 + 1000 * x, 5_000_000 + 1000 * y), zoom=False)
    assert planner.study.projects.length.tolist() == pytest.approx([10_000] * 2, rel=0.01)
    cost = planner.study.projects["cost"].sum() / float(page.fields["lanes"].text() or 1)
    planner.type(page.fields["lanes"], 3)
    assert planner.study.projects["cost"].sum() == pytest.approx(3 * cost, rel=0.01)
    planner.type(page.fields["speed"], 60)
    wait_for(planner, page.saving.trier)
    words = page.saving.text.text().split()
    assert words[:3] == ["Alone,", "it", "saves"]
    assert float(words[3]) == pytest.approx(600 * (20 - 10) / 60, rel=0.02)


def test_a_click_on_a_wide_band_takes_its_road_and_not_the_side_street_under_it(planner):
    places = {1: (0, 0), 2: (10, 0), 3: (5, -1), 4: (5, 1)}
    roads = [{"from_node": 1, "to_node": 2, "free_flow_time": 10}, {"from_node": 3, "to_node": 4, "free_flow_time": 2}]
    study = make_study(roads, {(1, 2): 900, (3, 4): 1}, places=places)
    planner.open(study.with_result(wardrop.run(study, "assign")))
    planner.go_to("Projects")
    # Right on the alley, and a pixel or two from the avenue's middle, on the side of its band.
    planner.click_on(shapely.Point(505_000, 5_000_000 - 20), zoom=False)
    planner.settle()
    assert planner.study.projects["link_id"].tolist() == ["1"]
