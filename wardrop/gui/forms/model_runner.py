"""Choose a model, set it, run it, and watch it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import pandas as pd
from PyQt5.QtCore import QTimer
from PyQt5.QtWidgets import QDialog, QWidget

from wardrop.core.errors import InputError
from wardrop.core.model import Model
from wardrop.core.progress import Progress
from wardrop.core.result import Result
from wardrop.core.settings import describe, parse_settings
from wardrop.core.views import Chart
from wardrop.core.wording import free_name, without_flags
from wardrop.gui.forms.chart_view import ChartView
from wardrop.gui.forms.settings_form import SettingsForm
from wardrop.gui.jobs import MODEL_WORKER, Job
from wardrop.gui.widgets import Slot, button, column, combo, label, row, set_notice
from wardrop.gui.workspace import Workspace
from wardrop.network.segments.names import TABLES, study_names
from wardrop.network.study import Study

REDRAW_MS = 600


class ModelRunner(QWidget):
    def __init__(self, workspace: Workspace, models: Sequence[Model], verb: str = "Run") -> None:
        super().__init__()
        self.workspace = workspace
        self.models = {model.name: model for model in models}
        self.choice = combo((model.name, model.title) for model in models)
        self.purpose = label(role="hint")
        self.problem = label(role="error")
        self.status = label(role="hint")
        self.run_button = button(verb, self.run, "primary")
        self.stop_button = button("Stop", self._stop)
        self.chart = ChartView()
        self._slot = Slot()
        self.form: SettingsForm
        self._job: Job | None = None
        self._points: list[Mapping[str, float]] = []
        self._built_from: object = None
        self._live_chart: Chart | None = None
        self._redraw = QTimer(self)
        self._redraw.setSingleShot(True)
        buttons = row(self.run_button, self.stop_button)
        self.setLayout(column(self.choice, self.purpose, self._slot, self.problem, buttons, self.status, self.chart))
        self.choice.setVisible(len(models) > 1)
        self.chart.hide()
        self.status.hide()
        self.choice.currentIndexChanged.connect(lambda _: self._build_form())
        workspace.document.changed.connect(self._build_form)
        workspace.job_changed.connect(self._follow_job)
        self._redraw.timeout.connect(self._draw)
        self._build_form()
        self._follow_job()

    @property
    def model(self) -> Model:
        return self.models[self.choice.currentData()]

    @property
    def is_running(self) -> bool:
        return self._job is not None and self.workspace.job is self._job

    def choose(self, name: str, values: Mapping[str, object]) -> None:
        self.choice.setCurrentIndex(self.choice.findData(name))
        for setting in values.keys() & self.form.fields.keys():
            self.form.fields[setting].set_value(values[setting])

    def run(self) -> None:
        try:
            values = parse_settings(self.model.settings, self.form.values()).model_dump(mode="json")
        except InputError as error:
            set_notice(self.problem, without_flags(str(error)))
            return
        set_notice(self.problem, "")
        self._remember(values)
        self.start(self.model, values)

    def start(self, model: Model, values: Mapping[str, object]) -> None:
        """The form and the study's stored settings stay as they are."""
        workspace = self.workspace
        workspace.finish_edit()
        self._points = []
        self._live_chart = model.live_chart
        self.chart.hide()
        self._job = Job(
            MODEL_WORKER,
            "wardrop.api:run",
            workspace.study if model.reads_results else workspace.study.inputs_only(),
            model.name,
            **values,
        )
        self._job.prepare = workspace.prepare_to_show
        self._job.progressed.connect(self._progressed)
        self._job.has_something_to_give = lambda: model.step == "run" and bool(self._points)
        workspace.start(self._job, self._finished)

    def _build_form(self) -> None:
        model = self.model
        study = self.workspace.study
        if (source := self._form_source(study)) == self._built_from:
            return
        self._built_from = source
        names = self._names(study)
        # A study with one class, or one period, has none to choose.
        idle = [one.name for one in describe(model.settings) if one.names_in in TABLES.values() and not names[one.name]]
        self.form = SettingsForm(model.settings, study.model_settings(model), study.info, idle, names)
        self.form.edited.connect(self._edited)
        self._slot.fill(self.form)
        self.purpose.setText(model.purpose)
        set_notice(self.problem, "")

    def _form_source(self, study: Study) -> object:
        return self.model.name, study.model_settings(self.model), study.info, self._names(study)

    def _names(self, study: Study) -> dict[str, dict[str, str]]:
        return {info.name: _choices(study, info.names_in) for info in describe(self.model.settings) if info.names_in}

    def _edited(self, name: str) -> None:
        # Run reports a wrong value. Until then, it is just not stored.
        with suppress(InputError):
            values = parse_settings(self.model.settings, self.form.values()).model_dump(mode="json")
            self._remember({name: values[name]})

    def _remember(self, values: Mapping[str, object]) -> None:
        model = self.model
        study = self.workspace.study
        current = model.defaults() | study.model_settings(model)
        if changed := {name: value for name, value in values.items() if value != current.get(name)}:
            study = study.with_model_settings(model, changed)
            self._built_from = self._form_source(study)
            self.workspace.document.amend(study)

    def _stop(self) -> None:
        if self._job is not None:
            self._job.stop()

    def _follow_job(self) -> None:
        is_ours = self.is_running
        self.run_button.setEnabled(self.workspace.job is None)
        self.choice.setEnabled(not is_ours)
        self.stop_button.setEnabled(is_ours)
        set_notice(self.status, "Starting" if is_ours else "")

    def _progressed(self, progress: Progress) -> None:
        self.status.setText(progress.message)
        if progress.point:
            self._points.append(progress.point)
            if not self._redraw.isActive():
                self._redraw.start(REDRAW_MS)

    def _draw(self) -> None:
        if self._live_chart is not None and self._points:
            self.chart.show()
            points = self._points[:: 1 + len(self._points) // 400] + self._points[-1:]
            self.chart.draw(self.workspace.study.info.chart(self._live_chart), pd.DataFrame(points))

    def _finished(self, result: Result) -> None:
        self._redraw.stop()
        self.chart.hide()
        study = self.workspace.study
        earlier = study.results.get(result.key)
        if (
            self._job
            and self._job.monitor.stopped
            and earlier
            and not result.makes
            and not study.changed_inputs(earlier)
        ):
            # It must not replace a run that went to its end.
            result = result.model_copy(update={"name": free_name(study.results, "Stopped early")})
        if self.workspace.edit(f"run of {result.title.lower()}", lambda study: study.with_result(result)):
            self.workspace.said.emit(result.summary[0])
            self.workspace.result_arrived.emit(result.key)


def _choices(study: Study, names_in: str) -> dict[str, str]:
    if names_in == "runs":
        return {key: result.heading for key, result in study.results.items()}
    if "." in names_in:
        table, column = names_in.split(".")
        return {name: name for name in study.tables[table][column].unique()}
    for noun, table in TABLES.items():
        if names_in == table:
            names = study_names(study, noun)
            return {name: name for name in names if len(names) > 1}
    return {name: name for name in study.candidates(names_in)}


class RunnerDialog(QDialog):
    """For a model that helps to make inputs. It closes when the result is in."""

    def __init__(self, parent: QWidget, workspace: Workspace, model: Model, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(model.title)
        self.setMinimumWidth(400)
        self.runner = ModelRunner(workspace, [model], verb)
        self.setLayout(column(self.runner, None, margin=12))
        workspace.result_arrived.connect(lambda _: self.accept())
