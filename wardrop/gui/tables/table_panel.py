"""The table under the map. Its selection and the map's are one."""

import csv
import io
from functools import partial

import numpy as np
from PyQt5.QtCore import QItemSelection, QItemSelectionModel, Qt, QTimer
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QAbstractItemView, QAction, QApplication, QCheckBox, QInputDialog, QLineEdit, QMenu, QWidget

from wardrop.core.arrays import Ints
from wardrop.core.registry import SCHEMAS
from wardrop.core.wording import counted
from wardrop.gui.tables.table_model import TableModel, fit_columns, table_view
from wardrop.gui.widgets import button, column, combo, label, refill, row, tooltip
from wardrop.gui.workspace import TableKey, Workspace
from wardrop.network.table_edits import (
    capacities_for_lanes,
    delete_rows,
    editable_columns,
    reminders,
    with_cells,
    with_new_rows,
)
from wardrop.network.table_filter import rows_passing
from wardrop.reporting.maps.study_maps import source_tables

# Qt slows to a crawl with more separate ranges than this, so such a selection is shown as a filter.
MAX_RANGES = 300
FILTER_PAUSE_MS = 250


class TablePanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.key = TableKey("links")
        self.model = TableModel()
        self.view = table_view(self.model)
        self.choice = combo()
        self.filter = QLineEdit()
        self.count = label(role="hint", wrap=False)
        self.only_selected = QCheckBox("Selected only")
        self._sources: list[object] = []
        self._followed = workspace.selection
        self._is_syncing = False
        self.filter.setPlaceholderText("Filter: text, or capacity > 900")
        self.filter.setToolTip(tooltip("Type any text, or tests such as: lanes = 1 and capacity > 900"))
        self.filter.setClearButtonEnabled(True)
        zoom = button("Zoom to", workspace.zoom_to_selection, tip="Show the selected rows on the map.")
        self.edit_button = button("Edit", lambda: None, tip="Double-click a cell to type in it, or change many here.")
        self.edit_button.setMenu(QMenu(self))
        bar = row(self.choice, self.filter, self.only_selected, zoom, self.edit_button, self.count)
        bar.setContentsMargins(6, 4, 6, 0)
        bar.setStretch(0, 2)
        bar.setStretch(1, 3)
        self.setLayout(column(bar, self.view))
        self.layout().setSpacing(4)

        pause = QTimer(self)
        pause.setSingleShot(True)
        pause.timeout.connect(self._filter_typed)
        self.filter.textChanged.connect(lambda _: pause.start(FILTER_PAUSE_MS))
        self.only_selected.toggled.connect(lambda _: self._apply_filter())
        self.choice.activated.connect(lambda _: self.show_table(self.choice.currentData()))
        self.view.selectionModel().selectionChanged.connect(lambda *_: self._select_on_map())
        self.model.sorted.connect(self._select_rows)
        workspace.scene_changed.connect(lambda: self.show_table(self.key))
        workspace.selection_changed.connect(self._follow_map)
        workspace.table_wanted.connect(self.show_table)
        self._add_actions()
        self.show_table(self.key)

    def show_table(self, key: TableKey) -> None:
        study = self.workspace.study
        result = self.workspace.result
        offered = [(TableKey(name, True), table.title) for name, table in result.tables.items()] if result else []
        offered += [
            (TableKey(n), s.title) for n, s in SCHEMAS.items() if len(study.tables[n]) or n in ("links", key.name)
        ]
        if key not in dict(offered):
            key = offered[0][0]
        refill(self.choice, offered, key)
        sources: list[object] = (
            [result.tables[key.name]]
            if result and key.of_result
            else [study.tables[n] for n in source_tables(key.name)]
        )
        if list(map(id, sources)) == list(map(id, self._sources)):
            return
        table = self.workspace.table(key)
        is_other = key != self.key or list(table.data) != list(self.model.table.data)
        self.key = key
        self._sources = sources
        if not is_other and not key.of_result and len(table.data) == len(self.model.table.data):
            self.model.set_values(table)
            return
        scrolled = self.view.verticalScrollBar().value()
        editable = [] if key.of_result else editable_columns(study, key.name)
        if is_other:
            self.filter.clear()
            self.view.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        was_empty = not self.model.rowCount()
        self.model.set_table(table, editable, partial(self._change_cells, key.name))
        self._apply_filter()
        if is_other or was_empty:
            fit_columns(self.view, self.model)
            self.view.horizontalScrollBar().setValue(0)
        self.view.verticalScrollBar().setValue(0 if is_other else scrolled)

    def copy(self) -> None:
        rows, columns = self._selected_cells()
        text = io.StringIO()
        csv.writer(text, "excel-tab").writerows([self.model.exact_text(r, c) for c in columns] for r in rows)
        QApplication.clipboard().setText(text.getvalue())

    def paste(self) -> None:
        """One value fills every selected cell. A block goes in from the first selected cell."""
        block = _copied_cells()
        rows, columns = self._selected_cells()
        if not block or not rows:
            return
        if len(block) == len(block[0]) == 1:
            parts = self.view.selectionModel().selection()
            cells = {
                (r, c)
                for one in parts
                for r in range(one.top(), one.bottom() + 1)
                for c in range(one.left(), one.right() + 1)
            }
            self._set_cells([(r, c, block[0][0]) for r, c in sorted(cells)])
        elif (
            rows[0] + len(block) > self.model.rowCount() or columns[0] + max(map(len, block)) > self.model.columnCount()
        ):
            self.workspace.refused.emit(
                "The copied cells do not fit from here. Select the first cell that they should fill."
            )
        else:
            self._set_cells(
                [(rows[0] + r, columns[0] + c, text) for r, cells in enumerate(block) for c, text in enumerate(cells)]
            )

    def fill(self) -> None:
        """With nothing selected, for all the rows shown."""
        selected = self._selected_cells()[0]
        rows = selected or list(range(self.model.rowCount()))
        offered = {c.heading: number for number, c in enumerate(self.model.columns) if c.name in self.model.editable}
        if not self._is_editable() or self._selection_is_hidden():
            return
        title = "Set a column"
        names = list(offered)
        scope = counted(len(rows), "selected row") if selected else f"all {counted(len(rows), 'row')} shown"
        current = next(
            (index for index, name in enumerate(names) if offered[name] == self.view.currentIndex().column()), 0
        )
        name, chosen = QInputDialog.getItem(self, title, f"Column to set for {scope}", names, current, False)
        text, typed = QInputDialog.getText(self, title, f"New value for {scope}") if chosen else ("", False)
        if typed:
            self._set_cells([(r, offered[name], text) for r in rows])

    def paste_rows(self) -> None:
        if self._is_editable() and (block := [cells for cells in _copied_cells() if any(cells)]):
            self.workspace.edit(
                counted(len(block), "new row"), lambda study: with_new_rows(study, self.key.name, block)
            )

    def delete_rows(self) -> None:
        """Never those that the filter hides."""
        rows = self.model.order[self._selected_cells()[0]]
        if self._is_editable() and not self._selection_is_hidden() and rows.size:
            what = counted(rows.size, "row")
            if self.workspace.edit(f"deletion of {what}", lambda study: delete_rows(study, self.key.name, rows)):
                self.workspace.said.emit(f"Deleted {what}.")

    def _selection_is_hidden(self) -> bool:
        if is_hidden := bool(self._selected_rows().size and not self._selected_cells()[0]):
            self.workspace.refused.emit(
                "The filter hides all the selected rows. Clear it, or select rows that it shows."
            )
        return is_hidden

    def _is_editable(self) -> bool:
        if self.key.of_result:
            self.workspace.refused.emit("Results cannot be edited. Choose one of the study's own tables.")
        return not self.key.of_result

    def _add_actions(self) -> None:
        keys = QKeySequence.StandardKey
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, shortcut, act in (
            ("Copy", QKeySequence(keys.Copy), self.copy),
            ("Paste", QKeySequence(keys.Paste), self.paste),
            ("Set a column for the selected rows…", QKeySequence("Ctrl+D"), self.fill),
            ("Paste as new rows", QKeySequence(), self.paste_rows),
            ("Delete the selected rows", QKeySequence(), self.delete_rows),
        ):
            action = QAction(text, self.view)
            action.setShortcut(shortcut)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(lambda _checked, act=act: act())
            self.view.addAction(action)
            self.edit_button.menu().addAction(action)

    def _set_cells(self, cells: list[tuple[int, int, str]]) -> None:
        if not self._is_editable():
            return
        order = self.model.order
        columns = self.model.columns
        self._change_cells(self.key.name, [(int(order[r]), columns[c].name, text) for r, c, text in cells])

    def _change_cells(self, name: str, cells: list[tuple[int, str, str]]) -> bool:
        what = counted(len(cells), "cell")
        workspace = self.workspace
        rows = len(workspace.study.tables[name])
        workspace.finish_edit()
        if len(workspace.study.tables[name]) != rows:
            workspace.refused.emit("The table's rows moved while you typed. Type it again.")
            return False
        before = workspace.study
        following = capacities_for_lanes(before, cells) if name == "links" else []
        cells = [*cells, *following]
        notes = ["The capacity followed the lanes."] * bool(following) + reminders(name, {cell[1] for cell in cells})
        said = " ".join([f"Changed {what}.", *notes])
        workspace.edit_soon(
            f"edit of {what}",
            lambda study: with_cells(study, name, cells),
            lambda is_made: is_made and workspace.said.emit(said),
        )
        return workspace.is_editing or workspace.study is not before

    def _selected_cells(self) -> tuple[list[int], list[int]]:
        ranges = list(self.view.selectionModel().selection())
        rows = {r for part in ranges for r in range(part.top(), part.bottom() + 1)}
        return sorted(rows), sorted({c for part in ranges for c in range(part.left(), part.right() + 1)})

    def _selected_rows(self) -> Ints:
        selection = self.workspace.selection
        return selection.rows if selection.table == self.key else np.empty(0, np.int64)

    def _filter_typed(self) -> None:
        self.view.scrollToTop()
        self._apply_filter()

    def _apply_filter(self) -> None:
        self.model.set_filter(self.filter.text(), self._selected_rows() if self.only_selected.isChecked() else None)
        self._select_rows()

    def _follow_map(self) -> None:
        selection = self.workspace.selection
        is_new = selection is not self._followed
        self._followed = selection
        if self._is_syncing or not is_new:
            return
        if (
            selection.rows.size
            and selection.table != self.key
            and (selection.table.of_result or selection.table.name in SCHEMAS)
        ):
            self.show_table(selection.table)
        self._apply_filter() if self.only_selected.isChecked() else self._select_rows()

    def _select_rows(self) -> None:
        shown = np.flatnonzero(np.isin(self.model.order, self._selected_rows()))
        runs = np.split(shown, np.flatnonzero(np.diff(shown) > 1) + 1) if shown.size else []
        if len(runs) > MAX_RANGES:
            self.only_selected.setChecked(True)
            return
        chosen = QItemSelection()
        last = self.model.columnCount() - 1
        for run in runs:
            chosen.select(self.model.index(int(run[0]), 0), self.model.index(int(run[-1]), last))
        self._is_syncing = True
        self.view.selectionModel().select(chosen, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._is_syncing = False
        first = self.model.index(int(shown[0]), max(self.view.columnAt(0), 0)) if shown.size else None
        if first is not None and not 0 <= self.view.rowViewportPosition(first.row()) <= self._last_whole_row():
            self.view.scrollTo(first, QAbstractItemView.ScrollHint.PositionAtTop)
        self._show_count()

    def _last_whole_row(self) -> int:
        return int(self.view.viewport().height() - self.view.verticalHeader().defaultSectionSize())

    def _select_on_map(self) -> None:
        if not self._is_syncing:
            self._is_syncing = True
            self.workspace.select(self.key, self.model.order[self._selected_cells()[0]])
            self._is_syncing = False
            self._show_count()

    def _show_count(self) -> None:
        total = len(self.model.table.data)
        shown = self.model.rowCount()
        selected = self._selected_rows().size
        text = counted(total, "row") if shown == total else f"{shown:,} of {total:,}"
        typed = self.filter.text()
        if (
            not shown
            and set(typed) & set("<>=")
            and rows_passing(self.model.table.data, self.model.columns, typed) is None
        ):
            text = "Filter not understood"
        self.count.setText(f"{text}, {selected:,} selected" if selected else text)


def _copied_cells() -> list[list[str]]:
    return [cells or [""] for cells in csv.reader(io.StringIO(QApplication.clipboard().text()), "excel-tab")]
