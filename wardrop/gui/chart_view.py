"""A chart in the window."""

from typing import Any

import numpy as np
import pandas as pd
from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QWidget

from wardrop.gui.widgets import column
from wardrop.network.result import Chart
from wardrop.reporting.palette import COLORS

CLICK_REACH = 20


class ChartView(QWidget):
    """Matplotlib loads with the first chart, which keeps it out of the window's start."""

    frame_clicked = pyqtSignal(str)

    def __init__(self, height: int | None = 210) -> None:
        super().__init__()
        if height is not None:
            self.setFixedHeight(height)
        self.canvas: Any = None
        self._shown: tuple[Chart, pd.DataFrame, Any] | None = None

    def draw(self, chart: Chart, data: pd.DataFrame, frame: str = "") -> None:
        from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
        from matplotlib.figure import Figure

        from wardrop.reporting.charts import draw_chart

        if self.canvas is None:
            self.canvas = FigureCanvasQTAgg(
                Figure(
                    (max(self.width(), 300) / 92 if self.maximumHeight() > self.height() else 3.3, self.height() / 92),
                    dpi=92,
                    layout="constrained",
                )
            )
            self.canvas.mpl_connect("button_press_event", self._clicked)
            self.setLayout(column(self.canvas))
        axes = draw_chart(self.canvas.figure, chart, data)
        self._shown = chart, data, axes
        if chart.frame_by:
            marked = data[data[chart.frame_by] == frame]
            ring: dict[str, Any] = {
                "s": 110,
                "facecolors": "none",
                "edgecolors": COLORS["over"],
                "linewidths": 1.8,
                "zorder": 5,
            }
            axes.scatter(marked[chart.x.name], marked[chart.series[0].name], **ring)
        self.canvas.draw_idle()

    def pixels(self) -> np.ndarray:
        """Where each point of the first series is, from the canvas's lower left corner."""
        assert self._shown is not None
        chart, data, axes = self._shown
        return np.asarray(axes.transData.transform(data[[chart.x.name, chart.series[0].name]].to_numpy(float)))

    def _clicked(self, event: Any) -> None:
        if self._shown is None or not self._shown[0].frame_by or self._shown[1].empty:
            return
        chart, data, _ = self._shown
        distance = np.hypot(*(self.pixels() - [event.x, event.y]).T)
        if np.nanmin(distance) <= CLICK_REACH * self.devicePixelRatioF():
            self.frame_clicked.emit(str(data[chart.frame_by].iloc[np.nanargmin(distance)]))
