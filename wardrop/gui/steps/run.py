"""Step 4: ask a question of the study."""

from collections.abc import Mapping
from functools import partial

from PyQt5.QtWidgets import QPushButton

from wardrop.core.model import Model
from wardrop.core.question import GROUPS, Need
from wardrop.core.registry import MODELS
from wardrop.core.wording import listed
from wardrop.gui.forms.model_runner import ModelRunner
from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.page import Page
from wardrop.gui.steps.projects import ProjectsStep
from wardrop.gui.widgets import Part, Slot, button, column, label, panel, row, set_notice
from wardrop.gui.workspace import Workspace
from wardrop.network.needs import PROJECTS


class RunStep(Page):
    """It shows the list of questions, or the form of the one that was picked."""

    title = "Run"

    def __init__(self, workspace: Workspace, canvas: MapCanvas, projects: ProjectsStep) -> None:
        super().__init__(workspace, canvas)
        self._projects = projects
        self.runner = ModelRunner(workspace, [model for model in MODELS.values() if model.step == "run"])
        self.runner.choice.hide()
        self.questions: dict[str, QPushButton] = {}
        self._listed: object = None
        self._list = Slot()
        self._lack = Slot()
        self.guide = label(role="hint")
        self._heading = label(role="heading")
        self.back_button = button("‹ All questions", self.show_questions, "link")
        self._form = panel(column(self.back_button, self._heading, self._lack, self.runner, self.guide))
        self._form.hide()
        self.setLayout(column(self._list, self._form, None))
        workspace.job_changed.connect(lambda: self.back_button.setEnabled(not self.runner.is_running))

    def enter(self) -> None:
        model, values = self._projects.question()
        if self.workspace.job is None and (self._form.isHidden() or model == self.runner.model.name):
            self.runner.choose(model, values)
        self.refresh()

    def refresh(self) -> None:
        self._list_questions() if self._form.isHidden() else self._show_lack()

    def prepare(self, model: str, values: Mapping[str, object]) -> None:
        if self.workspace.job is None:
            self.runner.choose(model, values)
            self._heading.setText(self.runner.model.asked.text)
            self._list.hide()
            self._form.show()
            self.refresh()

    def show_questions(self) -> None:
        self._form.hide()
        self._list.show()
        self.refresh()

    def _pick(self, name: str) -> None:
        likely, values = self._projects.question()
        self.prepare(name, values if name == likely else {})

    def _list_questions(self) -> None:
        models = self.runner.models.values()
        unmet = {model.name: model.asked.unmet(self.workspace.study) for model in models}
        if unmet == self._listed:
            return
        self._listed = unmet
        parts: list[Part] = []
        for group in GROUPS:
            if own := [self._entry(model, unmet[model.name]) for model in models if model.asked.group == group]:
                parts += [label(group, "heading"), *own]
        layout = column(*parts)
        layout.setSpacing(0)
        self._list.fill(layout)

    def _entry(self, model: Model, unmet: list[Need]) -> Part:
        ask = button(model.asked.text, partial(self._pick, model.name), "question", f"{model.title}. {model.purpose}")
        ask.setProperty("ready", not unmet)
        self.questions[model.name] = ask
        return row(ask, None, self._supply_button(unmet, "supply") if unmet else label("Ready", "ready", wrap=False))

    def _show_lack(self) -> None:
        unmet = self.runner.model.asked.unmet(self.workspace.study)
        self._lack.setVisible(bool(unmet))
        study = self.workspace.study
        is_budgeted = PROJECTS in self.runner.model.asked.needs and "budget" in self.runner.form.fields and not unmet
        guide = f"Together, the candidate projects cost {study.info.priced(study.projects['cost'].sum())}."
        set_notice(self.guide, guide * is_budgeted)
        if unmet:
            notice = label(f"The study still needs {listed(need.noun for need in unmet)}.", "warning")
            self._lack.fill(column(notice, self._supply_button(unmet, "")))

    def _supply_button(self, unmet: list[Need], role: str) -> QPushButton:
        tip = f"It needs {listed(need.noun for need in unmet)}."
        return button(
            f"Add {unmet[0].noun}", partial(self.workspace.supply_wanted.emit, unmet[0].supplied_at), role, tip
        )
