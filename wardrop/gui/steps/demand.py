"""Step 2: zones and trips."""

from wardrop.core.registry import MODELS
from wardrop.core.result import Figure
from wardrop.core.wording import listed, rounded
from wardrop.gui.editors.classes_and_periods import SegmentsDialog
from wardrop.gui.forms.model_runner import ModelRunner
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.page import Page
from wardrop.gui.steps.count_path import CountPath
from wardrop.gui.widgets import Slot, button, column, label, set_notice, tiles
from wardrop.gui.workspace import TableKey, Workspace
from wardrop.network.segments.names import TABLES, is_divided
from wardrop.network.segments.totals import trips_by, trips_unit
from wardrop.network.zones.maps import DEMAND_MAP

NODES_PER_ZONE = 15
MAX_PROPOSED_ZONES = 200


class DemandStep(Page):
    title = "Demand"

    def __init__(self, workspace: Workspace, canvas: MapCanvas) -> None:
        super().__init__(workspace, canvas)
        self._figures = Slot()
        self.notice = label(role="warning")
        load = button("Load zones, trips or counts…", workspace.import_wanted.emit)
        about = "For a first look, when you have no population figures. You can check the zones before they are made."
        self.zones_button = button("No such file? Make zones from the roads…", self._make_zones, tip=about)
        self.segments = label(role="hint")
        tip = "Divide the trips into cars and trucks, or into parts of the day."
        edit = button("Classes and periods…", lambda: SegmentsDialog(self, workspace).open(), "link", tip)
        self.count_path = CountPath(workspace)
        layout = column(self._figures, self.segments, self.notice, load, self.zones_button, edit, self.count_path)
        if models := [model for model in MODELS.values() if model.step == "demand"]:
            self.runner = ModelRunner(workspace, models, "Make trips")
            layout.addLayout(column(label("No trip table?", "heading"), self.runner))
        layout.addStretch(1)
        self.setLayout(layout)

    def enter(self) -> None:
        self.workspace.show(DEMAND_MAP)
        self.workspace.table_wanted.emit(TableKey("demand"))
        self.refresh()

    def refresh(self) -> None:
        study = self.workspace.study
        counts = study.counts()
        trips = Figure(
            label="Trips per hour" if trips_unit(study, {}) == "veh/h" else "Trips in all", value=counts["trips"]
        )
        self._figures.fill(tiles([Figure(label="Zones", value=counts["zones"]), trips]))
        totals = {noun: trips_by(study, noun) for noun in TABLES if is_divided(study)}
        lines = [
            f"By {noun}: {listed(f'{name} {rounded(total)}' for name, total in parts.items())}."
            for noun, parts in totals.items()
            if len(parts) > 1
        ]
        set_notice(self.segments, "\n".join(lines))
        self.count_path.refresh()
        self.zones_button.setVisible(study.zones.empty and not study.links.empty)
        missing = "The study has no trips yet. Load a trip table, or make one from zones."
        missing = (
            "The study has no zones yet. Load zones, a population table or a trip table."
            if study.zones.empty
            else missing
        )
        set_notice(self.notice, "" if counts["trips"] else missing)

    def _make_zones(self) -> None:
        count = len(self.workspace.study.nodes) // NODES_PER_ZONE
        self.workspace.import_proposed.emit({"generate_zones": min(max(count, 2), MAX_PROPOSED_ZONES)})
