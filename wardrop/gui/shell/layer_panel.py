"""The list of layers, with a switch and a legend for each."""

from functools import partial

from PyQt5.QtCore import QLineF, QRectF
from PyQt5.QtGui import QColor, QPainter, QPaintEvent
from PyQt5.QtWidgets import QCheckBox, QWidget

from wardrop.gui.map.canvas import BASEMAP, MapCanvas
from wardrop.gui.map.painting import draw_dot, line_pen, set_area_pen, set_dot_pen
from wardrop.gui.widgets import Part, Slot, column, label, panel, row, scrolling, tooltip
from wardrop.reporting.maps.scene import Drawing, LegendEntry
from wardrop.reporting.palette import PAPER


class Swatch(QWidget):
    def __init__(self, entry: LegendEntry) -> None:
        super().__init__()
        self.entry = entry
        self.setFixedSize(30, max(16, round(entry.pen.width) + 3))

    def paintEvent(self, _: QPaintEvent | None) -> None:
        pen = self.entry.pen
        middle = self.height() / 2
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(PAPER))
            if self.entry.symbol == "line":
                painter.setPen(line_pen(pen))
                painter.drawLine(QLineF(5, middle, 25, middle))
            elif self.entry.symbol == "dot":
                set_dot_pen(painter, pen)
                draw_dot(painter, 15, middle, pen)
            else:
                set_area_pen(painter, pen)
                painter.drawRect(QRectF(4, middle - 5, 22, 10))


class LayerPanel(QWidget):
    def __init__(self, canvas: MapCanvas) -> None:
        super().__init__()
        self.canvas = canvas
        self._content = Slot()
        self.switches: dict[str, QCheckBox] = {}
        self._listed: object = None
        self.footer = column(margin=8)
        self.setLayout(column(scrolling(self._content), self.footer))
        self.setMinimumWidth(170)

    def rebuild(self) -> None:
        drawings = self.canvas.scene.drawings if self.canvas.scene else []
        listed = [self.canvas.basemap, *((d.layer, d.legend(), self.canvas.is_shown(d)) for d in drawings)]
        if listed == self._listed:
            return
        self.switches = {}
        self._listed = listed
        blocks = [self._block(drawing) for drawing in reversed(drawings)]
        if self.canvas.basemap is not None:
            blocks.append(self._new_switch(BASEMAP, self.canvas.shows_basemap))
        self._content.fill(column(label("Layers", "heading"), *blocks, None, margin=8))

    def _block(self, drawing: Drawing) -> QWidget:
        title = drawing.layer.title
        groups = drawing.legend()
        switch = self._new_switch(title, self.canvas.is_shown(drawing))
        lines: list[Part] = [switch]
        if groups and len(groups[0][1]) == 1 and len(drawing.layer.classes) == 1:
            lines = [row(switch, None, Swatch(groups[0][1][0]))]
            groups = groups[1:]
        legend: list[Part] = []
        if drawing.layer.close_up:
            legend.append(label("When zoomed in", "hint"))
        for heading, entries in groups:
            legend += [label(heading, "hint")] if heading != title else []
            legend += [row(Swatch(entry), label(entry.label)) for entry in entries]
        if legend:
            lines.append(details := panel(column(*legend)))
            details.layout().setSpacing(1)
            switch.toggled.connect(details.setVisible)
            if not switch.isChecked():
                details.hide()
        layout = column(*lines)
        layout.setSpacing(1)
        return panel(layout)

    def _new_switch(self, title: str, shown: bool) -> QCheckBox:
        switch = self.switches[title] = QCheckBox(title.replace("&", "&&"))
        switch.setMinimumWidth(60)
        switch.setToolTip(tooltip(title))
        switch.setChecked(shown)
        switch.toggled.connect(partial(self._switch, title))
        return switch

    def _switch(self, title: str, shown: bool) -> None:
        self.canvas.switched[title] = shown
        self.canvas.refresh()
