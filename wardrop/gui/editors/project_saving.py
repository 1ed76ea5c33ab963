"""What the project in hand would save, worked out while the planner goes on."""

from typing import TYPE_CHECKING

from PyQt5.QtGui import QHideEvent, QShowEvent
from PyQt5.QtWidgets import QWidget

from wardrop.core.wording import listed
from wardrop.gui.plan_trier import PlanTrier
from wardrop.gui.widgets import column, label
from wardrop.gui.workspace import Workspace
from wardrop.optimization.road_design.model import DESIGN

if TYPE_CHECKING:
    from wardrop.optimization.road_design.what_if import TriedPlan


class ProjectSaving(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.text = label()
        self.trier = PlanTrier(workspace)
        self.trier.answered.connect(self._show)
        self.trier.failed.connect(self.text.setText)
        self._project = ""
        self._asked: tuple[str, object] = "", None
        self.setLayout(column(self.text, self.trier))

    def prepare(self) -> None:
        self.trier.prepare(self.workspace.study.model_settings(DESIGN))

    def follow(self, project: str) -> None:
        study = self.workspace.study
        self._project = project
        if not self.isVisible() or (self._asked[0] == project and self._asked[1] is study.tables):
            return
        self._asked = project, study.tables
        if study.demand.empty:
            self.trier.drop()
            self.text.setText("Its saving can be worked out once the study has trips.")
        else:
            self.text.setText("Working out what it saves…")
            self.trier.ask([project], study.model_settings(DESIGN))

    def showEvent(self, _: QShowEvent) -> None:
        self.follow(self._project)

    def hideEvent(self, _: QHideEvent) -> None:
        if self.trier.is_busy and not self.trier.is_preparing:
            self.trier.drop()
            self._asked = "", None

    def _show(self, tried: "TriedPlan") -> None:
        hours = self.workspace.study.info.hours(abs(tried.benefit))
        company = f"With {listed(tried.added)}" if tried.added else "Alone"
        self.text.setText(f"{company}, it {'saves' if tried.benefit >= 0 else 'loses'} {hours}.")
