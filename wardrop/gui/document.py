"""The open study, with its file and its history of edits."""

from pathlib import Path

from PyQt5.QtCore import QObject, pyqtSignal

from wardrop.network.study import Study
from wardrop.network.study_file import known_state, write_study

# Studies share their unchanged tables, so a long history is cheap.
MAX_UNDO_STEPS = 200


class Document(QObject):
    """`needed_whole` asks for any edit that is still being worked out."""

    needed_whole = pyqtSignal()
    changed = pyqtSignal()
    state_changed = pyqtSignal()
    travelled = pyqtSignal(str)

    def __init__(self, study: Study, path: Path | None = None, *, is_saved: bool = True) -> None:
        super().__init__()
        self.study = study
        self.path = path
        self.file_state = known_state(study, path) if path else None
        self._saved = study if is_saved else None
        self.undoable: list[tuple[str, Study]] = []
        self.redoable: list[tuple[str, Study]] = []

    @property
    def is_modified(self) -> bool:
        return self.study is not self._saved

    @property
    def name(self) -> str:
        return self.path.name if self.path else self.study.info.name

    def edit(self, label: str, study: Study) -> None:
        self.undoable = [*self.undoable[1 - MAX_UNDO_STEPS :], (label, self.study)]
        self.redoable = []
        self._become(study)

    def amend(self, study: Study) -> None:
        """A change of settings, which is no step of its own to undo, and moves nothing on the map."""
        self.study = study
        self.state_changed.emit()

    def undo(self) -> None:
        self.needed_whole.emit()
        self._travel(self.undoable, self.redoable, "Undone")

    def redo(self) -> None:
        self.needed_whole.emit()
        self._travel(self.redoable, self.undoable, "Redone")

    def save(self, path: Path, *, overwrite: bool = False) -> None:
        self.needed_whole.emit()
        known = self.file_state if path == self.path else None
        self.file_state = write_study(self.study, path, known, overwrite=overwrite)
        self.path = path
        self._saved = self.study
        self.state_changed.emit()

    def _travel(self, source: list[tuple[str, Study]], target: list[tuple[str, Study]], verb: str) -> None:
        if source:
            label, study = source.pop()
            target.append((label, self.study))
            self._become(study)
            self.travelled.emit(f"{verb}: {label}.")

    def _become(self, study: Study) -> None:
        self.study = study
        self.changed.emit()
        self.state_changed.emit()
