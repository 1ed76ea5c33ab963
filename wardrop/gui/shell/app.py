"""Starts the window."""

import gc
import os
import signal
import sys
from importlib import import_module
from pathlib import Path
from types import TracebackType

from PyQt5.QtCore import QLibraryInfo, Qt, QTimer
from PyQt5.QtWidgets import QApplication

from wardrop.core.errors import WardropError
from wardrop.core.runtime import qt_libraries
from wardrop.core.runtime.logs import log_unexpected
from wardrop.gui.file_dialogs import preference
from wardrop.gui.jobs import FILE_WORKER, MODEL_WORKER, Job
from wardrop.gui.shell.main_window import MainWindow
from wardrop.gui.theme import apply_theme, desktop_theme
from wardrop.gui.widgets import busy_cursor, show_message


def missing_screen_libraries() -> list[str]:
    """Those for want of which Qt would abort the whole program, with no word of what to install."""
    if sys.platform != "linux" or (os.environ.get("QT_QPA_PLATFORM") or "xcb") != "xcb":
        return []
    plugin = Path(QLibraryInfo.location(QLibraryInfo.LibraryLocation.PluginsPath), "platforms", "libqxcb.so")
    return [] if qt_libraries.loads(str(plugin)) else qt_libraries.missing_libraries(screen=True)


def make_application() -> QApplication:
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_EnableHighDpiScaling)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_UseHighDpiPixmaps)
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DisableWindowContextHelpButton)
    QApplication.setHighDpiScaleFactorRoundingPolicy(Qt.HighDpiScaleFactorRoundingPolicy.PassThrough)
    # The threads that pack studies and unpack results must give way to the window promptly.
    sys.setswitchinterval(0.0005)
    application = QApplication(["wardrop"])
    apply_theme(application, preference("theme", desktop_theme(application)))
    return application


def open_window(study: Path | None = None, example: str | None = None) -> int:
    application = make_application()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window = MainWindow()
    sys.excepthook = ErrorReporter(window)
    window.show()
    # The engine compiles, or loads, while the user looks around.
    warm_up = Job(MODEL_WORKER, "wardrop.optimization.road_design.warm_up:load_design")
    warm_up.progressed.connect(window.status.show_background)
    warm_up.ended.connect(window.status.end_background)
    warm_up.start()
    charts = Job(FILE_WORKER, "wardrop.reporting.documents.charts:load_charts")

    def begin() -> None:
        with busy_cursor():
            import_module("wardrop.gui.shell.study_view")
        # The collector would otherwise walk through all the modules again and again, each time holding up the window.
        gc.freeze()
        # The command line makes collections rare and so long, which would be felt here.
        gc.set_threshold(700)
        if not window.offer_recovery():
            if study is not None:
                window.open_study(study)
            elif example is not None:
                window.open_example(example)
        charts.start()

    QTimer.singleShot(80, begin)
    return application.exec()


class ErrorReporter:
    """Logs an error that nothing caught and says so, one dialog at a time. The study stays open."""

    def __init__(self, window: MainWindow) -> None:
        self.window = window
        self._is_showing = False

    def __call__(self, _kind: type[BaseException], error: BaseException, _trace: TracebackType | None) -> None:
        message = str(error) if isinstance(error, WardropError) else f"{log_unexpected(error)} Your work is still open."
        if not self._is_showing:
            self._is_showing = True
            show_message(self.window, message).finished.connect(lambda _: setattr(self, "_is_showing", False))
