import pypdf

from tests.networks import make_study, two_way


def test_stops_are_clicked_and_planned_and_the_drivers_get_their_sheets(planner, tmp_path):
    places = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (2, 1)}
    planner.open(make_study(two_way((1, 2, 1), (2, 3, 1), (3, 4, 1)), places=places))
    planner.go_to("Run")
    planner.press("Add stops")
    page = planner.view.projects.page
    for kind, node in (("depot", 0), ("stop", 1), ("tip", 3)):
        planner.press(page.add_buttons[kind])
        planner.click_on(planner.study.nodes.geometry[node], zoom=False)
    run = planner.run("rounds")
    assert run["rounds"][0]["route"] == ["Depot 1", "Stop 1", "Tip 1", "Depot 1"]
    planner.qtbot.waitUntil(lambda: planner.view.large_chart.is_drawn, timeout=60_000)
    planner.will_choose(tmp_path / "sheets.pdf")
    for button in ("Drivers' sheets…", "Export…"):
        planner.press(button)
    planner.settle()
    assert "TIP: Tip 1" in "".join(one.extract_text() for one in pypdf.PdfReader(tmp_path / "sheets.pdf").pages)
