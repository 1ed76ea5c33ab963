"""Starts the window."""

import signal
import sys
from pathlib import Path
from types import TracebackType

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QApplication

from wardrop.errors import WardropError
from wardrop.gui.jobs import MODEL_WORKER, Job
from wardrop.gui.main_window import MainWindow
from wardrop.gui.theme import apply_theme
from wardrop.gui.widgets import show_message
from wardrop.logs import log_unexpected


def make_application() -> QApplication:
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_EnableHighDpiScaling)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseHighDpiPixmaps)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DisableWindowContextHelpButton)
    QApplication.setHighDpiScaleFactorRoundingPolicy(Qt.HighDpiScaleFactorRoundingPolicy.PassThrough)
    application = QApplication(["wardrop"])
    apply_theme(application)
    return application


def open_window(study: Path | None = None, example: str | None = None) -> int:
    application = make_application()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow()
    sys.excepthook = ErrorReporter(window)
    window.show()
    # The engine compiles, or loads, while the user looks around.
    warm_up = Job(MODEL_WORKER, "wardrop.optimization.roads.workshop:load_design")

    def begin() -> None:
        if not window.offer_recovery():
            if study is not None:
                window.open_study(study)
            elif example is not None:
                window.open_example(example)
        warm_up.start()

    QTimer.singleShot(30, begin)
    return application.exec()


class ErrorReporter:
    """Logs an error that nothing caught and says so, one dialog at a time. The study stays open."""

    def __init__(self, window: MainWindow) -> None:
        self.window, self._is_showing = window, False

    def __call__(self, _kind: type[BaseException], error: BaseException, _trace: TracebackType | None) -> None:
        message = str(error) if isinstance(error, WardropError) else f"{log_unexpected(error)} Your work is still open."
        if not self._is_showing:
            self._is_showing = True
            show_message(self.window, message).finished.connect(lambda _: setattr(self, "_is_showing", False))
