import numpy as np
import pytest
from PyQt5.QtCore import QEvent, QPoint, QPointF, Qt
from PyQt5.QtGui import QMouseEvent
from PyQt5.QtWidgets import QApplication, QDialog, QMessageBox, QPushButton

from wardrop.gui import file_dialogs
from wardrop.gui.document import Document
from wardrop.gui.shell.main_window import MainWindow
from wardrop.gui.theme import apply_theme

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
# The first run on a machine compiles the engine.
PATIENCE_MS = 300_000


class Planner:
    """Works the window as a person would. Only the system's file dialogs are stood in for."""

    def __init__(self, qtbot, monkeypatch):
        self.qtbot = qtbot
        self.monkeypatch = monkeypatch
        self.window = MainWindow()
        self.window.resize(1366, 740)
        self.window.show()
        qtbot.waitExposed(self.window)
        self.window.activateWindow()

    @property
    def view(self):
        return self.window.view

    @property
    def study(self):
        return self.view.workspace.study

    def open(self, study):
        self.window.show_document(Document(study))
        self.settle()

    def settle(self):
        self.qtbot.wait(20)
        self.qtbot.waitUntil(
            lambda: self.view.workspace.job is None and not self.view.workspace.is_editing, timeout=PATIENCE_MS
        )
        # A result is shown in a turn of its own.
        self.qtbot.wait(1)
        self.qtbot.waitUntil(lambda: self.view.canvas.is_painted, timeout=PATIENCE_MS)

    def press(self, button, within=None):
        if isinstance(button, str):
            (button,) = (
                b for b in (within or self.window).findChildren(QPushButton) if b.text() == button and b.isVisible()
            )
        assert button.isVisible()
        assert button.isEnabled()
        self.qtbot.mouseClick(button, LEFT)

    def tool(self, name):
        menus = self.window.menus
        self.press(menus.toolbar.widgetForAction(menus.actions[name]))

    def go_to(self, title):
        bar = self.view.tabs.tabBar()
        index = [step.title for step in self.view.steps].index(title)
        self.qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
        self.settle()

    def type(self, field, text):
        self.qtbot.mouseClick(field, LEFT)
        field.selectAll()
        self.qtbot.keyClick(field, Qt.Key.Key_Delete)
        self.qtbot.keyClicks(field, str(text))
        self.qtbot.keyClick(field, Qt.Key.Key_Return)

    def choose(self, box, value):
        index = box.findData(value)
        assert index >= 0
        box.setCurrentIndex(index)
        box.activated.emit(index)

    def pixel(self, shape):
        point = shape if shape.geom_type == "Point" else shape.interpolate(0.5, normalized=True)
        placed = self.view.workspace.scene.plane.place(np.array(point.coords))
        return QPoint(*np.round(self.view.canvas.view.to_pixels(placed)[0]).astype(int).tolist())

    def click_on(self, shape, modifier=PLAIN, *, zoom=True):
        """Zooms in first, as one would to hit the right one of several."""
        canvas = self.view.canvas
        if zoom:
            corners = self.view.workspace.scene.plane.place(np.reshape(shape.bounds, (2, 2)))
            canvas.zoom_to((*corners.min(axis=0), *corners.max(axis=0)))
        self.qtbot.mouseClick(canvas, LEFT, modifier, self.pixel(shape))

    def move(self, place, buttons=Qt.MouseButton.NoButton, modifier=PLAIN):
        move = QMouseEvent(QEvent.Type.MouseMove, QPointF(place), Qt.MouseButton.NoButton, buttons, modifier)
        QApplication.sendEvent(self.view.canvas, move)

    def drag(self, start, end, modifier=PLAIN):
        self.qtbot.mousePress(self.view.canvas, LEFT, modifier, start)
        self.move(end, LEFT, modifier)
        self.qtbot.mouseRelease(self.view.canvas, LEFT, modifier, end)

    def dialog(self):
        (dialog,) = (d for d in self.window.findChildren(QDialog) if d.isVisible())
        return dialog

    def read_message(self):
        box = self.dialog()
        assert isinstance(box, QMessageBox)
        text = box.text()
        box.close()
        return text

    def will_choose(self, path):
        for name in ("file_to_open", "file_to_save"):
            self.monkeypatch.setattr(file_dialogs, name, lambda *_: path)

    def choose_files(self, dialog, *paths):
        self.monkeypatch.setattr(file_dialogs, "files_to_open", lambda *_: list(paths))
        self.press(dialog.files.add_button)
        self.wait_for_preview(dialog)

    def pick_file(self, dialog, name, path):
        self.will_choose(path)
        if dialog.all_settings.isHidden():
            self.press(dialog.settings_button)
            self.qtbot.wait(20)
        self.press("…", dialog.form.fields[name])
        self.wait_for_preview(dialog)

    def wait_for_preview(self, dialog):
        self.qtbot.waitUntil(lambda: not dialog.is_reading, timeout=PATIENCE_MS)

    def ask(self, model):
        self.go_to("Run")
        step = self.view.run
        if step.back_button.isVisible():
            self.press(step.back_button)
        self.qtbot.wait(1)
        self.press(step.questions[model])
        self.qtbot.wait(1)
        return step.runner

    def run(self, model, **settings):
        runner = self.ask(model)
        for name, value in settings.items():
            self.type(runner.form.fields[name].control, value)
        self.press(runner.run_button)
        self.settle()
        assert self.view.step is self.view.results, self.read_message()
        return self.study.results[model]

    def export(self, kind, path):
        self.tool("export")
        self.choose(self.dialog().kind, kind)
        self.will_choose(path)
        self.press(self.dialog().export_button)
        self.settle()
        return path.read_bytes()


@pytest.fixture(scope="session")
def themed(qapp):
    apply_theme(qapp)


@pytest.fixture
def planner(themed, qtbot, monkeypatch):
    planner = Planner(qtbot, monkeypatch)
    yield planner
    monkeypatch.setattr(planner.window, "may_leave", lambda: True)
    planner.window.close()
    planner.window.deleteLater()
