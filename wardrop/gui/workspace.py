"""What the panels of one open study share: the document, the map shown, the selection and the running job."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from PyQt5.QtCore import QObject, pyqtSignal

from wardrop.core.arrays import Ints
from wardrop.core.errors import Stopped, WardropError
from wardrop.core.result import Result, Table
from wardrop.core.views import MapView
from wardrop.gui.background_edit import BackgroundEdit
from wardrop.gui.document import Document
from wardrop.gui.jobs import Job
from wardrop.network.roads.maps import NETWORK_MAP
from wardrop.network.search import Finder, Match
from wardrop.network.study import Study
from wardrop.reporting.maps.link_styles import STYLED, stored_view
from wardrop.reporting.maps.scene import Cartographer, Scene
from wardrop.reporting.maps.shapes import Shapes
from wardrop.reporting.maps.study_maps import source_tables


@dataclass(frozen=True)
class TableKey:
    """A table of the result shown, or else of the study."""

    name: str
    of_result: bool = False


@dataclass(frozen=True, eq=False)
class Selection:
    table: TableKey
    rows: Ints


NOTHING = Selection(TableKey("links"), np.empty(0, np.int64))
# From so many links, an edit takes long enough to be felt.
LARGE_NETWORK = 10_000


class Workspace(QObject):
    """`run_wanted` sets a model up for the user to run, and `run_asked` runs it at once."""

    scene_changed = pyqtSignal()
    selection_changed = pyqtSignal()
    job_changed = pyqtSignal()
    result_arrived = pyqtSignal(str)
    frame_changed = pyqtSignal()
    zoom_wanted = pyqtSignal(object)
    table_wanted = pyqtSignal(object)
    run_wanted = pyqtSignal(str, object)
    run_asked = pyqtSignal(str, object)
    styled = pyqtSignal()
    closed = pyqtSignal()
    import_wanted = pyqtSignal()
    import_proposed = pyqtSignal(object)
    supply_wanted = pyqtSignal(str)
    export_wanted = pyqtSignal(str)
    said = pyqtSignal(str)
    refused = pyqtSignal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.view = NETWORK_MAP
        self.frame = ""
        self.result: Result | None = None
        self.selection = NOTHING
        self.job: Job | None = None
        self._cartographer = Cartographer()
        self._finder: Finder | None = None
        self._tables = self.study.tables
        self.scene: Scene = self._cartographer.scene(self.study, self.view)
        self._pending: tuple[BackgroundEdit, str, Callable[[bool], object]] | None = None
        document.changed.connect(self._follow_document)
        document.needed_whole.connect(self.finish_edit)

    @property
    def study(self) -> Study:
        return self.document.study

    def show(self, view: MapView, result: Result | None = None) -> None:
        if view == self.view and result is self.result:
            return
        if result is not self.result and self.selection.table.of_result:
            self.selection = NOTHING
        self.view = view
        self.result = result
        self.frame = view.frame
        self._redraw()

    def prepare_to_show(self, result: Result) -> None:
        """Works out, on any thread, what showing a new result would otherwise hold the window up for."""
        self.study.changed_inputs(result)
        for view in result.maps[:3] if not result.makes else ():
            self._draw_ahead(self.study, view, result)

    def show_frame(self, frame: str) -> None:
        if frame != self.frame:
            self.frame = frame
            self._redraw()
            self.frame_changed.emit()

    def table(self, key: TableKey) -> Table:
        if key.of_result and self.result:
            return self.result.tables[key.name]
        return self._cartographer.table(self.study, key.name)

    def select(self, table: TableKey, rows: Iterable[int] | Ints, *, zoom: bool = False) -> None:
        self.selection = Selection(table, np.unique(np.fromiter(rows, np.int64)))
        self.selection_changed.emit()
        if zoom:
            self.zoom_to_selection()

    def selected_ids(self, table: str, column: str) -> list[str]:
        """The ids of the selected rows, if they are of a table with this name."""
        if self.selection.table.name != table:
            return []
        return list(self.table(self.selection.table).data[column].iloc[self.selection.rows])

    def one_selected(self, *tables: str) -> tuple[str, int] | None:
        """The table and the row, if just one row of one of these tables of the study is selected."""
        key = self.selection.table
        rows = self.selection.rows
        is_one = key.name in tables and not key.of_result and rows.size == 1
        return (key.name, int(rows[0])) if is_one and rows[0] < len(self.study.tables[key.name]) else None

    def find(self, text: str) -> list[Match]:
        if self._finder is None or self._finder.tables is not self.study.tables:
            self._finder = Finder(self.study)
        return self._finder.find(text)

    def go_to(self, match: Match) -> None:
        key = TableKey(match.table)
        rows = match.rows
        if (
            match.table == "links"
            and self.result
            and (own := self.result.tables.get("links"))
            and "link_id" in own.data
        ):
            # Its row in the run has its flow too.
            found = np.flatnonzero(own.data["link_id"].isin(self.study.links["link_id"].iloc[rows]))
            key, rows = (TableKey("links", of_result=True), found) if found.size else (key, rows)
        self.select(key, rows, zoom=True)
        self.said.emit(f"Found: {match.text}")

    def zoom_to_selection(self) -> None:
        if shapes := self.selected_shapes():
            self.zoom_wanted.emit(shapes.bounds())

    def selected_shapes(self) -> Shapes | None:
        if not self.selection.rows.size:
            return None
        key = self.selection.table
        data = (
            self.study.tables[key.name] if not key.of_result and key.name in self.study.tables else self.table(key).data
        )
        return (
            Shapes.of(data.geometry.to_numpy()[self.selection.rows], self.scene.plane) if "geometry" in data else None
        )

    def edit(self, label: str, change: Callable[[Study], Study]) -> bool:
        """Make a change that can be undone, or tell the user why it cannot be made."""
        self.finish_edit()
        try:
            study = change(self.study)
        except WardropError as error:
            self.refused.emit(str(error))
            return False
        self.document.edit(label, study)
        return True

    @property
    def is_editing(self) -> bool:
        return self._pending is not None

    def edit_soon(self, label: str, change: Callable[[Study], Study], then: Callable[[bool], object] = bool) -> None:
        """As `edit`, but on a large network it returns at once. `then` is told whether the change was made."""
        self.finish_edit()
        if len(self.study.tables["links"]) < LARGE_NETWORK:
            then(self.edit(label, change))
            return
        view, result, frame = self.view, self.result, self.frame
        edit = BackgroundEdit(self.study, change, lambda study: self._draw_ahead(study, view, result, frame))
        self._pending = edit, label, then
        edit.ready.connect(self._take_ready_edit)
        edit.start()

    def finish_edit(self) -> None:
        if self._pending is not None:
            edit, label, then = self._pending
            self._pending = None
            then(self.edit(label, edit.applied_to))

    def _take_ready_edit(self) -> None:
        if self._pending is not None and self._pending[0].is_ready:
            self.finish_edit()

    def _draw_ahead(self, study: Study, view: MapView, result: Result | None, frame: str = "") -> None:
        for run in study.results.values():
            study.changed_inputs(run)
        for drawing in self._cartographer.scene(study, view, result, frame).drawings:
            drawing.shapes.lines.work_out()

    def start(self, job: Job, then: Callable[[Any], None]) -> None:
        """One job runs at a time."""
        if self.job is not None:
            self.refused.emit("Another job is running. Wait for it, or stop it.")
            return
        self.job = job
        job.ended.connect(self._job_ended)
        job.succeeded.connect(then)
        job.failed.connect(lambda error: (self.said if isinstance(error, Stopped) else self.refused).emit(str(error)))
        self.job_changed.emit()
        job.start()

    def _job_ended(self) -> None:
        self.job = None
        self.job_changed.emit()

    def _follow_document(self) -> None:
        name = self.selection.table.name
        before = self._tables
        now = self.study.tables
        source = source_tables(name)[0]
        if not self.selection.table.of_result and (source not in now or len(before[source]) != len(now[source])):
            self.selection = NOTHING
        self._tables = now
        if self.result is not None and self.study.results.get(self.result.key) is not self.result:
            self.view = NETWORK_MAP
            self.result = None
            self.frame = ""
            self.selection = NOTHING
        elif self.view.name == STYLED:
            self.view = next(iter(stored_view(self.study, self.result)), NETWORK_MAP)
        self._redraw()

    def _redraw(self) -> None:
        self.scene = self._cartographer.scene(self.study, self.view, self.result, self.frame)
        self.scene_changed.emit()
        self.selection_changed.emit()
