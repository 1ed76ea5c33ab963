import numpy as np
import pytest
from PyQt5.QtCore import QPoint, Qt
from PyQt5.QtGui import QColor, QPalette
from PyQt5.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QInputDialog,
    QLineEdit,
    QScrollBar,
    QTabBar,
    QTableView,
    QWidget,
)

import wardrop
from tests.networks import make_study, two_way
from wardrop.gui.file_dialogs import preference
from wardrop.gui.theme import THEMES

LEFT = Qt.MouseButton.LeftButton
PLACES = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (2, 1), 5: (2, 2), 6: (1, 1), 7: (0.5, 1)}


def bent_road():
    return make_study(
        two_way((1, 2, 1), (2, 3, 1), (3, 4, 1), (4, 5, 1), (6, 7, 1), (2, 6, 1)), {(1, 5): 10}, places=PLACES
    )


def test_the_swipe_shows_the_traffic_with_nothing_built_on_its_left(planner, planned_town):
    planner.open(planned_town)
    canvas = planner.view.canvas
    swipe = planner.view.results.swipe
    swipe.switch.click()
    planner.settle()
    links = planned_town.results["design"].table("links").set_index("link_id")
    today = wardrop.run(planned_town, "assign", gap=1e-8).table("links").set_index("link_id")["volume_capacity"]
    assert links["volume_capacity_before"].dropna().to_dict() == pytest.approx(today.to_dict(), abs=0.02)

    def picture(percent):
        swipe.slider.setValue(percent)
        return canvas.grab().toImage()

    after, before, half = map(picture, (0, 100, 50))
    middle = canvas.width() // 2
    left, right = ((x, 70, middle - 90, canvas.height() - 70) for x in (70, middle + 20))
    assert half.copy(*left) == before.copy(*left) != after.copy(*left)
    assert half.copy(*right) == after.copy(*right)
    planner.drag(QPoint(middle, 200), QPoint(middle // 2, 200))
    assert swipe.slider.value() == 25
    planner.choose(planner.view.results.map_choice, "plan")
    assert not swipe.switch.isChecked()


def test_a_lasso_takes_only_what_is_inside_its_loop(planner):
    planner.open(bent_road())
    planner.go_to("Projects")
    planner.choose(planner.view.projects.page.reach, "lasso")
    one, three, five = (planner.pixel(planner.study.nodes.geometry[row]) for row in (0, 2, 4))
    # An L round the bent road. Its bounding box would take the side street too.
    loop = [
        one - QPoint(0, 15),
        three - QPoint(15, 15),
        five - QPoint(15, 0),
        five + QPoint(15, 0),
        three + QPoint(15, 15),
        one + QPoint(0, 15),
    ]
    planner.qtbot.mousePress(planner.view.canvas, LEFT, pos=loop[0])
    for corner in loop[1:]:
        planner.move(corner, LEFT)
    planner.qtbot.mouseRelease(planner.view.canvas, LEFT, pos=loop[-1])
    assert planner.study.projects["link_id"].tolist() == list("12345678")


def test_the_space_bar_clicks_at_the_middle_of_the_map(planner):
    planner.open(bent_road())
    planner.go_to("Projects")
    canvas = planner.view.canvas
    corners = canvas.scene.plane.place(np.reshape(planner.study.links.geometry[8].bounds, (2, 2)))
    canvas.zoom_to((*corners[0], *corners[1]))
    planner.qtbot.keyClick(canvas, Qt.Key.Key_Space)
    assert {"9", "10"} <= set(planner.study.projects["link_id"])


def out_of_reach(qtbot, root):
    """The controls that pressing Tab never comes to."""
    kinds = (QAbstractButton, QAbstractSpinBox, QComboBox, QLineEdit, QAbstractSlider, QAbstractItemView, QTabBar)
    shown = [
        one for one in root.findChildren(QWidget) if isinstance(one, kinds) and one.isVisible() and one.isEnabled()
    ]
    # Parts of other controls have their owners' keys.
    controls = {
        one
        for one in shown
        if not isinstance(one, QScrollBar | QHeaderView) and not isinstance(one.parent(), (*kinds, QTableView))
    }
    assert controls
    root.window().activateWindow()
    qtbot.waitUntil(root.window().isActiveWindow)
    next(one for one in shown if one in controls).setFocus()
    for _ in range(150):
        controls.discard(QApplication.focusWidget())
        qtbot.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
    return [f"{type(one).__name__} {getattr(one, 'text', str)()}" for one in controls]


def test_tab_reaches_every_control(planner, planned_town):
    assert out_of_reach(planner.qtbot, planner.window.start) == []
    planner.open(planned_town)
    view = planner.view
    for step in view.steps:
        planner.go_to(step.title)
        assert out_of_reach(planner.qtbot, view) == [], step.title
    planner.go_to("Projects")
    for title in view.projects.pages:
        planner.choose(view.projects.kind, title)
        planner.settle()
        assert out_of_reach(planner.qtbot, view.projects) == [], title
    for command in ("import", "export", "details", "style"):
        planner.window.menus.actions[command].trigger()
        assert out_of_reach(planner.qtbot, planner.dialog()) == [], command
        planner.dialog().reject()


def contrast(one, other):
    """As WCAG 2 defines it."""
    shares = np.array([QColor(color).getRgbF()[:3] for color in (one, other)])
    light = np.where(shares <= 0.04045, shares / 12.92, ((shares + 0.055) / 1.055) ** 2.4) @ [0.2126, 0.7152, 0.0722]
    return (light.max() + 0.05) / (light.min() + 0.05)


@pytest.mark.parametrize("name", THEMES)
def test_text_can_be_read_in_each_theme(name):
    theme = THEMES[name]
    pairs = [
        (text, ground)
        for text in (theme.ink, theme.muted, theme.accent, theme.good)
        for ground in (theme.window, theme.surface, theme.tile)
    ]
    pairs += [
        (theme.on_accent, theme.accent),
        *((theme.ink, ground) for ground in (theme.warning, theme.error, theme.selected)),
    ]
    assert min(contrast(*pair) for pair in pairs) >= 4.5


def test_the_theme_is_switched_and_remembered(planner):
    for name in ("dark", "light"):
        planner.window.menus.actions["dark"].trigger()
        assert QApplication.palette().color(QPalette.ColorRole.Window).name() == THEMES[name].window
        assert preference("theme", "") == name


@pytest.mark.parametrize(("unit", "exchange", "rate"), [("million €", None, 2.1), ("thousand BRL", 6.0, 12_600)])
def test_a_published_price_comes_in_the_study_s_money(planner, unit, exchange, rate):
    planner.open(bent_road().with_info(cost_unit=unit))
    planner.go_to("Projects")
    published = planner.view.projects.page.published
    next(one for one in published.menu().actions() if "national" in one.text()).trigger()
    if exchange:
        dialog = published.findChild(QInputDialog)
        dialog.setDoubleValue(exchange)
        dialog.accept()
    assert planner.study.settings["shared"]["unit_cost"] == rate
