"""The switch and slider of a before-and-after swipe."""

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QSlider, QWidget

from wardrop.gui.map.canvas import MapCanvas
from wardrop.gui.widgets import row


class SwipeControl(QWidget):
    started = pyqtSignal()

    def __init__(self, canvas: MapCanvas) -> None:
        super().__init__()
        self.canvas = canvas
        self.switch = QCheckBox("Swipe before and after")
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Place of the swipe")
        self.slider.setRange(0, 100)
        self.slider.setValue(50)
        self.slider.setEnabled(False)
        self.setLayout(row(self.switch, self.slider))
        self.switch.toggled.connect(self._switch)
        self.slider.valueChanged.connect(lambda percent: canvas.set_swipe(percent / 100))
        canvas.swiped.connect(lambda share: self.slider.setValue(round(100 * share)))

    def _switch(self, is_on: bool) -> None:
        self.slider.setEnabled(is_on)
        self.canvas.set_swipe(self.slider.value() / 100 if is_on else None)
        if is_on:
            self.started.emit()
