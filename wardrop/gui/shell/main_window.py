"""The window: which study is open, and the way in and out for files.

Whatever loads pandas is imported where it is used, so that the window shows at once.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt5.QtWidgets import QApplication, QMainWindow, QMessageBox

from wardrop.core.errors import ChangedElsewhere, WardropError
from wardrop.core.wording import listed
from wardrop.examples.catalogue import example_study
from wardrop.gui import file_dialogs
from wardrop.gui.jobs import FILE_WORKER, Job
from wardrop.gui.shell.menus import Commands, Menus
from wardrop.gui.shell.start_screen import StartScreen
from wardrop.gui.shell.status_bar import StatusBar
from wardrop.gui.widgets import ask, busy_cursor, show_message

if TYPE_CHECKING:
    from wardrop.gui.document import Document
    from wardrop.gui.shell.recovery import Autosaver, RecoveryCopy
    from wardrop.gui.shell.study_view import StudyView

Button = QMessageBox.StandardButton


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.view: StudyView | None = None
        self.autosaver: Autosaver | None = None
        self.setAcceptDrops(True)
        self.start = StartScreen()
        self.status = StatusBar()
        commands = Commands(
            shown=lambda: self.view,
            import_files=self.import_files,
            open_study=self.open_study,
            open_example=self.open_example,
            save=self.save,
            export=self.export,
            add_reference=self.add_reference,
        )
        self.menus = Menus(self, commands)
        self.setStatusBar(self.status)
        self.setCentralWidget(self.start)
        self.start.example_wanted.connect(self.open_example, Qt.ConnectionType.QueuedConnection)
        self.start.open_wanted.connect(self.open_study, Qt.ConnectionType.QueuedConnection)
        self.start.import_wanted.connect(self.import_files)
        room = QApplication.primaryScreen().availableGeometry()
        self.resize(min(1500, room.width()), min(920, room.height() - 30))
        self._follow_document()

    def show_document(self, document: Document, copy: RecoveryCopy | None = None) -> None:
        from wardrop.gui.shell.recovery import Autosaver
        from wardrop.gui.shell.study_view import StudyView
        from wardrop.gui.workspace import Workspace

        workspace = Workspace(document)
        view = StudyView(workspace)
        self._leave()
        self.view = view
        self.autosaver = Autosaver(document, copy)
        self.autosaver.failed.connect(self.status.showMessage)
        self.setCentralWidget(self.view)
        view.canvas.tool_changed.connect(self.menus.follow_tool)
        document.state_changed.connect(self._follow_document)
        workspace.job_changed.connect(lambda: self.status.follow(workspace.job))
        workspace.said.connect(self.status.showMessage)
        document.travelled.connect(self.status.showMessage)
        workspace.refused.connect(lambda text: show_message(self, text))
        workspace.import_wanted.connect(lambda: self.import_files(adding=True))
        workspace.import_proposed.connect(lambda options: self.import_files(options, adding=True))
        workspace.export_wanted.connect(self.export)
        self._follow_document()

    def offer_recovery(self) -> bool:
        """Whether work that a crash left unsaved was taken up again."""
        from wardrop.gui.shell.recovery import abandoned_copies

        for copy in abandoned_copies():
            text = f"Wardrop did not close properly, and kept unsaved work: {copy.describe()}."
            answer = ask(self, text, "Recover it", "Discard it", "Decide later")
            if answer == "Recover it" and self._attempt(lambda copy=copy: self.show_document(copy.open(), copy)):  # type: ignore[misc]
                return True
            if answer == "Discard it":
                copy.remove()
        return False

    def open_example(self, name: str) -> None:
        from wardrop.gui.document import Document

        if self.may_leave():
            self._attempt(lambda: self.show_document(Document(example_study(name))))

    def open_study(self, path: Path | None = None) -> None:
        from wardrop.gui.document import Document
        from wardrop.network.study_file import open_study

        chosen = path or file_dialogs.file_to_open(self, "Open a study", file_dialogs.STUDY_FILES)
        if (
            chosen
            and self.may_leave()
            and self._attempt(lambda: self.show_document(Document(open_study(chosen), chosen)))
        ):
            file_dialogs.note_recent(chosen)

    def import_files(
        self, given: Mapping[str, Any] | None = None, *, adding: bool = False, files: Sequence[Path] = ()
    ) -> None:
        from wardrop.gui.document import Document
        from wardrop.gui.importing.import_dialog import ImportDialog

        self._commit_typing()
        workspace = self.view.workspace if self.view and adding else None
        dialog = ImportDialog(self, workspace.study if workspace else None, given)
        dialog.files.add(list(files))

        def take() -> None:
            study = dialog.study
            if study is not None and workspace is not None:
                workspace.edit("import", lambda now: replace(study, results=now.results))
            elif study is not None and self.may_leave():
                self.show_document(Document(study, is_saved=False))

        dialog.accepted.connect(take)
        dialog.finished.connect(lambda _: dialog.deleteLater())
        dialog.open()

    def add_reference(self) -> None:
        if path := file_dialogs.file_to_open(self, "Add a reference layer", file_dialogs.DATA_FILES):
            self.import_files({"reference": [path]}, adding=True)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        event.acceptProposedAction()
        # The program that the files came from waits until this returns.
        QTimer.singleShot(0, lambda: self._take_files(paths))

    def _take_files(self, paths: list[Path]) -> None:
        from wardrop.gui.importing.dropped_files import DropDialog, main_files
        from wardrop.network.study_file import is_study

        if len(paths) == 1 and is_study(paths[0]):
            self.open_study(paths[0])
            return
        if self.view is None:
            self.import_files(files=paths)
            return
        dialog = DropDialog(self, main_files(paths))
        dialog.accepted.connect(lambda: self.import_files(dialog.options(), adding=not dialog.starts_a_study))
        dialog.open()

    def save(self, *, as_new: bool = False, overwrite: bool = False) -> bool:
        assert self.view is not None
        self._commit_typing()
        document = self.view.workspace.document
        name = document.path.stem if document.path else document.study.info.name
        path = (None if as_new else document.path) or file_dialogs.file_to_save(self, "Save the study", name, ".gpkg")
        if path is None:
            return False
        try:
            with busy_cursor():
                document.save(path, overwrite=overwrite)
        except ChangedElsewhere:
            text = f"Another program has changed {document.name} since you opened or saved it."
            answer = ask(self, text, "Save under another name", "Replace its changes", "Cancel")
            replaces = answer == "Replace its changes"
            return answer != "Cancel" and self.save(as_new=not replaces, overwrite=replaces)
        except WardropError as error:
            show_message(self, str(error))
            return False
        file_dialogs.note_recent(path)
        self.status.showMessage(f"Saved {path}")
        return True

    def export(self, kind: str) -> None:
        from wardrop.gui.shell.export_dialog import ExportDialog

        assert self.view is not None
        view = self.view
        workspace = view.workspace
        dialog = ExportDialog(self, workspace, view.canvas, kind)

        def write() -> None:
            # The study itself is likely to have its own name.
            name = workspace.study.info.name + " tables" * (dialog.ending == ".gpkg")
            if path := file_dialogs.file_to_save(self, "Export", name, dialog.ending):
                job = Job(FILE_WORKER, "wardrop.api:export", workspace.study, path, **dialog.options())
                workspace.start(job, lambda files: self.status.showMessage(f"Wrote {listed(files, 2)}"))
                if dialog.kind.currentData().endswith("report"):
                    job.succeeded.connect(lambda _, study=workspace.study: view.offer_report(study, Path(path)))

        dialog.accepted.connect(write)
        dialog.finished.connect(lambda _: dialog.deleteLater())
        dialog.open()

    def may_leave(self) -> bool:
        """Whether the open study may be closed, after asking about anything that would be lost."""
        if self.view is None:
            return True
        self._commit_typing()
        workspace = self.view.workspace
        if workspace.job is not None:
            question = "A job is still running. Stop it and lose its result?"
            if QMessageBox.question(self, "Wardrop", question, Button.Yes | Button.Cancel) != Button.Yes:
                return False
        if not workspace.document.is_modified:
            return True
        choices = Button.Save | Button.Discard | Button.Cancel
        answer = QMessageBox.question(
            self, "Wardrop", "The study has unsaved changes. Save them?", choices, Button.Save
        )
        return self.save() if answer == Button.Save else answer == Button.Discard

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.may_leave())
        if event.isAccepted():
            self._leave()

    def _leave(self) -> None:
        if self.view is not None:
            self.view.workspace.closed.emit()
        if self.view is not None and self.view.workspace.job is not None:
            self.view.workspace.job.abandon()
        if self.autosaver is not None:
            self.autosaver.close()
        self.status.follow(None)

    def _commit_typing(self) -> None:
        """A field that is still being typed in takes effect when it loses the focus."""
        if typing := self.focusWidget():
            typing.clearFocus()
        if self.view is not None:
            self.view.workspace.finish_edit()

    def _attempt(self, action: Callable[[], object]) -> bool:
        try:
            with busy_cursor():
                action()
        except WardropError as error:
            show_message(self, str(error))
            return False
        return True

    def _follow_document(self) -> None:
        document = self.view.workspace.document if self.view else None
        self.setWindowTitle(f"{document.name}[*] – Wardrop" if document else "Wardrop[*]")
        self.setWindowModified(document is not None and document.is_modified)
        self.menus.follow()
