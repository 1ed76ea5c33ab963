"""The way of a new user, who follows what the window offers."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pypdf
from PyQt5.QtGui import QDesktopServices
from PyQt5.QtWidgets import QPushButton

from tests.gui.conftest import PATIENCE_MS
from tests.networks import make_study, two_way, write_text
from wardrop.network.roads.formats.osm.files import write_elements

SIDE = 7


def invented_town(folder):
    """A grid of streets, with homes in the west and jobs in the east."""
    grid = np.arange(SIDE * SIDE).reshape(SIDE, SIDE) + 1
    north, east = np.divmod(grid.ravel() - 1, SIDE)
    places = pd.DataFrame({"id": grid.ravel(), "lon": 9.5 + 0.006 * east, "lat": 47.1 + 0.004 * north})
    nodes = [{"type": "node", **place} for place in places.to_dict("records")]
    names = [f"{letter} {kind}" for kind in ("Street", "Avenue") for letter in "ABCDEFG"]
    ways = [
        {"type": "way", "id": number, "nodes": street.tolist(), "tags": {"highway": "tertiary", "name": name}}
        for number, (name, street) in enumerate(zip(names, [*grid, *grid.T], strict=True), 1)
    ]
    with (folder / "gridtown.osm").open("w") as stream:
        write_elements([*nodes, *ways], stream)
    people = places.assign(population=5000 * (east < 2), jobs=3000 * (east > 4))[(east < 2) | (east > 4)]
    people.to_csv(folder / "census.csv", index=False)
    return folder / "census.csv", folder / "gridtown.osm"


def test_a_plan_reaches_its_report_in_few_clicks(planner, monkeypatch, tmp_path):
    clicks = []
    click = planner.qtbot.mouseClick
    monkeypatch.setattr(planner.qtbot, "mouseClick", lambda *given, **more: (clicks.append(1), click(*given, **more)))

    def press(button):
        planner.press(button)
        planner.settle()

    planner.press("Import your network…")
    wizard = planner.dialog()
    planner.choose_files(wizard, *invented_town(tmp_path))
    planner.type(wizard.files.currency, "CHF")
    planner.wait_for_preview(wizard)
    for button in (wizard.import_button, "Next: make trips", "Make trips", "Next: see today's traffic"):
        press(button)
    press("Next: suggest projects")
    assert "Volume/capacity" in planner.view.layers.switches
    for button in ("Suggest", "Next: find the best plan"):
        press(button)
    planner.type(planner.view.run.runner.form.fields["budget"].control, 4)
    planner.will_choose(tmp_path / "report.pdf")
    planner.view.canvas.zoom_by(8)
    for button in ("Run", "Next: write the report", "Export…"):
        press(button)
    assert planner.view.canvas.follows_extent

    assert len(clicks) <= 15
    design = planner.study.results["design"]
    pages = [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(tmp_path / "report.pdf").pages]
    assert f"Build {len(design['selected'])} of the 10 candidate projects" in pages[0]
    assert "budget of 4 million CHF" in pages[0]
    assert "Benefit/cost ratio" in pages[0]
    assert "counts the saving for 1,500 hours a year, over 30 years" in pages[0]
    assert any(re.search(r"Direction both directions Lanes 2 \(today 1, assumed\)", page) for page in pages)
    assert "made from land use, not surveyed, and none comes from outside the area" in pages[0]
    assert any("Net present value" in page for page in pages[1:3])
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    press("Next: open the report")
    assert [Path(url.toLocalFile()) for url in opened] == [tmp_path / "report.pdf"]


def test_a_question_says_what_it_lacks_and_leads_there(planner):
    planner.open(make_study(two_way((1, 2, 1)), {(1, 2): 10}))
    planner.go_to("Run")
    step = planner.view.run
    assert [name for name in ("assign", "design", "validate") if step.questions[name].property("ready")] == ["assign"]
    planner.press(next(one for one in step.findChildren(QPushButton) if one.text() == "Add lines"))
    assert planner.view.step is planner.view.projects
    assert planner.view.projects.kind.currentData() == "BRT and bus lines"


def test_a_file_whose_role_is_taken_waits_to_be_placed(planner, tmp_path):
    census, roads = invented_town(tmp_path)
    later = write_text(tmp_path / "forecast.csv", census.read_text().replace("5000", "6000"))
    planner.press("Import your network…")
    wizard = planner.dialog()
    planner.choose_files(wizard, census, later, roads)
    assert [box.currentData() for box in wizard.files.roles.values()] == ["zones", "", "network"]
    planner.choose(wizard.files.roles[later], "zones")
    planner.wait_for_preview(wizard)
    assert [box.currentData() for box in wizard.files.roles.values()] == ["", "zones", "network"]
    assert wizard.study.zones["population"].max() == 6000


def test_import_pressed_while_a_change_is_read_imports_that_change(planner, tmp_path):
    planner.press("Import your network…")
    wizard = planner.dialog()
    planner.choose_files(wizard, *invented_town(tmp_path))
    planner.wait_for_preview(wizard)
    planner.type(wizard.files.currency, "CHF")
    assert wizard.is_reading
    planner.press(wizard.import_button)
    planner.qtbot.waitUntil(lambda: planner.window.view is not None, timeout=PATIENCE_MS)
    assert planner.study.info.cost_unit == "million CHF"


def test_two_clicks_take_the_route_between_them(planner):
    places = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (2, 1), 5: (3, 0)}
    planner.open(make_study(two_way((1, 2, 1), (2, 3, 1), (3, 4, 1), (3, 5, 1)), {(1, 4): 10}, places=places))
    planner.go_to("Projects")
    planner.choose(planner.view.projects.page.reach, "route")
    for row in (0, 4):
        planner.click_on(planner.study.links.geometry[row], zoom=False)
    assert planner.study.projects["link_id"].tolist() == list("123456")
