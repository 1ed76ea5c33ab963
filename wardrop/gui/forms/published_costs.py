"""A button that offers published prices of a lane-kilometre."""

from collections.abc import Callable
from functools import partial

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QInputDialog, QMenu, QPushButton

from wardrop.core.money.currency import named_currency
from wardrop.core.wording import number
from wardrop.gui.widgets import tooltip
from wardrop.network.projects.published_costs import PUBLISHED_COSTS, PublishedCost


class PublishedCosts(QPushButton):
    """`chosen` gives the price in the study's cost unit."""

    chosen = pyqtSignal(float)

    def __init__(self, cost_unit: Callable[[], str]) -> None:
        super().__init__("Published")
        self._cost_unit = cost_unit
        self.setAutoDefault(False)
        self.setToolTip(tooltip("Take a published price per lane-km. It is not adjusted for inflation."))
        menu = QMenu(self)
        menu.setToolTipsVisible(True)
        for cost in PUBLISHED_COSTS:
            text = f"{cost.road}: {number(cost.millions, 1)} million {cost.currency} per lane-km"
            menu.addAction(text, partial(self._take, cost)).setToolTip(tooltip(f"Source: {cost.source}."))
        self.setMenu(menu)

    def _take(self, cost: PublishedCost) -> None:
        unit = self._cost_unit()
        if not cost.needs_exchange(unit):
            self.chosen.emit(cost.in_unit(unit))
            return
        dialog = QInputDialog(self)
        dialog.setWindowTitle("Exchange rate")
        dialog.setLabelText(f"How many {named_currency(unit)} make one {cost.currency}?")
        dialog.setDoubleDecimals(3)
        dialog.setDoubleRange(0.001, 1e7)
        dialog.setDoubleValue(1.0)
        dialog.doubleValueSelected.connect(lambda rate: self.chosen.emit(cost.in_unit(unit, rate)))
        dialog.open()
