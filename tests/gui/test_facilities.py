import pytest

from tests.gui.test_brt import SHIFT, place
from tests.transit import street


def test_sites_and_sources_are_clicked_edited_solved_and_sent_to_a_workbook(planner, tmp_path):
    planner.open(street({("A", "C"): 10}))
    planner.go_to("Projects")
    planner.choose(planner.view.projects.kind, "Facility sites")
    page = planner.view.projects.page
    planner.press(page.source_button)
    planner.click_on(place(100, 0), zoom=False)
    planner.type(page.amount, 40)
    planner.press(page.site_button)
    for east in (500, 1000, 2000, 3000):
        planner.click_on(place(east, 0), zoom=False)
    planner.click_on(place(2000, 0), SHIFT, zoom=False)
    planner.drag(planner.pixel(place(3000, 0)), planner.pixel(place(3500, 0)))
    planner.click_on(place(500, 0), zoom=False)
    planner.choose(page.status, "forbidden")
    planner.click_on(place(1000, 0), zoom=False)
    planner.type(page.name, "Yard")
    sites = planner.study.table("sites")
    assert list(sites.geometry.x - 500_000) == pytest.approx([500, 1000, 3500], abs=10)

    result = planner.run("waste")
    assert [(one["site"], one["type"], one["intake"]) for one in result["facilities"]] == [
        ("Yard", "sorting", pytest.approx(40)),
        ("Site 4", "landfill", pytest.approx(40)),
    ]
    assert planner.export("waste", tmp_path / "waste.xlsx").startswith(b"PK")
    planner.go_to("Projects")
    planner.press("Load…")
    dialog = planner.dialog()
    planner.pick_file(dialog, "workbook", tmp_path / "waste.xlsx")
    planner.press(dialog.import_button)
    assert planner.study.table("sites").drop(columns="geometry").equals(sites.drop(columns="geometry"))


def test_found_sites_are_shown_on_their_land(planner, town):
    planner.open(town)
    planner.go_to("Projects")
    planner.choose(planner.view.projects.kind, "Facility sites")
    planner.press("Find sites…")
    planner.press(planner.dialog().runner.run_button)
    planner.settle()
    assert planner.view.workspace.view.name == "land"
    assert planner.study.table("sites")["proposed"].sum() == len(planner.study.results["sites"]["added"]) > 9
