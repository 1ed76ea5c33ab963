"""Editing the defaults by road class. They are kept as a CSV file, which the command line can use too."""

import csv
from pathlib import Path

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QDialog, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from wardrop.core.errors import InputError
from wardrop.core.files import atomic_write
from wardrop.core.runtime.logs import user_folder
from wardrop.gui.widgets import button, column, label, row, set_notice
from wardrop.network.io.job import ImportJob
from wardrop.network.io.options import import_options
from wardrop.network.roads.links.class_table import CLASS_ROLES, read_road_classes
from wardrop.network.roads.road_classes import default_road_classes

SPARE_ROWS = 6


class ClassEditor(QDialog):
    saved = pyqtSignal(object)

    def __init__(self, parent: QWidget, path: str | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Road class defaults")
        self.resize(760, 600)
        self.problem = label(role="error")
        self.problem.hide()
        classes = default_road_classes()
        try:
            classes = read_road_classes(Path(path), ImportJob(import_options()())) if path else classes
        except InputError as error:
            set_notice(self.problem, str(error))
        self.table = QTableWidget(len(classes) + SPARE_ROWS, len(CLASS_ROLES))
        self.table.setHorizontalHeaderLabels([role.label for role in CLASS_ROLES])
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().hide()
        self.table.setTabKeyNavigation(False)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        for index, (name, values) in enumerate(classes[[role.name for role in CLASS_ROLES[1:]]].iterrows()):
            for place, text in enumerate([name, *(f"{value:g}" for value in values)]):
                self.table.setItem(index, place, QTableWidgetItem(text))
        hint = label("These values stand in where a link has none. Add your own classes in the empty rows.", "hint")
        buttons = row(None, button("Cancel", self.reject), button("Use these", self._save, "primary"))
        self.setLayout(column(hint, self.table, self.problem, buttons, margin=10))

    def _save(self) -> None:
        self.table.setCurrentItem(None)
        path = user_folder("preferences") / "road_classes.csv"
        places = range(len(CLASS_ROLES))
        cells = [[self.table.item(index, place) for place in places] for index in range(self.table.rowCount())]
        with atomic_write(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
            texts = [[cell.text() if cell else "" for cell in line] for line in cells]
            csv.writer(file).writerows([[role.name for role in CLASS_ROLES], *texts])
        try:
            read_road_classes(path, ImportJob(import_options()()))
        except InputError as error:
            set_notice(self.problem, str(error))
            return
        self.saved.emit(path)
        self.accept()
