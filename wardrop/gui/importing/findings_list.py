"""What an import read, defaulted, repaired and dropped. Clicking a line shows its features."""

from collections.abc import Iterable

import numpy as np
import shapely
from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtGui import QColor
from PyQt5.QtWidgets import QListView, QListWidget, QListWidgetItem

from wardrop.core.arrays import Ints
from wardrop.core.findings import STATUS_WORDS, Finding, by_importance
from wardrop.core.wording import without_flags
from wardrop.network.study import Study
from wardrop.reporting.maps.plane import Plane
from wardrop.reporting.maps.shapes import Shapes

# Translucent, to suit either theme.
AMBER = QColor(240, 160, 20, 38)
BLUE = QColor(60, 120, 190, 24)
TINTS = {"warning": AMBER, "dropped": AMBER, "defaulted": BLUE, "repaired": BLUE, "read": QColor(0, 0, 0, 0)}


class FindingsList(QListWidget):
    chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.findings: list[Finding] = []
        self.setWordWrap(True)
        self.setSpacing(2)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for signal in (self.itemClicked, self.itemActivated):
            signal.connect(lambda item: self.chosen.emit(self.findings[self.row(item)]))

    def set_findings(self, findings: Iterable[Finding]) -> None:
        if (findings := by_importance(findings)) == self.findings:
            return
        self.findings = findings
        self.clear()
        for finding in findings:
            show = "  ▸ Show" if finding.ids or finding.points else ""
            item = QListWidgetItem(f"{STATUS_WORDS[finding.status]}: {without_flags(finding.text)}{show}", self)
            item.setBackground(TINTS[finding.status])


def finding_rows(study: Study, finding: Finding) -> Ints:
    if not finding.table:
        return np.empty(0, np.int64)
    table = study.tables[finding.table]
    return np.flatnonzero(table.iloc[:, 0].isin(finding.ids))


def finding_shapes(study: Study, finding: Finding, plane: Plane) -> Shapes:
    table = study.tables[finding.table or "links"]
    shapes = table.geometry.to_numpy()[finding_rows(study, finding)] if "geometry" in table else []
    return Shapes.of(np.concatenate([shapes, shapely.points(np.reshape(finding.points, (-1, 2)))]), plane)
