"""Choosing what to export."""

from typing import Any

import numpy as np
from PyQt5.QtWidgets import QCheckBox, QDialog, QWidget

from wardrop.core.registry import SCHEMAS
from wardrop.core.result import Result
from wardrop.gui.forms.settings_form import SeveralField, form_layout
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.widgets import button, column, combo, label, refill, row
from wardrop.gui.workspace import Workspace
from wardrop.network.study import INPUTS
from wardrop.reporting.exports.export import (
    PAPER_NAMES,
    ExportOptions,
    chosen_results,
    export_losses,
    handouts,
    runs_with,
    workbooks,
)

# The text, the file's ending, and which choices apply.
KINDS = {
    "report": ("Report (PDF)", ".pdf", ("runs", "paper")),
    "word report": ("Report (Word)", ".docx", ("runs", "paper")),
    "html report": ("Report (one HTML file)", ".html", ("runs",)),
    "web map": ("Interactive map (HTML)", ".html", ("runs",)),
    "png": ("This map (PNG)", ".png", ("paper", "portrait", "in_view")),
    "pdf": ("This map (PDF)", ".pdf", ("paper", "portrait", "in_view")),
    "svg": ("This map (SVG)", ".svg", ("paper", "portrait", "in_view")),
    "xlsx": ("All tables (Excel workbook)", ".xlsx", ()),
    "gpkg": ("All tables (GeoPackage)", ".gpkg", ()),
    "csv": ("One table (CSV)", ".csv", ("table",)),
    "geojson": ("One table (GeoJSON)", ".geojson", ("table",)),
    "shp": ("One table (shapefile)", ".shp", ("table",)),
    "gpx": ("This map's lines and points (GPX)", ".gpx", ()),
    "omx": ("Skims (OMX)", ".omx", ()),
    "gmns": ("The network (GMNS folder)", ".gmns", ()),
    **{name: (f"Inputs of the {name} model (workbook to edit)", ".xlsx", ()) for name in workbooks()},
    **{f"handout {name}": (f"{title} (PDF)", ".pdf", ()) for name, (title, _) in handouts().items()},
}


class ExportDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, canvas: MapCanvas, kind: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self.setMinimumWidth(440)
        self.workspace = workspace
        self.canvas = canvas
        self.in_view = QCheckBox("Only the part in view")
        self.in_view.setChecked(not canvas.follows_extent)
        results = chosen_results(workspace.study, ExportOptions())
        self.kind = combo((name, text) for name, (text, _, _) in KINDS.items())
        current = [result.key for result in results if not workspace.study.changed_inputs(result)]
        self.runs = SeveralField(
            {one.key: one.heading + " (out of date)" * (one.key not in current) for one in results}
        )
        self.runs.set_value(current or [result.key for result in results])
        self.paper = combo()
        self.table = combo()
        self.portrait = QCheckBox("Portrait")
        self._about = label(role="hint")
        self._source = ""
        self._form = form_layout()
        self._form.addRow("Format", self.kind)
        for name, text in (
            ("runs", "Runs"),
            ("table", "Table"),
            ("paper", "Paper"),
            ("portrait", " "),
            ("in_view", " "),
        ):
            self._form.addRow(text, getattr(self, name))
        self.export_button = button("Export…", self.accept, "primary")
        self.export_button.setDefault(True)
        self.setLayout(
            column(
                self._form, self._about, None, row(None, button("Cancel", self.reject), self.export_button), margin=14
            )
        )
        self.kind.setCurrentIndex(self.kind.findData(kind))
        self.kind.currentIndexChanged.connect(lambda _: self._show_choices())
        self.table.activated.connect(lambda _: self._show_losses())
        self._show_choices()

    @property
    def ending(self) -> str:
        return KINDS[self.kind.currentData()][1]

    def options(self) -> dict[str, Any]:
        kind = self.kind.currentData()
        workspace = self.workspace
        if kind in workbooks():
            return {"model": kind}
        if kind.startswith("handout"):
            shown = workspace.result
            return {"handout": True, "run": [shown.key] if shown and shown.model in handouts() else []}
        if kind == "gpx":
            key = workspace.result.key if workspace.result else INPUTS
            return {"run": [key], "map": workspace.view.name, "frame": workspace.frame or None}
        if kind == "gmns":
            return {}
        if kind == "omx":
            return {"run": [run.key]} if (run := self._run_with_skims()) else {}
        asked = KINDS[kind][2]
        options: dict[str, Any] = {
            "run": [workspace.result.key if workspace.result else INPUTS],
            "report": kind == "html report",
        }
        if "runs" in asked:
            options["run"] = self.runs.value() or [INPUTS]
        if "paper" in asked:
            options["paper"] = self.paper.currentData()
        if "portrait" in asked:
            options |= {
                "portrait": self.portrait.isChecked(),
                "map": workspace.view.name,
                "frame": workspace.frame or None,
                "basemap": self.canvas.shows_basemap,
                "show": [drawing.layer.title for drawing in self.canvas.shown()],
                "hide": [d.layer.title for d in workspace.scene.drawings if not self.canvas.is_shown(d)],
            }
        if "in_view" in asked and self.in_view.isChecked():
            options["extent"] = (
                workspace.scene.plane.unplace(np.reshape(self.canvas.view.bounds, (2, 2))).ravel().tolist()
            )
        if "table" in asked:
            options["table"] = self.table.currentData()
        return options

    def _show_choices(self) -> None:
        kind = self.kind.currentData()
        study = self.workspace.study
        result = self.workspace.result
        asked = KINDS[kind][2]
        for name in ("runs", "table", "paper", "portrait", "in_view"):
            field = getattr(self, name)
            for widget in (field, self._form.labelForField(field)):
                widget.setVisible(name in asked)
        papers = ("A4", "Letter") if "runs" in asked else PAPER_NAMES
        refill(self.paper, [(paper, paper) for paper in papers], self.paper.currentData() or "A4")
        tables = {
            name: (schema.title, study.tables[name]) for name, schema in SCHEMAS.items() if len(study.tables[name])
        }
        if result is not None:
            tables = {name: (table.title, table.data) for name, table in result.tables.items()}
        refill(
            self.table, [(name, title) for name, (title, data) in tables.items() if kind == "csv" or "geometry" in data]
        )
        about = f"From what the window shows now: {result.heading if result else 'the inputs'}."
        if kind == "omx":
            about = f"From {run.heading}." if (run := self._run_with_skims()) else "First run a traffic assignment."
        self._source = "" if "runs" in asked or kind in (*workbooks(), "gmns") else about
        self._show_losses()

    def _show_losses(self) -> None:
        result = self.workspace.result
        options = ExportOptions(run=(result.key if result else INPUTS,), table=self.table.currentData())
        losses = export_losses(self.workspace.study, self.ending, options)
        self._about.setText("\n\n".join(filter(None, [self._source, *losses])))
        # Qt would cut wrapped text short on a small screen.
        self.setMinimumHeight(max(self.heightForWidth(self.minimumWidth()), 0))

    def _run_with_skims(self) -> Result | None:
        """The one shown, or else the latest."""
        runs = runs_with(self.workspace.study, "skims")
        return next((run for run in runs if run is self.workspace.result), runs[-1] if runs else None)
