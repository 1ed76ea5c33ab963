"""Stops, depots, tips and chargers: click them on the map, and edit them in the table."""

from functools import partial

from PyQt5.QtWidgets import QSpinBox

from wardrop.core.wording import counted, listed, number
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.map.tools import PlacesTool
from wardrop.gui.page import Page, Question
from wardrop.gui.widgets import button, column, combo, label, row, tooltip
from wardrop.gui.workspace import TableKey, Workspace
from wardrop.network.rounds import edits
from wardrop.network.rounds.from_waste import with_waste_plan
from wardrop.network.rounds.maps import DEPOTS, STOPS, STOPS_MAP
from wardrop.network.rounds.schema import KINDS, MAX_STOPS, ROUND_SCHEMAS, STOP


class CollectionRounds(Page):
    def __init__(self, workspace: Workspace, canvas: MapCanvas) -> None:
        super().__init__(workspace, canvas)
        self.add_buttons = {kind: self.tool_button(f"Add {kind}s", self._tool(kind)) for kind in (STOP, *KINDS)}
        self.count = QSpinBox()
        self.count.setRange(0, MAX_STOPS)
        self.count.setSingleStep(50)
        self.count.setSpecialValueText("its own points")
        self.count.setSuffix(" stops")
        self.count.setAccessibleName("Stops from the waste plan")
        self.count.setToolTip(tooltip("Spread the waste plan's tonnes over this many stops among the homes."))
        tip = "Its collection points become the stops, and its plants the tips."
        self.waste_button = button("From the waste plan", self._take_waste_plan, tip=tip)
        self.tables = combo((name, schema.title) for name, schema in ROUND_SCHEMAS.items())
        self.tables.activated.connect(lambda _: self._show_table())
        self.about = label(role="hint")
        stops, depots, tips, chargers = self.add_buttons.values()
        self.setLayout(
            column(
                row(stops, depots),
                row(tips, chargers),
                row(self.waste_button, self.count),
                button("Load…", workspace.import_wanted.emit),
                row(label("Edit the table", wrap=False), self.tables),
                self.about,
                None,
            )
        )

    def enter(self) -> None:
        self.workspace.show(STOPS_MAP)
        self.workspace.table_wanted.emit(TableKey(self.tables.currentData()))
        self.refresh()

    def question(self) -> Question | None:
        return ("rounds", {}) if len(self.workspace.study.tables["stops"]) else None

    def refresh(self) -> None:
        tables = self.workspace.study.tables
        kinds = tables["depots"]["kind"]
        stops = counted(len(tables["stops"]), "stop")
        stops += f" with {number(tables['stops']['amount'].sum(), 1)} t" * self.workspace.study.info.units.kilometres
        parts = [
            stops,
            *(counted((kinds == kind).sum(), kind) for kind in KINDS),
            counted(len(tables["fleet"]), "type") + " of truck",
        ]
        self.about.setText(f"{listed(parts)}. Click one on the map, and edit it in the table below.")

    def _tool(self, kind: str) -> PlacesTool:
        layer = STOPS if kind == STOP else DEPOTS
        add = partial(edits.add_place, kind=kind)
        move = partial(edits.move_place, table=layer.table)
        return PlacesTool(
            self.workspace,
            self.canvas,
            layer,
            add=add,
            move=move,
            remove=partial(edits.remove_place, table=layer.table),
            noun=kind,
        )

    def _take_waste_plan(self) -> None:
        count = self.count.value()
        self.workspace.edit_soon("stops from the waste plan", lambda study: with_waste_plan(study, count)[0])

    def _show_table(self) -> None:
        name = self.tables.currentData()
        if name == "fleet" and self.workspace.study.tables[name].empty:
            self.workspace.edit("usual fleet", lambda study: study.with_table(name, edits.usual_fleet()))
        self.workspace.table_wanted.emit(TableKey(name))
