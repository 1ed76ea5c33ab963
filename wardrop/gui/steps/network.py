"""Step 1: the network, and what its import found."""

from wardrop.gui.findings_list import FindingsList, finding_rows, finding_shapes
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.steps.step import Step
from wardrop.gui.widgets import Slot, column, label, tiles
from wardrop.gui.workspace import TableKey, Workspace
from wardrop.network.findings import Finding
from wardrop.network.result import Figure
from wardrop.reporting.study_maps import NETWORK_MAP, SITES_MAP


class NetworkStep(Step):
    title = "Network"

    def __init__(self, workspace: Workspace, canvas: MapCanvas) -> None:
        super().__init__(workspace, canvas)
        self._figures, self.findings = Slot(), FindingsList()
        self.findings.chosen.connect(self._show_finding)
        self.setLayout(column(self._figures, label("Checks at import", "heading"), self.findings))
        self.layout().setStretchFactor(self.findings, 1)

    def enter(self) -> None:
        self.workspace.show(SITES_MAP if self.workspace.study.links.empty else NETWORK_MAP)
        self.workspace.table_wanted.emit(
            TableKey(
                next(
                    (name for name in ("links", "sites", "toll_years") if len(self.workspace.study.tables[name])),
                    "links",
                )
            )
        )
        self.refresh()

    def refresh(self) -> None:
        study = self.workspace.study
        counts = study.counts()
        figures = [
            Figure(label="Links, one a direction", value=counts["links"]),
            Figure(label="Nodes", value=counts["nodes"]),
        ]
        self._figures.fill(tiles(figures))
        self.findings.set_findings(study.findings)

    def _show_finding(self, finding: Finding) -> None:
        study = self.workspace.study
        self.workspace.select(TableKey(finding.table or "links"), finding_rows(study, finding))
        shapes = finding_shapes(study, finding, self.workspace.scene.plane)
        self.canvas.set_highlight(shapes)
        self.canvas.zoom_to(shapes.bounds())
