"""The window on Sydney, and how it answers while each model runs.

With no screen, run it under `xvfb-run -s "-screen 0 1366x768x24 -dpi 96"`.
"""

import gc
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from measuring import heading, row, run_parts
from PyQt5.QtCore import QEvent, QEventLoop, QPoint, QPointF, Qt, QTimer
from PyQt5.QtGui import QMouseEvent, QWheelEvent
from PyQt5.QtTest import QTest
from PyQt5.QtWidgets import QApplication
from sydney_case import sydney_study

import wardrop
from wardrop.core.registry import MODELS
from wardrop.gui.document import Document
from wardrop.gui.forms.model_runner import RunnerDialog
from wardrop.gui.shell.app import make_application
from wardrop.gui.shell.main_window import MainWindow
from wardrop.network.link_edits import delete_links
from wardrop.network.projects.stretches import street_through

LEFT = Qt.MouseButton.LeftButton
NONE = Qt.MouseButton.NoButton
PLAIN = Qt.KeyboardModifier.NoModifier
# Starts the program as its command does, and prints the clock when the window is first painted.
FIRST_PAINT = """
import os, time
from PyQt5.QtWidgets import QMainWindow
def painted(window, event):
    print(time.time(), flush=True)
    os._exit(0)
QMainWindow.paintEvent = painted
from wardrop.cli.main import main
main([])
"""
MAX_RUN = 25


def wait_until(done: Callable[[], bool]) -> float:
    """Runs the event loop, and returns the longest time for which it did not turn."""
    loop = QEventLoop()
    timer = QTimer()
    beats = [time.perf_counter()]

    def beat() -> None:
        beats.append(time.perf_counter())
        if done():
            loop.quit()

    timer.timeout.connect(beat)
    timer.start(2)
    loop.exec()
    timer.stop()
    return float(np.diff(beats).max())


def open_window() -> MainWindow:
    window = MainWindow()
    window.may_leave = lambda: True
    window.resize(1366, 740)
    window.show()
    QTest.qWaitForWindowExposed(window)
    return window


def frame_times(window: MainWindow, move: Callable[[int], None]) -> list[float]:
    """A frame is an input event, whatever the window then has to do, and a repaint."""
    times = []
    for number in range(120):
        start = time.perf_counter()
        move(number)
        QApplication.processEvents()
        window.view.canvas.repaint()
        times.append(time.perf_counter() - start)
    return times


def sydney() -> None:
    shown = []
    for _ in range(5):
        start = time.time()
        shown.append(float(subprocess.run([sys.executable, "-c", FIRST_PAINT], capture_output=True).stdout) - start)
    heading("Sydney", "Median", "Worst")
    row("The window shows (s)", median(shown), max(shown))
    study = sydney_study()
    window = open_window()
    assigned = study.with_result(wardrop.run(study, "assign", gap=1e-3, skims=False))
    for name, saved in (("roads", study), ("flows", assigned)):
        with tempfile.TemporaryDirectory() as folder:
            wardrop.save_study(saved, path := Path(folder) / "sydney.gpkg")
            opened = []
            for _ in range(3):
                start = time.perf_counter()
                window.open_study(path)
                wait_until(lambda: window.view.canvas.is_painted)
                opened.append(time.perf_counter() - start)
        row(f"The study opens, and its {name} are drawn (s)", median(opened), max(opened))
        _use_the_map(window, name)
    window.close()


def _use_the_map(window: MainWindow, name: str) -> None:
    canvas = window.view.canvas
    middle = QPointF(400, 240)

    def pan(number: int) -> None:
        place = middle + QPointF(90 * np.sin(number / 9), 60 * np.cos(number / 9))
        QApplication.sendEvent(canvas, QMouseEvent(QEvent.Type.MouseMove, place, NONE, LEFT, PLAIN))

    def zoom(number: int) -> None:
        turn = QPoint(0, 40 if number % 60 < 30 else -40)
        QApplication.sendEvent(
            canvas, QWheelEvent(middle, middle, QPoint(), turn, NONE, PLAIN, Qt.ScrollPhase.NoScrollPhase, False)
        )

    QTest.mousePress(canvas, LEFT, PLAIN, middle.toPoint())
    panning = frame_times(window, pan)
    QTest.mouseRelease(canvas, LEFT, PLAIN, middle.toPoint())
    for what, times in (("Panning", panning), ("Zooming", frame_times(window, zoom))):
        row(f"{what} the {name} (frames a second)", 1 / median(times), 1 / max(times))
    start = time.perf_counter()
    canvas.zoom_to_all()
    stall = wait_until(lambda: canvas.is_painted)
    row(f"Redrawing all {name} sharp afterwards (s), and its longest stall", time.perf_counter() - start, stall)
    lines = canvas.shown()[-1].shapes.lines
    clicks = []
    for x, y in canvas.view.to_pixels(lines.middles[:: lines.row.size // 40]).round().astype(int).tolist():
        start = time.perf_counter()
        QTest.mouseClick(canvas, LEFT, PLAIN, QPoint(x, y))
        QApplication.processEvents()
        clicks += [1000 * (time.perf_counter() - start)] * bool(window.view.workspace.selection.rows.size)
    row(f"A click selects among the {name} (ms)", median(clicks), max(clicks))


def edits() -> None:
    """Each edit is made three times, with today's traffic in the study, and watched until the map is drawn."""
    study = sydney_study()
    study = study.with_result(wardrop.run(study, "assign", gap=0.01, skims=False))
    window = open_window()
    gc.freeze()
    window.show_document(Document(study))
    view = window.view
    workspace = view.workspace
    page = view.projects.pages["Road projects"]
    rows = iter(np.flatnonzero((study.links["road_class"] != "connector") & (study.links["length"] > 0.2))[500::700])

    def link() -> pd.Series:
        return study.links.iloc[next(rows)]

    def split() -> None:
        own = link()
        middle = np.array(own.geometry.centroid.coords[0])
        view.network._split(own["link_id"], middle)

    actions = {
        "Type in a cell": (
            view.network,
            lambda: view.table.model.setData(view.table.model.index(int(next(rows)), 7), "777"),
        ),
        "Add a link": (view.network, lambda: view.network._add(link()["from_node"], link()["to_node"])),
        "Split a link": (view.network, split),
        "Delete a link": (
            view.network,
            lambda: view.network._change("deletion", "Deleted", delete_links, [link()["link_id"]]),
        ),
        "Undo": (view.network, workspace.document.undo),
        "Click a street for a project": (
            view.projects,
            lambda: page._take_links(street_through(workspace.study, next(rows)), False),
        ),
        "Draw a new road": (view.projects, lambda: page._take_nodes(link()["from_node"], link()["to_node"], [])),
        "Change a project's cost": (view.projects, lambda: page._edit("cost", cost=float(next(rows)))),
    }
    heading("Edit", "Longest stall (ms)", "Made after (ms)")
    for name, (step, act) in sorted(actions.items(), key=lambda entry: entry[1][0] is view.network):
        view.go_to(step)
        view.projects.turn_to("projects")
        wait_until(lambda: view.canvas.is_painted)
        stalls = []
        waits = []
        for _ in range(3):
            before = workspace.study
            start = time.perf_counter()
            QTimer.singleShot(0, act)
            stall = wait_until(lambda before=before: workspace.study is not before)
            waits.append(1000 * (time.perf_counter() - start))
            stalls.append(1000 * max(stall, wait_until(lambda: view.canvas.is_painted)))
        row(name, max(stalls), median(waits))
    window.close()


def models() -> None:
    """Each run is watched to its end, or for a while, and then run again and stopped at three moments."""
    large = sydney_study()
    link = large.projects["link_id"].iloc[0]
    node = large.projects["from_node"].iloc[0]
    settings = {
        "design": {"budget": 5},
        "appraise": {"project": large.candidates("projects")[:2]},
        "brt": {"budget": [20], "planning_years": 3},
        "concession": {"project": large.candidates("projects")[0]},
        "select-link": {"link": [link]},
        "travel-times": {"node": node},
        "taxi-stand": {"parties": 40},
    }
    elsewhere = {name: wardrop.example_study(name) for name in ("recovery", "priority")}
    elsewhere["rounds"] = wardrop.example_study("town")
    for name in ("first", "second"):
        large = large.with_result(
            wardrop.run(large, "assign", name=name, gap=0.1 if name == "first" else 0.01, skims=False)
        )
    window = open_window()
    # The program itself never loads the engine, which making these studies did.
    gc.freeze()
    heading("Model", "Study", "Watched (s)", "Longest stall (ms)", "Slowest Stop (s)")
    for name in os.environ.get("WARDROP_MODELS", "").split() or MODELS:
        study = elsewhere.get(name, large)
        window.show_document(Document(study))
        wait_until(lambda: window.view.canvas.is_painted)
        seconds, stall, _ = _watch(window, name, settings.get(name, {}), MAX_RUN)
        stops = [_watch(window, name, settings.get(name, {}), seconds * share) for share in (0.1, 0.4, 0.7)]
        row(
            name,
            study.info.name.split(" (")[0],
            seconds,
            1000 * max(stall, *(one[1] for one in stops)),
            max(one[2] for one in stops),
        )
    window.close()


def _watch(window: MainWindow, model: str, values: dict, stop_after: float) -> tuple[float, float, float]:
    """Seconds until it ended or was stopped, the longest stall up to its result's being drawn, and Stop's delay."""
    view = window.view
    view.go_to(view.run)
    runner = view.run.runner
    refusals = []
    if MODELS[model].step == "run":
        view.run.prepare(model, values)
    else:
        dialog = RunnerDialog(window, view.workspace, MODELS[model], "Run")
        dialog.show()
        runner = dialog.runner
    view.workspace.refused.connect(refusals.append)
    wait_until(lambda: view.canvas.is_painted)
    start = time.perf_counter()
    QTimer.singleShot(0, runner.run_button.click)
    stall = wait_until(lambda: view.workspace.job is not None or time.perf_counter() > start + 1)
    stall = max(stall, wait_until(lambda: view.workspace.job is None or time.perf_counter() > start + stop_after))
    stopped = time.perf_counter()
    runner.stop_button.click()
    stall = max(stall, wait_until(lambda: view.workspace.job is None))
    delay = time.perf_counter() - stopped
    stall = max(stall, wait_until(lambda: view.canvas.is_painted and time.perf_counter() > stopped + delay + 0.7))
    if refusals or runner.problem.text():
        sys.exit(f"{model}: {refusals or runner.problem.text()}")
    return stopped - start, stall, delay


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["WARDROP_HOME"] = home
        application = make_application()
        # As the program does once it has loaded.
        import_module("wardrop.gui.shell.study_view")
        gc.freeze()
        run_parts(sydney, edits, models)
