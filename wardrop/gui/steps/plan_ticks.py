"""Tick projects in and out of the best plan, and see what that does."""

from typing import TYPE_CHECKING

from PyQt5.QtCore import QPoint, Qt
from PyQt5.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from wardrop.analysis.appraisal.model import APPRAISE
from wardrop.core.result import Result
from wardrop.core.wording import listed, percent
from wardrop.gui.plan_trier import PlanTrier
from wardrop.gui.widgets import button, column, label, row, set_notice
from wardrop.gui.workspace import Workspace
from wardrop.network.projects.maps import PROJECTS_MAP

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
        self.list.setSpacing(2)
        self.list.setAlternatingRowColors(True)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for project in design.table("projects").sort_values("number").itertuples():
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
        self.trier = PlanTrier(workspace)
        self.trier.answered.connect(self._show)
        self.trier.failed.connect(self._refuse)
        self.list.itemChanged.connect(lambda _: self._try())
        buttons = row(None, button("Close", self.reject), button("Appraise your plan…", self._appraise))
        self.setLayout(column(self.list, self.best, self.yours, self.trier, self.notice, buttons, margin=12))
        self.finished.connect(lambda _: self.trier.drop())
        self.finished.connect(lambda _: self.deleteLater())
        self.trier.prepare(design.settings)

    @property
    def ticked(self) -> list[str]:
        items = map(self.list.item, range(self.list.count()))
        return [item.data(NAME) for item in items if item.checkState() == Qt.CheckState.Checked]

    def _try(self) -> None:
        self.yours.setText(self._first_estimate())
        self.notice.hide()
        self._map(self.ticked)
        self.trier.ask(self.ticked, self.design.settings)

    def _first_estimate(self) -> str:
        """From each project's worth, which the design has solved one change at a time."""
        ticked = set(self.ticked)
        projects = self.design["projects"]
        changed = [one for one in projects if one["chosen"] != (one["project"] in ticked)]
        # A note means that other projects come or go with it, or that its worth is in doubt.
        noted = set(self.design.table("projects").query("note != ''")["project"])
        if any(one["worth"] is None or one["project"] in noted for one in changed):
            return "Solving your plan…"
        benefit = self.design["benefit"] + sum(-one["worth"] if one["chosen"] else one["worth"] for one in changed)
        cost = sum(one["cost"] for one in projects if one["project"] in ticked)
        return f"Yours {self._outcome(cost, benefit if ticked else 0.0, 'about ')}."

    def _map(self, names: list[str]) -> None:
        table = self.design.tables["projects"]
        view = self.design.maps[0]
        left_out, chosen = (entry.value for entry in view.layers[0].classes)
        data = table.data.assign(status=table.data["project"].isin(names).map({True: chosen, False: left_out}))
        tables = self.design.tables | {"projects": table.model_copy(update={"data": data})}
        self.workspace.show(view, self.design.model_copy(update={"tables": tables}))

    def _outcome(self, cost: float, benefit: float, about: str = "") -> str:
        info = self.workspace.study.info
        money = info.money(cost) if info.cost_unit else info.priced(cost)
        return f"costs {money} and {'saves' if benefit >= 0 else 'loses'} {about}{info.hours(abs(benefit))}"

    def _show(self, tried: "TriedPlan") -> None:
        info = self.workspace.study.info
        to_beat = self.design["benefit"]
        change = info.units.total(tried.benefit - to_beat)
        differs = {*self.ticked, *tried.added} != {*self.design["selected"]}
        words = f"Yours {self._outcome(tried.cost, tried.benefit)}"
        if differs and min(to_beat, tried.benefit) > 0:
            words += f", which is {percent(abs(tried.benefit / to_beat - 1))} {'more' if change > 0 else 'less'}"
        self.yours.setText(f"{words}.")
        if tried.added:
            self._map([*self.ticked, *tried.added])
        excess = tried.cost - self.design["budget"]
        projects = self.workspace.study.projects
        missing = set(projects.loc[projects["must_build"], "project"]) - {*self.ticked, *tried.added}
        is_better = (
            differs and round(change, 2) > 0 and excess <= 0 and not missing and not self.design["proven_optimal"]
        )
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
        self.accept()
        # The best plan's map would contradict the form.
        self.workspace.show(PROJECTS_MAP)
        self.workspace.run_wanted.emit(APPRAISE.name, {"project": self.ticked})
