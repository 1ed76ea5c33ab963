"""Solves plans in the background while the planner works on."""

from collections.abc import Mapping, Sequence
from typing import Any

from PyQt5.QtCore import QTimer, pyqtSignal
from PyQt5.QtWidgets import QProgressBar, QWidget

from wardrop.core.progress import Progress
from wardrop.core.wording import without_flags
from wardrop.gui.jobs import MODEL_WORKER, Job
from wardrop.gui.widgets import column, label
from wardrop.gui.workspace import LARGE_NETWORK, Workspace

PAUSE_MS = 400
BAR_STEPS = 100


class PlanTrier(QWidget):
    """Shows how far it is. Only the last plan asked for is answered, and it gives way to any run that is started."""

    answered = pyqtSignal(object)
    failed = pyqtSignal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._wanted: tuple[Sequence[str], Mapping[str, Any]] | None = None
        self.is_preparing = False
        self._job: Job | None = None
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._start)
        self.task = label(role="hint")
        self._bar = QProgressBar()
        self._bar.setFixedHeight(5)
        self._bar.setTextVisible(False)
        self.setLayout(column(self._bar, self.task))
        self.hide()
        workspace.job_changed.connect(self._restart)
        workspace.closed.connect(self.drop)

    @property
    def is_busy(self) -> bool:
        return self._wanted is not None

    def prepare(self, settings: Mapping[str, Any]) -> None:
        """On a large network, solve today's traffic before the first plan is asked for."""
        study = self.workspace.study
        if not self.is_busy and len(study.tables["links"]) >= LARGE_NETWORK and len(study.tables["demand"]):
            self._wanted = [], settings
            self.is_preparing = True
            self._restart()

    def ask(self, names: Sequence[str], settings: Mapping[str, Any]) -> None:
        self._wanted = names, settings
        self.is_preparing = False
        self._restart()

    def drop(self) -> None:
        self._wanted = None
        self._restart()

    def _restart(self) -> None:
        if self._job is not None:
            self._job.abandon()
        self._job = None
        self._show_progress(Progress("Starting" if self.workspace.job is None else "Waiting for the run to end"))
        self.setVisible(self.is_busy and not self.is_preparing)
        self._pause.start(PAUSE_MS)

    def _start(self) -> None:
        if self._wanted is None or self.workspace.job is not None:
            return
        study = self.workspace.study.inputs_only()
        self._job = Job(MODEL_WORKER, "wardrop.optimization.road_design.what_if:try_plan", study, *self._wanted)
        self._job.progressed.connect(self._show_progress)
        self._job.ended.connect(self._end)
        if not self.is_preparing:
            self._job.succeeded.connect(self.answered)
            self._job.failed.connect(lambda error: self.failed.emit(without_flags(str(error))))
        self._job.start()

    def _end(self) -> None:
        self._wanted = None
        self.hide()

    def _show_progress(self, progress: Progress) -> None:
        self.task.setText(progress.message.partition(": gap")[0] + "…")
        self._bar.setRange(0, 0 if progress.fraction is None else BAR_STEPS)
        self._bar.setValue(round(BAR_STEPS * (progress.fraction or 0)))
