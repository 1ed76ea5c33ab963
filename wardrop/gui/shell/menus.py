"""The window's menus and toolbar."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from PyQt5.QtCore import QEvent, QObject, QSize, Qt, QUrl
from PyQt5.QtGui import QDesktopServices, QKeySequence
from PyQt5.QtWidgets import QAction, QApplication, QLineEdit, QMainWindow, QMenu, QSizePolicy, QWidget

from wardrop.core.runtime.logs import user_folder
from wardrop.core.version import VERSION
from wardrop.examples.catalogue import EXAMPLES
from wardrop.gui.file_dialogs import recent_studies, set_preference
from wardrop.gui.shell.search_box import SearchBox
from wardrop.gui.theme import ICONS, apply_theme, icon
from wardrop.gui.widgets import panel, row, show_message

if TYPE_CHECKING:
    from wardrop.gui.shell.study_view import StudyView

Key = QKeySequence.StandardKey
TOOLBAR = (
    {"import": "Import", "open": "Open", "save": "Save", "export": "Export"},
    {"undo": "Undo", "redo": "Redo"},
    {"select": "Select", "fit": "Fit"},
    {"users": "Who uses it", "turns": "Turns", "times": "Travel times", "desire": "Desire lines"},
)


class UndoInFields(QObject):
    """A text field keeps Ctrl+Z for itself even when nothing is being typed in it. Then it should undo an edit."""

    def watch(self, _left: QWidget | None, field: QWidget | None) -> None:
        if isinstance(field, QLineEdit):
            field.installEventFilter(self)

    def eventFilter(self, field: QLineEdit, event: QEvent) -> bool:
        is_undo = event.type() == QEvent.Type.ShortcutOverride and (event.matches(Key.Undo) or event.matches(Key.Redo))
        return bool(is_undo and not field.isModified())


@dataclass(frozen=True)
class Commands:
    """What the menus ask of the window."""

    shown: Callable[[], StudyView | None]
    import_files: Callable[..., object]
    open_study: Callable[..., object]
    open_example: Callable[[str], object]
    save: Callable[..., object]
    export: Callable[[str], object]
    add_reference: Callable[[], object]


class Menus:
    def __init__(self, window: QMainWindow, commands: Commands) -> None:
        self.commands = commands
        self.actions: dict[str, QAction] = {}
        self._need_study: list[QAction] = []
        self.search = SearchBox()
        self._undo_in_fields = UndoInFields(window)
        QApplication.instance().focusChanged.connect(self._undo_in_fields.watch)
        file, edit, view, explore, about = map(
            window.menuBar().addMenu, ("&File", "&Edit", "&View", "E&xplore", "&Help")
        )

        self._add(file, "import", "&Import a network…", "Ctrl+I", commands.import_files)
        self._add(file, "open", "&Open…", Key.Open, commands.open_study)
        recent = file.addMenu("Open &recent")
        examples = file.addMenu("Open an e&xample")
        recent.aboutToShow.connect(partial(self._list_recent, recent))
        for name, (_, text) in EXAMPLES.items():
            self._add(examples, name, text, "", partial(commands.open_example, name))
        file.addSeparator()
        self._add_for_study(file, "save", "&Save", Key.Save, lambda _: commands.save())
        self._add_for_study(file, "save as", "Save &as…", "Ctrl+Shift+S", lambda _: commands.save(as_new=True))
        self._add_for_study(file, "add", "A&dd files to the study…", "", lambda _: commands.import_files(adding=True))
        self._add_for_study(file, "export", "&Export…", "Ctrl+E", lambda _: commands.export("report"))
        self._add_for_study(file, "details", "Study de&tails…", "", lambda shown: shown.ask_details())
        file.addSeparator()
        self._add(file, "quit", "&Quit", "Ctrl+Q", window.close)

        self._add_for_study(edit, "undo", "&Undo", Key.Undo, lambda shown: shown.workspace.document.undo())
        self._add_for_study(edit, "redo", "&Redo", Key.Redo, lambda shown: shown.workspace.document.redo())
        self.actions["redo"].setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        self._add_for_study(
            edit, "find", "&Find", Key.Find, lambda _: (self.search.setFocus(), self.search.selectAll())
        )

        self._add_for_study(view, "select", "&Select and pan", "", lambda shown: shown.use_select_tool())
        self._add_for_study(view, "fit", "Zoom to &all", "Ctrl+0", lambda shown: shown.canvas.zoom_to_all())
        self._add_for_study(view, "in", "Zoom &in", Key.ZoomIn, lambda shown: shown.canvas.zoom_by(1.6))
        self._add_for_study(view, "out", "Zoom &out", Key.ZoomOut, lambda shown: shown.canvas.zoom_by(1 / 1.6))
        view.addSeparator()
        self._add_for_study(view, "style", "Style the &links…", "", lambda shown: shown.ask_style())
        self._add_for_study(view, "basemap", "&Basemap…", "", lambda shown: shown.ask_details())
        self._add_for_study(view, "reference", "Add a &reference layer…", "", lambda _: commands.add_reference())
        self._add_for_study(
            view,
            "remove",
            "Re&move a reference layer…",
            "",
            lambda shown: shown.ask_reference_to_remove(),
        )

        view.addSeparator()
        self._add(view, "dark", "&Dark theme", "", self._switch_theme)
        self.actions["dark"].setCheckable(True)
        self.actions["dark"].setChecked(QApplication.instance().property("theme") == "dark")

        self._add_for_study(
            explore, "users", "&Who uses this road", "", lambda shown: shown.toggle_tool(shown.users_tool)
        )
        self._add_for_study(
            explore, "times", "&Travel times from a point", "", lambda shown: shown.toggle_tool(shown.times_tool)
        )
        self._add_for_study(
            explore, "turns", "Turning flows at a &junction", "", lambda shown: shown.toggle_tool(shown.turns_tool)
        )
        self._add_for_study(explore, "desire", "&Desire lines", "", lambda shown: shown.show_desire_lines())

        self._add(
            about,
            "log",
            "Open the &log folder",
            "",
            lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(user_folder("logs")))),
        )
        text = f"Wardrop {VERSION}: transport network design.\nFree software under the MIT licence."
        self._add(about, "about", "&About Wardrop", "", lambda: show_message(window, text).setIcon(0))

        self.toolbar = window.addToolBar("Tools")
        self.toolbar.setMovable(False)
        self.toolbar.toggleViewAction().setVisible(False)
        self.toolbar.setIconSize(QSize(18, 18))
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for group in TOOLBAR:
            for name, word in group.items():
                self.actions[name].setIconText(word)
                self.toolbar.addAction(self.actions[name])
            self.toolbar.addSeparator()
        for name in ("undo", "redo"):
            self.toolbar.widgetForAction(self.actions[name]).setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        right = panel(row(None, self.search))
        right.layout().setStretchFactor(self.search, 100)
        right.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.toolbar.addWidget(right)

    def follow(self) -> None:
        """Offer what can be done now."""
        view = self.commands.shown()
        self.toolbar.setVisible(view is not None)
        self.search.workspace = view.workspace if view else None
        for action in self._need_study:
            action.setEnabled(view is not None)
        if view is not None:
            self.follow_tool()
            document = view.workspace.document
            for name, steps in (("undo", document.undoable), ("redo", document.redoable)):
                self.actions[name].setEnabled(bool(steps))
                self.actions[name].setText(f"&{name.capitalize()} {steps[-1][0] if steps else ''}".strip())

    def follow_tool(self) -> None:
        if (view := self.commands.shown()) is not None:
            for name, tool in (("users", view.users_tool), ("turns", view.turns_tool), ("times", view.times_tool)):
                self.actions[name].setCheckable(True)
                self.actions[name].setChecked(view.canvas.tool is tool)

    def _switch_theme(self) -> None:
        theme = "dark" if self.actions["dark"].isChecked() else "light"
        set_preference("theme", theme)
        apply_theme(QApplication.instance(), theme)
        for name in self.actions.keys() & ICONS.keys():
            self.actions[name].setIcon(icon(name))

    def _add(
        self, menu: QMenu, name: str, text: str, keys: QKeySequence.StandardKey | str, act: Callable[[], object]
    ) -> None:
        action = self.actions[name] = menu.addAction(text)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda _checked: act())
        if name in ICONS:
            action.setIcon(icon(name))

    def _add_for_study(
        self,
        menu: QMenu,
        name: str,
        text: str,
        keys: QKeySequence.StandardKey | str,
        act: Callable[[StudyView], object],
    ) -> None:
        self._add(menu, name, text, keys, lambda: (view := self.commands.shown()) is not None and act(view))
        self._need_study.append(self.actions[name])

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in recent_studies():
            menu.addAction(str(path).replace("&", "&&"), partial(self.commands.open_study, path))
