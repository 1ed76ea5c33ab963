"""Follows docs/tutorial.md word for word. docs/make_screenshots.py runs it to take that page's pictures."""

import os
import re
from pathlib import Path

import pypdf
import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAbstractButton, QComboBox, QInputDialog, QLabel, QLineEdit, QMenu, QTabBar

import wardrop

PAGE = Path(__file__).parents[2] / "docs" / "tutorial.md"


class Reader:
    """Holds the page to what the window shows: each name in bold, and each sentence that it quotes."""

    def __init__(self, planner):
        self.planner = planner
        self.sections = re.split(r"^## [0-9]\. ", PAGE.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]
        self.seen = set()

    def look(self, picture=""):
        window = self.planner.window
        self.planner.settle()
        shown = [widget for widget in window.findChildren((QAbstractButton, QLabel)) if widget.isVisible()]
        self.seen |= {widget.text() for widget in shown}
        self.seen |= {field.placeholderText() for field in window.findChildren(QLineEdit) if field.isVisible()}
        self.seen |= {box.currentText() for box in window.findChildren(QComboBox) if box.isVisible()}
        self.seen |= {bar.tabText(at) for bar in window.findChildren(QTabBar) for at in range(bar.count())}
        self.seen |= {
            action.text().replace("&", "") for menu in window.findChildren(QMenu) for action in menu.actions()
        }
        if picture and (folder := os.environ.get("WARDROP_PICTURES")):
            chart = self.planner.view.results.chart
            self.planner.qtbot.waitUntil(lambda: chart.is_drawn or chart.visibleRegion().isEmpty(), timeout=60_000)
            self.planner.qtbot.wait(500)
            window.grab().save(f"{folder}/{picture}.png")

    def finish_section(self, picture=""):
        self.look(picture)
        text = " ".join(self.sections.pop(0).split())
        names = {re.sub(r" \([^)]*\)$", "", one) for one in self.seen} | self.seen
        assert set(re.findall(r"\*\*(.+?)\*\*", text)) - names == set()
        assert [quote for quote in re.findall(r'"(.+?)"', text) if not any(quote in one for one in self.seen)] == []
        self.seen = set()

    def keep_as(self, name):
        self.planner.monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: (name, True))
        self.planner.press("Keep as…")
        self.planner.settle()

    def find(self, words):
        self.planner.type(self.planner.window.menus.search, words)
        self.planner.settle()


def test_the_tutorial_can_be_followed_word_for_word(planner, tmp_path):
    reader = Reader(planner)

    def view():
        return planner.view

    planner.window.open_example("town")
    planner.settle()
    planner.go_to("Demand")
    reader.finish_section()

    planner.go_to("Run")
    reader.look("tutorial-questions")
    planner.ask("assign")
    reader.look()
    planner.run("assign")
    reader.keep_as("Today")
    reader.finish_section("tutorial-traffic")

    links = planner.study.links.set_index("link_id").geometry
    reader.find("link 620")
    planner.tool("users")
    planner.click_on(links["620"], Qt.KeyboardModifier.ShiftModifier, zoom=False)
    planner.settle()
    planner.tool("fit")
    today = planner.study.results["Today"].table("links").set_index("link_id")["flow"]
    users = view().results.result
    assert users["trips"] == pytest.approx(today[users["link_ids"]].sum(), rel=0.005)
    reader.finish_section("tutorial-users")

    planner.go_to("Projects")
    reader.find("link 790")
    planner.press("Widen links")
    planner.choose(view().projects.page.reach, "link")
    planner.click_on(links["790"], zoom=False)
    planner.type(view().projects.page.fields["project"], "Quay lanes")
    planner.type(view().projects.page.fields["cost"], 1)
    added = planner.study.projects.query("project == 'Quay lanes'")
    assert (len(added), added["cost"].sum(), "790" in added["link_id"].tolist()) == (2, 1, True)
    reader.finish_section("tutorial-project")

    planner.go_to("Run")
    reader.look()
    planner.ask("design")
    reader.look()
    large = planner.run("design", budget=40)
    planner.tool("fit")
    reader.keep_as("Budget 40")
    reader.finish_section("tutorial-plan")

    small = planner.run("design", budget=20)
    reader.keep_as("Budget 20")
    menu = view().results.run_buttons.compare.menu()
    menu.aboutToShow.emit()
    reader.look()
    next(action for action in menu.actions() if action.text().endswith("Budget 40")).trigger()
    planner.settle()
    change = view().results.result["indicators"][0]["change"]
    assert change == pytest.approx((small["total_travel_time"] - large["total_travel_time"]) / 60)
    reader.finish_section("tutorial-compare")

    planner.choose(view().results.run_choice, "Budget 40")
    reader.look()
    planner.press("Appraise it…")
    reader.look()
    planner.press("Run")
    planner.settle()
    assert view().results.result["selected"] == large["selected"]
    reader.finish_section()

    planner.press("Export report…")
    reader.look()
    planner.will_choose(tmp_path / "report.pdf")
    planner.press("Export…")
    planner.settle()
    first_page = " ".join(pypdf.PdfReader(tmp_path / "report.pdf").pages[0].extract_text().split())
    assert all(name in first_page for name in large["selected"])
    planner.will_choose(tmp_path / "town.gpkg")
    planner.tool("save")
    assert {"Today", "Budget 40", "Budget 20"} < set(wardrop.open_study(tmp_path / "town.gpkg").results)
    reader.finish_section()
    assert reader.sections == []
