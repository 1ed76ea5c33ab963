"""Transit lines: draw them on the map, and edit them and their stations."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from PyQt5.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QListWidget, QMenu, QToolButton, QWidget

from wardrop.core.wording import counted, number, quoted
from wardrop.gui.editors.line_tools import DrawLineTool, StationTool
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.page import Page, Question
from wardrop.gui.widgets import button, column, combo, label, panel, row, tooltip
from wardrop.gui.workspace import TableKey, Workspace
from wardrop.network.geometry import Points, length_km
from wardrop.network.io.numbers import typed_number
from wardrop.network.projects.link_changes import named_projects
from wardrop.network.study import Study
from wardrop.network.transit import edits
from wardrop.network.transit.lines import candidate_costs
from wardrop.network.transit.maps import LINES_MAP

LINES = TableKey("lines")
FIELDS = {
    "headway": ("Headway (min)", "The time between buses."),
    "speed": ("Speed (km/h)", "Between stations. For a line from GTFS, leave it empty to keep the timetable."),
    "dwell": ("Dwell (s)", "The stop at each station."),
    "capacity": ("Places per bus", "Seated and standing."),
    "seats": ("Seats per bus", "The crowding grade goes by riders per seat."),
    "standing_area": ("Standing (m²)", "For the crowding score. If empty, it is the standing places at 6 per m²."),
    "cost": ("Cost", "Of the whole line, with its buses. Empty it to have it estimated from its length."),
    "build_years": ("Years to build", "The least time that building takes."),
}
SWITCHES = {
    "two_way": ("Both directions", "Buses also run back along the same route."),
    "takes_lane": ("Takes a lane", "Cars lose a lane wherever the road has more than one."),
}


class TransitLines(Page):
    def __init__(self, workspace: Workspace, canvas: MapCanvas) -> None:
        super().__init__(workspace, canvas)
        self.current = ""
        self._rows = list[int]()
        self.draw_button = self.tool_button("Draw a line", DrawLineTool(workspace, canvas, self._take_route))
        self.station_button = self.tool_button("Edit stations", StationTool(workspace, canvas, lambda: self.current))
        self.kind = combo([(False, "Candidate BRT"), (True, "Runs today")])
        self.kind.setToolTip(tooltip("What the line that you draw is."))
        self.spacing = QLineEdit(number(edits.STATION_SPACING))
        self.spacing.setToolTip(tooltip("The distance between the stations of a new line, in metres."))
        self.spacing.setFixedWidth(55)
        self.list = QListWidget()
        self.list.setMinimumHeight(70)
        self.list.currentRowChanged.connect(lambda at: workspace.select(LINES, self._rows[at : at + 1]))
        self.list.itemDoubleClicked.connect(lambda _: workspace.zoom_to_selection())
        self.details = self._details()
        options = row(self.kind, label("Stations every (m)", wrap=False), self.spacing)
        load = button("Load lines or GTFS…", workspace.import_wanted.emit)
        self.setLayout(column(row(self.draw_button, self.station_button), options, self.list, self.details, load))
        self.layout().setStretchFactor(self.list, 1)
        workspace.selection_changed.connect(self._follow_map)

    def enter(self) -> None:
        self.workspace.show(LINES_MAP)
        self.workspace.table_wanted.emit(LINES)
        self.choose(self.current)
        if not self._rows:
            self.draw_button.click()

    def question(self) -> Question | None:
        study = self.workspace.study
        return ("brt" if study.candidates("lines") else "transit", {}) if len(study.lines) else None

    def refresh(self) -> None:
        study = self.workspace.study
        lines = study.lines.sort_values("existing", kind="stable")
        costs = candidate_costs(study)[0]
        self._rows = list(lines.index)
        self.list.blockSignals(True)
        self.list.clear()
        info = self.workspace.study.info
        self.list.addItems(f"{n}  ·  {info.priced(costs[n]) if n in costs else 'runs today'}" for n in lines["line"])
        self.list.blockSignals(False)
        self._show_details()

    def choose(self, name: str) -> None:
        self.current = name
        self.refresh()
        self.workspace.select(LINES, self._line().index)

    def _details(self) -> QWidget:
        grid = QGridLayout()
        self._labels = {name: label(text, wrap=False) for name, (text, _) in FIELDS.items()}
        grid.setSpacing(5)
        self.fields = {name: QLineEdit() for name in ("line", *FIELDS)}
        self.fields["line"].setToolTip(tooltip("How the line is named on maps and in reports."))
        for name, field in self.fields.items():
            field.editingFinished.connect(partial(self._typed, name))
        for index, (name, (_, tip)) in enumerate(FIELDS.items()):
            self.fields[name].setToolTip(tooltip(tip))
            self.fields[name].setMinimumWidth(40)
            grid.addWidget(self._labels[name], index // 2, 2 * (index % 2))
            grid.addWidget(self.fields[name], index // 2, 2 * (index % 2) + 1)
        self.switches = {name: QCheckBox(text) for name, (text, _) in SWITCHES.items()}
        for name, switch in self.switches.items():
            switch.setToolTip(tooltip(SWITCHES[name][1]))
            switch.clicked.connect(lambda is_on, name=name: self._edit("change of a line", **{name: is_on}))
        self._about = label(role="hint")
        self.excludes = QToolButton()
        self.excludes.setText("Excludes ")
        self.excludes.setToolTip(tooltip("Lines that cannot be built together with this one."))
        self.excludes.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.excludes.setMenu(QMenu(self))
        self.excludes.menu().aboutToShow.connect(self._fill_excludes)
        respace = button("Respace", self._respace, tip="Replace the stations with evenly spaced ones.")
        buttons = row(self.excludes, respace, None, button("Delete", self._delete))
        return panel(column(self.fields["line"], grid, row(*self.switches.values()), self._about, buttons))

    def _line(self) -> pd.DataFrame:
        lines = self.workspace.study.lines
        return lines[lines["line"] == self.current]

    def _show_details(self) -> None:
        found = self._line()
        study = self.workspace.study
        self.details.setVisible(not found.empty)
        self.station_button.setEnabled(not found.empty)
        self.list.blockSignals(True)
        self.list.setCurrentRow(self._rows.index(found.index[0]) if len(found) else -1)
        self.list.blockSignals(False)
        if found.empty:
            return
        line = found.iloc[0]
        for name, field in self.fields.items():
            field.setText(self.current if name == "line" else number(line[name]))
        for name, switch in self.switches.items():
            switch.setChecked(bool(line[name]))
        for name in ("cost", "build_years"):
            for widget in (self.fields[name], self._labels[name], self.excludes):
                widget.setVisible(not line["existing"])
        km = length_km(found.geometry.to_numpy(), study.crs)[0]
        stations = (study.stations["line"] == self.current).sum()
        notes = [f"{number(km, 1)} km, {counted(stations, 'station')}."]
        if not line["existing"] and np.isnan(line["cost"]):
            notes.append(f"The cost is estimated at {study.info.money(candidate_costs(study)[0][self.current])}.")
        self._about.setText(" ".join(notes + [f"Excludes {line['excludes']}."] * bool(line["excludes"])))

    def _fill_excludes(self) -> None:
        menu = self.excludes.menu()
        names = self.workspace.study.candidates("lines")
        menu.clear()
        named = named_projects(self._line()["excludes"].iloc[0], names)
        for name in (name for name in names if name != self.current):
            toggled = "; ".join([one for one in named if one != name] if name in named else [*named, name])
            action = menu.addAction(name.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(name in named)
            action.triggered.connect(lambda _checked, toggled=toggled: self._edit("change of rules", excludes=toggled))

    def _edit(self, what: str, **values: Any) -> None:
        if not self.workspace.edit(what, lambda study: edits.edit_line(study, self.current, **values)):
            self._show_details()

    def _typed(self, name: str) -> None:
        field = self.fields[name]
        if not field.isModified():
            return
        field.setModified(False)
        text = field.text().strip()
        old = self.current
        if name == "line":
            self.choose(text if self.workspace.edit("rename", lambda s: edits.rename_line(s, old, text)) else old)
        elif isinstance(value := typed_number(text) if text else np.nan, str):
            self.workspace.refused.emit(f"{FIELDS[name][0]}: {quoted(text)} is not a number. Type a plain number.")
            self._show_details()
        else:
            self._edit("change of a line", **{name: value})

    def _spacing(self) -> float:
        metres = typed_number(self.spacing.text())
        return np.nan if isinstance(metres, str) else metres

    def _respace(self) -> None:
        self.workspace.edit("respacing", lambda study: edits.space_stations(study, self.current, self._spacing()))

    def _delete(self) -> None:
        self.workspace.edit("deletion of a line", lambda study: edits.remove_line(study, self.current))

    def _follow_map(self) -> None:
        selection = self.workspace.selection
        tables = self.workspace.study.tables
        if self.isVisible() and selection.table in (LINES, TableKey("stations")) and selection.rows.size:
            self.current = tables[selection.table.name]["line"].iloc[selection.rows[0]]
            self.refresh()

    def _take_route(self, route: Points) -> None:
        def add(study: Study) -> Study:
            return edits.add_line(study, route, existing=self.kind.currentData(), spacing=self._spacing())[0]

        if self.workspace.edit("new line", add):
            self.choose(self.workspace.study.lines["line"].iloc[-1])
