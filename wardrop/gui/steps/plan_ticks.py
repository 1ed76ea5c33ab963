"""Tick projects in and out of the best plan, and see what that does."""

from typing import TYPE_CHECKING

from PyQt5.QtCore import QPoint, Qt
from PyQt5.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from wardrop.analysis.appraisal.model import APPRAISE
from wardrop.core.result import Result
from wardrop.core.wording import listed
from wardrop.gui.plan_trier import PlanTrier
from wardrop.gui.widgets import button, column, label, row, set_notice
from wardrop.gui.workspace import Workspace

if TYPE_CHECKING:
    from wardrop.optimization.road_design.what_if import TriedPlan

NAME = Qt.ItemDataRole.UserRole


def can_tick(workspace: Workspace, result: Result) -> bool:
    has_numbers = result.model == "design" and "number" in result.tables["projects"].data
    return has_numbers and not workspace.study.changed_inputs(result)


class PlanTicks(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, design: Result) -> None:
        super().__init__(parent)
        self.setWindowTitle("Try another plan")
        self.resize(400, 560)
        # Over the task panel, so that the map's numbers stay in view.
        self.move(parent.window().mapToGlobal(QPoint(0, 90)))
        self.workspace = workspace
        self.design = design
        self.list = QListWidget()
        self.list.setWordWrap(True)
        self.list.setAlternatingRowColors(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for project in design.table("projects").itertuples():
            text = f"{project.number}. {project.project}  ·  {workspace.study.info.priced(project.cost)}"
            item = QListWidgetItem(text, self.list)
            item.setData(NAME, project.project)
            item.setCheckState(
                Qt.CheckState.Checked if project.project in design["selected"] else Qt.CheckState.Unchecked
            )
        name = "The best plan" if design["proven_optimal"] else "The plan that was found"
        self.best = label(f"{name} {self._outcome(design['cost'], design['benefit'])}.")
        self.yours = label("Tick or untick a project.", "heading")
        self.notice = label(role="warning")
        self.notice.hide()
        self.trier = PlanTrier(self, workspace)
        self.trier.answered.connect(self._show)
        self.trier.failed.connect(self._refuse)
        self.list.itemChanged.connect(lambda _: self._try())
        buttons = row(None, button("Close", self.reject), button("Appraise your plan…", self._appraise))
        self.setLayout(column(self.list, self.best, self.yours, self.notice, buttons, margin=12))
        self.finished.connect(lambda _: self.trier.drop())
        self.finished.connect(lambda _: self.deleteLater())

    @property
    def ticked(self) -> list[str]:
        items = map(self.list.item, range(self.list.count()))
        return [item.data(NAME) for item in items if item.checkState() == Qt.CheckState.Checked]

    def _try(self) -> None:
        self.yours.setText("Solving your plan…")
        self.notice.hide()
        self.trier.ask(self.ticked, self.design.settings)

    def _outcome(self, cost: float, benefit: float) -> str:
        info = self.workspace.study.info
        return f"costs {info.priced(cost)} and {'saves' if benefit >= 0 else 'loses'} {info.hours(abs(benefit))}"

    def _show(self, tried: "TriedPlan") -> None:
        info = self.workspace.study.info
        change = info.units.total(tried.benefit - self.design["benefit"])
        self.yours.setText(
            f"Yours {self._outcome(tried.cost, tried.benefit)}: "
            f"{info.hours(abs(tried.benefit - self.design['benefit']))} "
            f"{'more' if change > 0 else 'less'}."
        )
        excess = tried.cost - self.design["budget"]
        projects = self.workspace.study.projects
        missing = set(projects.loc[projects["must_build"], "project"]) - {*self.ticked, *tried.added}
        is_better = round(change, 2) > 0 and excess <= 0 and not missing and not self.design["proven_optimal"]
        notices = [
            *["Yours is the better plan. Appraise it, or run the search again with a longer time limit."] * is_better,
            *[f"It is {info.priced(excess)} over the budget."] * (excess > 1e-9 * tried.cost),
            *[f"It includes {listed(tried.added)}, which others require."] * bool(tried.added),
            *[f"It leaves out {listed(sorted(missing))}, which must be built."] * bool(missing),
        ]
        set_notice(self.notice, " ".join(notices))

    def _refuse(self, reason: str) -> None:
        self.yours.setText("That plan cannot be built.")
        set_notice(self.notice, reason)

    def _appraise(self) -> None:
        self.workspace.run_wanted.emit(APPRAISE.name, {"project": self.ticked})
        self.accept()
