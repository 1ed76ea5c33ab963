"""A table for Qt's views, sorted and filtered without copying it."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd
from PyQt5.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal
from PyQt5.QtWidgets import QAbstractItemDelegate, QAbstractItemView, QTableView

from wardrop.core.arrays import Ints
from wardrop.core.columns import Column
from wardrop.core.result import Table, as_text
from wardrop.network.table_filter import matching_rows
from wardrop.reporting.cells import aligned, all_columns, cell_text

ROOT = QModelIndex()
Role = Qt.ItemDataRole
MAX_COLUMN_WIDTH = 260

# Takes (row, column name, text) for each changed cell, and says whether the change was made.
Editor = Callable[[list[tuple[int, str, str]]], bool]


class TableModel(QAbstractTableModel):
    """`order` lists the table's rows as they are shown."""

    sorted = pyqtSignal()
    redrawn = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.table = Table(title="", columns=[], data=pd.DataFrame())
        self.columns = self.table.columns
        self.order: Ints = np.empty(0, np.int64)
        self.editable: Collection[str] = ()
        self.editor: Editor | None = None
        self._arrays: list[Any] = []
        self._sorting: tuple[str, bool] | None = None
        self._filter = ""
        self._only: Ints | None = None

    def set_table(self, table: Table, editable: Collection[str] = (), editor: Editor | None = None) -> None:
        self.table = table
        self.editable = editable
        self.editor = editor
        self._arrange()

    def set_values(self, table: Table) -> None:
        """The same rows, edited. They stay where they are, so that the next key or click lands where it was aimed."""
        self.table = table
        self._arrange(self.order)

    def set_filter(self, text: str, only: Ints | None) -> None:
        self._filter = text
        self._only = only
        self._arrange()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        known = 0 <= column < len(self.columns)
        self._sorting = (self.columns[column].name, order == Qt.SortOrder.AscendingOrder) if known else None
        self._arrange()
        self.sorted.emit()

    def rowCount(self, parent: QModelIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: QModelIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        return (
            self.columns[section].heading
            if across and role == Role.DisplayRole and section < len(self.columns)
            else None
        )

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:
        column = self.columns[index.column()]
        if role == Role.DisplayRole:
            return cell_text(self._arrays[index.column()][self.order[index.row()]], column)
        if role == Role.EditRole:
            return self.exact_text(index.row(), index.column())
        if role == Role.TextAlignmentRole and column.kind == "number":
            return int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        return None

    def exact_text(self, row: int, column: int) -> str:
        return cell_text(
            self._arrays[column][self.order[row]], self.columns[column].model_copy(update={"kind": "text"})
        )

    def flags(self, index: QModelIndex) -> Any:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        editable = index.isValid() and self.columns[index.column()].name in self.editable
        return flags | Qt.ItemFlag.ItemIsEditable if editable else flags

    def setData(self, index: QModelIndex, value: Any, role: int = Role.EditRole) -> bool:
        if self.editor is None or value == self.exact_text(index.row(), index.column()):
            return False
        return self.editor([(int(self.order[index.row()]), self.columns[index.column()].name, str(value))])

    def _arrange(self, order: Ints | None = None) -> None:
        data = self.table.data
        columns = [aligned(column, data[column.name]) for column in all_columns(self.table)]
        order = self._ordered(data, columns) if order is None else order
        is_alike = [c.name for c in columns] == [c.name for c in self.columns] and np.array_equal(order, self.order)
        if not is_alike:
            self.beginResetModel()
        self.columns = columns
        self.order = order
        self._arrays = [data[column.name].array for column in columns]
        if is_alike:
            self.redrawn.emit()
        else:
            self.endResetModel()

    def _ordered(self, data: pd.DataFrame, columns: list[Column]) -> Ints:
        keep = matching_rows(data, columns, self._filter)
        if self._only is not None:
            keep &= np.isin(np.arange(len(data)), self._only)
        order = np.flatnonzero(keep)
        if self._sorting and self._sorting[0] in data:
            values = data[self._sorting[0]].iloc[order].reset_index(drop=True)
            if values.dtype.kind == "O":
                # Padded, so that ids sort as a person would: 2 before 10.
                text = as_text(values).str.lower()
                values = text.mask(text.str.isdecimal(), text.str.pad(20))
            order = order[values.sort_values(ascending=self._sorting[1], kind="stable").index]
        return order


class TableView(QTableView):
    def finish_typing(self) -> None:
        if self.state() == QAbstractItemView.State.EditingState and (editor := self.indexWidget(self.currentIndex())):
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)


def table_view(model: TableModel) -> TableView:
    view = TableView()
    # Else Tab would never leave the table.
    view.setTabKeyNavigation(False)
    view.setModel(model)
    model.redrawn.connect(view.viewport().update)
    model.redrawn.connect(view.horizontalHeader().viewport().update)
    view.setAlternatingRowColors(True)
    view.setWordWrap(False)
    view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.verticalHeader().hide()
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 6)
    header = view.horizontalHeader()
    header.setHighlightSections(False)
    header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
    view.setSortingEnabled(True)
    return view


def fit_columns(view: QTableView, model: TableModel) -> None:
    """By the heading and a few rows. Qt's own way asks for thousands of cells."""
    metrics = view.fontMetrics()
    rows = np.unique(np.linspace(0, model.rowCount() - 1, min(model.rowCount(), 20)).astype(int)).tolist()
    for number, column in enumerate(model.columns):
        texts = [column.heading + "   ", *(model.data(model.index(row, number)) for row in rows)]
        widths = list(map(metrics.horizontalAdvance, texts))
        # A connector's long id must not push the figures out of sight.
        widest = (
            max(widths[0], int(np.median(widths)))
            if column.name in ("link_id", "from_node", "to_node")
            else max(widths)
        )
        view.setColumnWidth(number, min(widest + 20, MAX_COLUMN_WIDTH))
