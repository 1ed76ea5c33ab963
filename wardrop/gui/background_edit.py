"""An edit of a large study, worked out on another thread so that the window goes on answering."""

import threading
from collections.abc import Callable
from contextlib import suppress

from PyQt5.QtCore import QObject, pyqtSignal

from wardrop.network.study import Study


class BackgroundEdit(QObject):
    """`prepare` does slow work on the changed study that showing it would need."""

    ready = pyqtSignal()

    def __init__(self, study: Study, change: Callable[[Study], Study], prepare: Callable[[Study], object]) -> None:
        super().__init__()
        self._before = study
        self._change = change
        self._prepare = prepare
        self._after: Study | None = None
        self.is_ready = False
        self._thread = threading.Thread(target=self._work, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def applied_to(self, study: Study) -> Study:
        """Waits for it. A change that failed, or whose study has moved on, is made again here."""
        self._thread.join()
        return self._after if self._after is not None and study is self._before else self._change(study)

    def _work(self) -> None:
        with suppress(Exception):
            self._after = self._change(self._before)
            self._prepare(self._after)
        self.is_ready = True
        # The program may be closing.
        with suppress(RuntimeError):
            self.ready.emit()
