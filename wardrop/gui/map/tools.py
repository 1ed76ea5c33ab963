"""The mouse tools that several panels use."""

from collections.abc import Callable

import numpy as np
from PyQt5.QtCore import Qt
from PyQt5.QtGui import QPainter

from wardrop.core.arrays import Ints
from wardrop.core.views import Layer
from wardrop.gui.map import picking
from wardrop.gui.map.canvas import MapCanvas, Tool
from wardrop.gui.map.painting import draw_dot, line_pen, polygon, set_dot_pen
from wardrop.gui.map.viewport import Viewport
from wardrop.gui.workspace import TableKey, Workspace
from wardrop.network.geometry import Points
from wardrop.network.roads.maps import ROADS
from wardrop.network.study import Study
from wardrop.reporting.maps.scene import Drawing, Pen
from wardrop.reporting.palette import ACCENT

PLACE_REACH = 10.0


class MapTool(Tool):
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, workspace: Workspace, canvas: MapCanvas, hint: str = "") -> None:
        self.workspace = workspace
        self.canvas = canvas
        self.hint = hint

    def drawing(self, title: str) -> Drawing | None:
        return next((drawing for drawing in self.workspace.scene.drawings if drawing.layer.title == title), None)

    def row_at(self, title: str, pixel: Points, reach: float = picking.REACH) -> int | None:
        drawing = self.drawing(title)
        return picking.nearest(drawing, self.canvas.view, pixel, reach) if drawing else None

    def place_at(self, pixel: Points) -> Points:
        """In the study's coordinates."""
        return np.asarray(self.workspace.scene.plane.unplace(self.canvas.view.to_plane(pixel)[None])[0])

    def paint_trail(self, painter: QPainter, view: Viewport, places: Points, mouse: Points | None) -> None:
        """A line in the making, through places in the study's coordinates."""
        pixels = view.to_pixels(self.workspace.scene.plane.place(places))
        painter.setPen(line_pen(Pen(ACCENT, 3, dashed=True)))
        painter.drawPolyline(polygon(pixels if mouse is None else np.vstack([pixels, mouse])))
        dot = Pen(ACCENT, 10)
        set_dot_pen(painter, dot)
        for end in (0, -1):
            draw_dot(painter, pixels[end, 0], pixels[end, 1], dot)


class SelectTool(MapTool):
    cursor = Qt.CursorShape.ArrowCursor

    def click(self, pixel: Points, *, adding: bool) -> None:
        found = picking.pick(self._selectable(), self.canvas.view, pixel)
        if found is not None:
            self._select(found[0], np.array([found[1]]), np.setxor1d if adding else None)
        elif not adding:
            self.workspace.select(self.workspace.selection.table, [])

    def drag_kind(self, pixel: Points, *, adding: bool) -> str:
        return "box" if adding else "pan"

    def dragged(self, start: Points, end: Points, *, adding: bool) -> None:
        for drawing in reversed(self._selectable()):
            if (rows := picking.within(drawing, self.canvas.view, start, end)).size:
                self._select(drawing, rows, np.union1d)
                return

    def _selectable(self) -> list[Drawing]:
        return [drawing for drawing in self.canvas.shown() if drawing.layer.tooltip]

    def _select(self, drawing: Drawing, rows: Ints, combine: Callable[[Ints, Ints], Ints] | None) -> None:
        key = TableKey(drawing.layer.table, drawing.of_result)
        earlier = self.workspace.selection
        self.workspace.select(key, combine(earlier.rows, rows) if combine and earlier.table == key else rows)


class LinkTool(MapTool):
    """Hands over the rows of the links that are clicked or boxed, and whether Shift was held."""

    def __init__(self, workspace: Workspace, canvas: MapCanvas, hint: str, take: Callable[[Ints, bool], None]) -> None:
        super().__init__(workspace, canvas, hint)
        self.take = take

    def click(self, pixel: Points, *, adding: bool) -> None:
        if (row := self.row_at(ROADS.title, pixel)) is not None:
            self.take(np.array([row]), adding)

    def drag_kind(self, pixel: Points, *, adding: bool) -> str:
        return "box"

    def dragged(self, start: Points, end: Points, *, adding: bool) -> None:
        roads = self.drawing(ROADS.title)
        if roads and (rows := picking.within(roads, self.canvas.view, start, end)).size:
            self.take(rows, adding)

    def lassoed(self, outline: Points, *, adding: bool) -> None:
        roads = self.drawing(ROADS.title)
        if roads and len(outline) > 2 and (rows := picking.inside(roads, self.canvas.view, outline)).size:
            self.take(rows, adding)


class PlacesTool(MapTool):
    """A click adds a place to the layer or selects one, a drag moves one, and Shift-click removes one."""

    def __init__(
        self,
        workspace: Workspace,
        canvas: MapCanvas,
        layer: Layer,
        *,
        add: Callable[[Study, Points], Study],
        move: Callable[[Study, int, Points], Study],
        remove: Callable[[Study, int], Study],
        noun: str = "",
    ) -> None:
        self.layer = layer
        self.noun = noun or layer.table[:-1]
        self.shows_layers = (layer.title,)
        super().__init__(workspace, canvas, f"Click to add a {self.noun}. Drag one to move it. Shift-click removes.")
        self.add = add
        self.move = move
        self.remove = remove

    def click(self, pixel: Points, *, adding: bool) -> None:
        workspace = self.workspace
        found = self._at(pixel)
        table = self.layer.table
        if found is not None and adding:
            workspace.edit(f"removal of a {self.noun}", lambda study: self.remove(study, found))
        elif found is not None:
            workspace.select(TableKey(table), [found])
        elif not adding and workspace.edit(f"new {self.noun}", lambda study: self.add(study, self.place_at(pixel))):
            workspace.select(TableKey(table), [len(workspace.study.tables[table]) - 1])

    def drag_kind(self, pixel: Points, *, adding: bool) -> str:
        return "pan" if self._at(pixel) is None else "move"

    def dragged(self, start: Points, end: Points, *, adding: bool) -> None:
        if (found := self._at(start)) is not None:
            self.workspace.edit("move", lambda study: self.move(study, found, self.place_at(end)))

    def _at(self, pixel: Points) -> int | None:
        return self.row_at(self.layer.title, pixel, PLACE_REACH)
