"""Candidate road projects: click them on the map, and edit them."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from PyQt5.QtCore import QPoint, Qt
from PyQt5.QtWidgets import QCheckBox, QLineEdit, QListWidget, QMenu, QSizePolicy, QToolButton, QWidget

from wardrop.assignment.road.model import ASSIGN
from wardrop.core.arrays import Ints
from wardrop.core.errors import InputError
from wardrop.core.wording import number, quoted
from wardrop.gui.editors.project_saving import ProjectSaving
from wardrop.gui.editors.upgrade_menu import UpgradeMenu
from wardrop.gui.forms.model_runner import RunnerDialog
from wardrop.gui.forms.published_costs import PublishedCosts
from wardrop.gui.forms.settings_form import form_layout
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.map.junction_tool import JunctionTool
from wardrop.gui.map.link_tools import NewRoadTool
from wardrop.gui.map.stretch_tool import REACHES, StretchTool
from wardrop.gui.page import Page, Question
from wardrop.gui.widgets import button, column, combo, label, panel, row, tooltip
from wardrop.gui.workspace import TableKey, Workspace
from wardrop.network.geometry import Points
from wardrop.network.io.numbers import typed_number
from wardrop.network.projects import edits as project_edits
from wardrop.network.projects.extents import road_extents
from wardrop.network.projects.junction_work import JUNCTION_KINDS
from wardrop.network.projects.link_changes import current_changes, named_projects, unit_cost
from wardrop.network.projects.maps import PROJECTS_MAP
from wardrop.network.projects.schema import BUILD, JUNCTION_ACTIONS
from wardrop.network.projects.stretches import in_both_directions
from wardrop.network.projects.upgrades import add_upgrade
from wardrop.network.roads.links.defaults import with_assumed_lanes
from wardrop.network.running import current_run
from wardrop.network.study import Study
from wardrop.optimization.road_design.model import SUGGEST
from wardrop.reporting.maps.study_maps import PROJECTS_ON_TRAFFIC

PROJECT_LIST = TableKey("project_list")
# In pixels. The menu of upgrades stands clear of the junction.
MENU_OFFSET = 24
WORKS = {"widen": "Add a lane", "narrow": "Remove a lane", "speed": "Raise the speed", "close": "Close the road"}
BUTTONS = {"widen": "Widen links", "narrow": "Narrow links", "speed": "Speed up links", "close": "Close links"}
FIELDS = {
    "project": ("Name", "How the project is named on maps and in reports."),
    "cost": ("Cost", "The cost of the whole project. Empty it to have it estimated from length and the unit cost."),
    "lanes": ("Lanes", "In each direction, once it is built. The capacity and an estimated cost follow."),
    "capacity": ("Capacity (veh/h)", "Vehicles per hour in each direction, once it is built."),
    "speed": ("Speed (km/h)", "The free-flow speed, once it is built."),
}


class RoadProjects(Page):
    def __init__(self, workspace: Workspace, canvas: MapCanvas) -> None:
        super().__init__(workspace, canvas)
        self.current = ""
        self._names = list[str]()
        stretch_tool = StretchTool(workspace, canvas, self._take_links)
        self.link_button = self.tool_button(BUTTONS["widen"], stretch_tool)
        self.reach = combo(REACHES.items())
        self.reach.setToolTip(tooltip("What a click on the map takes."))
        self.reach.currentIndexChanged.connect(lambda _: stretch_tool.set_reach(self.reach.currentData()))
        self.reach.currentIndexChanged.connect(lambda _: canvas.update())
        self.selected_button = button("", lambda: self._take_links(workspace.selection.rows, False))
        self.traffic_button = button(
            "Show today's congestion", lambda: workspace.run_asked.emit(ASSIGN.name, {}), "link", ASSIGN.purpose
        )
        self.road_button = self.tool_button("New road", NewRoadTool(workspace, canvas, self._take_nodes))
        hint = "Click a junction, and choose its upgrade. Shift-click adds to the project."
        self.junction_button = self.tool_button("Junction", JunctionTool(workspace, canvas, hint, self._take_junction))
        self.upgrades = UpgradeMenu(self, workspace, canvas)
        self.work = combo(WORKS.items())
        self.both_ways = QCheckBox("Both directions")
        self.work.setToolTip(tooltip("What a project on the links that you click would do."))
        self.work.currentIndexChanged.connect(lambda _: self.link_button.setText(BUTTONS[self.work.currentData()]))
        self.both_ways.setChecked(True)
        self.list = QListWidget()
        self.list.setMinimumHeight(90)
        self.list.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setAlternatingRowColors(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.currentRowChanged.connect(self._listed)
        # The details below take more or less room as the saving is worked out.
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.verticalScrollBar().rangeChanged.connect(lambda *_: self.list.scrollTo(self.list.currentIndex()))
        self.list.itemDoubleClicked.connect(lambda _: workspace.zoom_to_selection())
        self.unit_cost = QLineEdit()
        self._unit_cost_name = label()
        self.unit_cost.setToolTip(tooltip("The price of a lane-kilometre, for projects with no cost of their own."))
        self.unit_cost.setMaximumWidth(70)
        self.unit_cost.editingFinished.connect(self._unit_cost_typed)
        self.published = PublishedCosts(lambda: workspace.study.info.cost_unit)
        self.published.chosen.connect(self._set_unit_cost)
        self.details = self._details()
        self._suggest = RunnerDialog(self, workspace, SUGGEST, "Suggest")
        self.more = row(
            button("Suggest…", self.offer_suggestions, tip=SUGGEST.purpose),
            button("Load a table…", workspace.import_wanted.emit),
        )
        tools = [row(self.link_button, self.road_button, self.junction_button), row(self.work, self.both_ways)]
        tools += [row(self.reach), row(self.selected_button), row(self.traffic_button)]
        self.setLayout(
            column(
                *tools, self.list, self.details, row(self._unit_cost_name, self.unit_cost, self.published), self.more
            )
        )
        self.layout().setStretchFactor(self.list, 1)
        workspace.selection_changed.connect(self._follow_map)

    def enter(self) -> None:
        self.workspace.table_wanted.emit(TableKey("projects"))
        self.refresh()
        self.saving.prepare()
        if not self._names:
            self.link_button.click()

    def question(self) -> Question | None:
        return ("design", {}) if len(self.workspace.study.projects) else None

    def offer_suggestions(self) -> None:
        self._suggest.open()

    def refresh(self) -> None:
        study = self.workspace.study
        traffic = current_run(study, ASSIGN.name)
        self.workspace.show(PROJECTS_ON_TRAFFIC if traffic else PROJECTS_MAP, traffic)
        self.traffic_button.setVisible(traffic is None and not study.demand.empty)
        self._offer_selected()
        try:
            changes = current_changes(study) if len(study.projects) else study.projects.assign(kind="", lane_km=0.0)
        except InputError as error:
            changes = study.projects.assign(kind="", lane_km=0.0)
            self.workspace.said.emit(str(error))
        projects = changes.groupby("project", sort=False)["cost"].sum().reset_index()
        self._changes = changes
        self._names = list(projects["project"])
        self.list.blockSignals(True)
        self.list.clear()
        for place, (name, cost) in enumerate(zip(self._names, projects["cost"], strict=True), 1):
            self.list.addItem(f"{place}. {name}  ·  {study.info.priced(cost)}")
        self.list.setCurrentRow(self._names.index(self.current) if self.current in self._names else -1)
        self.list.blockSignals(False)
        self._unit_cost_name.setText(study.info.fill("Unit cost ({cost} per lane-{length})"))
        self.unit_cost.setText(number(unit_cost(study, changes)))
        self._show_details()

    def choose(self, name: str) -> None:
        self.current = name
        self.refresh()
        self._listed(self.list.currentRow())

    def _details(self) -> QWidget:
        form = form_layout()
        self.fields = {name: QLineEdit() for name in FIELDS}
        for name, field in self.fields.items():
            field.setToolTip(tooltip(FIELDS[name][1]))
            field.editingFinished.connect(partial(self._typed, name))
            form.addRow(FIELDS[name][0], field)
        self._about = label(role="hint")
        self.saving = ProjectSaving(self.workspace)
        self._form = form
        self.rules = QToolButton()
        self.rules.setText("Rules ")
        self.rules.setToolTip(tooltip("Say that the project must be built, needs others, or rules others out."))
        self.rules.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.rules.setMenu(QMenu(self))
        self.rules.menu().aboutToShow.connect(self._fill_rules)
        self.delete_button = button("Delete", self._delete)
        return panel(column(form, self._about, self.saving, row(self.rules, None, self.delete_button)))

    def _rows(self) -> pd.DataFrame:
        return self._changes[self._changes["project"] == self.current]

    def _show_details(self) -> None:
        rows = self._rows()
        info = self.workspace.study.info
        if rows.empty:
            self.details.hide()
            return
        self.saving.follow(self.current)
        self.details.show()
        estimated = bool(rows["cost_estimated"].any())
        known = info.units.minutes and info.units.kilometres
        speed = (60 * rows["length"] / rows["free_flow_time"]).round() if known else pd.Series([np.nan])
        texts = {"project": self.current, "cost": number(rows["cost"].sum())}
        for name, values in (("lanes", rows["lanes"]), ("capacity", rows["capacity"].round()), ("speed", speed)):
            low, high = (number(value) if np.isfinite(value) else "" for value in (values.min(), values.max()))
            texts[name] = low if low == high else ""
            self.fields[name].setPlaceholderText("" if low == high else f"{low} to {high}")
        for name, text in texts.items():
            self.fields[name].setText(text)
            self.fields[name].setCursorPosition(0)
        self.fields["project"].setToolTip(tooltip(self.current))
        self.fields["speed"].setEnabled(known)
        links = int((~rows["action"].isin(JUNCTION_ACTIONS)).sum())
        for name in ("lanes", "capacity", "speed"):
            self.fields[name].setVisible(links > 0)
            self._form.labelForField(self.fields[name]).setVisible(links > 0)
        self._form.labelForField(self.fields["cost"]).setText(f"Cost ({info.cost_unit})" if info.cost_unit else "Cost")
        work = ", ".join(rows["kind"].unique()).capitalize()
        notes = [f"{work}."]
        if links == len(rows) and not rows["kind"].isin(JUNCTION_KINDS).all():
            extent = road_extents(self.workspace.study, rows, rows["project"]).iloc[0]
            notes = [f"{work} along {number(extent['length'], 2)} {info.units.length}, {extent['directions']}."]
        if with_assumed_lanes(self.workspace.study, rows["link_id"]):
            notes.append("Today's lanes are partly assumed.")
        notes += ["The cost is estimated."] * estimated + ["Must be built."] * bool(rows["must_build"].any())
        notes += [
            f"{rule.capitalize()} {'; '.join(named)}."
            for rule in ("requires", "excludes")
            if (named := self._named(rule))
        ]
        self._about.setText(" ".join(notes))

    def _named(self, rule: str) -> list[str]:
        return list(dict.fromkeys(name for cell in self._rows()[rule] for name in named_projects(cell, self._names)))

    def _fill_rules(self) -> None:
        menu = self.rules.menu()
        menu.clear()

        def offer(where: QMenu, text: str, is_on: bool, **values: Any) -> None:
            action = where.addAction(text.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(is_on)
            action.triggered.connect(lambda _checked: self._edit("change of rules", **values))

        must = bool(self._rows()["must_build"].any())
        offer(menu, "Must be built", must, must_build=not must)
        for rule in ("requires", "excludes"):
            named = self._named(rule)
            others = menu.addMenu(rule.capitalize())
            for name in (name for name in self._names if name != self.current):
                toggled = [one for one in named if one != name] if name in named else [*named, name]
                offer(others, name, name in named, **{rule: "; ".join(toggled)})

    def _edit(self, what: str, **values: Any) -> None:
        change = partial(project_edits.edit_project, name=self.current, **values)
        self.workspace.edit_soon(what, change, self._restore_if_refused)

    def _restore_if_refused(self, is_made: bool) -> None:
        if not is_made:
            self.refresh()

    def _typed(self, name: str) -> None:
        field = self.fields[name]
        if not field.isModified():
            return
        field.setModified(False)
        text = field.text().strip()
        if name == "project":
            old = self.current
            rename = partial(project_edits.rename_project, name=old, new_name=text)
            self.workspace.edit_soon("rename", rename, lambda is_made: self.choose(text if is_made else old))
        elif isinstance(value := typed_number(text) if text else np.nan, str):
            self.workspace.refused.emit(f"{FIELDS[name][0]}: {quoted(text)} is not a number. Type a plain number.")
            self._show_details()
        else:
            self._edit(f"change of {name}", **{name: value})

    def _unit_cost_typed(self) -> None:
        if self.unit_cost.isModified():
            self.unit_cost.setModified(False)
            rate = typed_number(self.unit_cost.text()) if self.unit_cost.text().strip() else None
            self._set_unit_cost(-1.0 if isinstance(rate, str) else rate)

    def _set_unit_cost(self, rate: float | None) -> None:
        change = partial(project_edits.with_unit_cost, rate=rate)
        self.workspace.edit_soon("change of unit cost", change, self._restore_if_refused)

    def _delete(self) -> None:
        self.workspace.edit_soon("deletion of a project", partial(project_edits.remove_project, name=self.current))

    def _listed(self, index: int) -> None:
        self.workspace.select(PROJECT_LIST, [index] if index >= 0 else [])

    def _offer_selected(self) -> None:
        """Such as those that a search found."""
        selection = self.workspace.selection
        self.selected_button.setVisible(selection.table.name == "links" and selection.rows.size > 1)
        self.selected_button.setText(f"Make a project of the {selection.rows.size:,} selected links")

    def _follow_map(self) -> None:
        selection = self.workspace.selection
        self._offer_selected()
        if selection.table == PROJECT_LIST and selection.rows.size and selection.rows[0] < len(self._names):
            self.current = self._names[selection.rows[0]]
            self.list.blockSignals(True)
            self.list.setCurrentRow(int(selection.rows[0]))
            self.list.blockSignals(False)
            self._show_details()
            self.list.scrollTo(self.list.currentIndex())

    def _take_links(self, rows: Ints, adding: bool) -> None:
        shown = self.workspace.study
        ids = in_both_directions(shown, rows) if self.both_ways.isChecked() else list(shown.links["link_id"].iloc[rows])
        self.workspace.finish_edit()
        extends = adding and len(self._rows()) > 0 and not (self._rows()["action"] == BUILD).any()
        name = self.current if extends else ""
        work = self.work.currentData()
        self._add("project", lambda study: project_edits.add_link_project(study, ids, work, name))

    def _take_nodes(self, start: str, end: str, bends: list[Points]) -> None:
        both_ways = self.both_ways.isChecked()
        self._add("new road", lambda study: project_edits.add_road(study, start, end, both_ways=both_ways, bends=bends))

    def _take_junction(self, node: int, pixel: Points, adding: bool) -> None:
        name = self.current if adding and len(self._rows()) else ""
        self.upgrades.fill(node, lambda upgrade: self._add("project", lambda study: add_upgrade(study, upgrade, name)))
        self.upgrades.popup(self.canvas.mapToGlobal(QPoint(*map(int, pixel + MENU_OFFSET))))

    def _add(self, what: str, make: Any) -> None:
        names: list[str] = []

        def change(study: Study) -> Study:
            study, name = make(study)
            names.append(name)
            return study

        def show(is_made: bool) -> None:
            if is_made and names[-1] in self._names:
                self._listed(self._names.index(names[-1]))

        self.workspace.edit_soon(what, change, show)
