"""The map widget.

Layers are painted to an image between events. Until that is ready, the last image is shown moved and
scaled, so panning and zooming never wait for it.
"""

import html
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from PyQt5.QtCore import QPoint, QPointF, QRectF, Qt, QTimer, pyqtSignal
from PyQt5.QtGui import QColor, QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PyQt5.QtWidgets import QToolTip, QWidget

from wardrop.gui.map import picking
from wardrop.gui.map.basemap import Basemap
from wardrop.gui.map.furniture import paint_furniture, paint_swipe
from wardrop.gui.map.painting import paint_arrows, paint_drawing, paint_highlight, polygon
from wardrop.gui.map.viewport import Viewport
from wardrop.network.geometry import Points
from wardrop.reporting.maps.labels import Label
from wardrop.reporting.maps.plane import Bounds
from wardrop.reporting.maps.scene import Drawing, Scene, arrow_heads
from wardrop.reporting.maps.shapes import Shapes
from wardrop.reporting.palette import ACCENT, COLORS, MUTED, PAPER

SLICE_SECONDS = 0.012
SETTLE_MS = 50
HOVER_MS = 150
DRAG_PIXELS = 4
SWIPE_REACH = 12
KEY_STEP = 80
FINE_KEY_STEP = 5
CROSSHAIR = 9
WHEEL_STEP = 1.3
# Relative to the view of the whole study.
MIN_ZOOM = 0.05
MAX_ZOOM = 5000
MAX_ZOOM_TO_FEATURE = 12
# A larger selection is painted with the layers, not at every frame.
LIVE_HIGHLIGHT_POINTS = 1500
MAX_ARROWS = 12
BASEMAP = "Basemap"


class Tool:
    """What the left mouse button does. This one only pans. Places are in pixels."""

    hint = ""
    cursor = Qt.CursorShape.ArrowCursor
    shows_layers: tuple[str, ...] = ()

    def click(self, pixel: Points, *, adding: bool) -> None: ...

    def finish(self) -> None:
        """A double click, a right click or Enter."""

    def cancel(self) -> bool:
        """Escape. True if there was something half done to drop."""
        return False

    def drag_kind(self, pixel: Points, *, adding: bool) -> str:
        """What a drag from here is: "pan", "box", "lasso" or "move"."""
        return "pan"

    def dragged(self, start: Points, end: Points, *, adding: bool) -> None: ...

    def lassoed(self, outline: Points, *, adding: bool) -> None: ...

    def paint(self, painter: QPainter, view: Viewport, mouse: Points) -> None: ...


@dataclass
class Drag:
    start: Points
    kind: str
    view: Viewport
    has_moved: bool = False
    trail: list[Points] = field(default_factory=list)


class MapCanvas(QWidget):
    escaped = pyqtSignal()
    tool_changed = pyqtSignal()
    delete_pressed = pyqtSignal()
    swiped = pyqtSignal(float)

    def __init__(self) -> None:
        super().__init__()
        self.setMouseTracking(True)
        self.setMinimumSize(240, 180)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Map")
        self.setAccessibleDescription(
            "The arrow keys move the map, finely with Shift. The space bar clicks at its centre."
        )
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.scene: Scene | None = None
        self.view = Viewport()
        self.tool = Tool()
        self.switched: dict[str, bool] = {}
        self.basemap: Basemap | None = None
        self._highlight: Shapes | None = None
        self._highlight_is_directed = False
        self._labels: list[Label] = []
        # Where the swipe's line stands, as a share of the width. The second image is for its left.
        self.swipe: float | None = None
        self._image: tuple[list[QImage], Viewport] | None = None
        self._aims_by_keys = False
        self._painting: Iterator[None] | None = None
        self._drag: Drag | None = None
        self._mouse = np.zeros(2)
        self.follows_extent = True
        self._painter_timer, self._hover_timer = (QTimer(self) for _ in range(2))
        for timer, action in ((self._painter_timer, self._paint_some), (self._hover_timer, self._show_details)):
            timer.setSingleShot(True)
            timer.timeout.connect(action)

    @property
    def is_painted(self) -> bool:
        return self._painting is None

    @property
    def shows_basemap(self) -> bool:
        return self.switched.get(BASEMAP, True)

    def is_shown(self, drawing: Drawing) -> bool:
        title = drawing.layer.title
        return title in self.tool.shows_layers or self.switched.get(title, drawing.layer.visible)

    def shown(self) -> list[Drawing]:
        if self.scene is None:
            return []
        switched_on = filter(self.is_shown, self.scene.drawings)
        return [one for one in switched_on if not one.layer.close_up or self.view.scale >= self.scene.close_up_scale]

    def shown_before(self) -> list[Drawing]:
        before = self.scene.before if self.scene else {}
        return [before.get(drawing.layer.title, drawing) for drawing in self.shown()]

    @property
    def divider(self) -> float | None:
        """In pixels, while swiping."""
        return self.swipe * self.width() if self.swipe is not None and self.scene and self.scene.before else None

    def set_swipe(self, share: float | None) -> None:
        starts = self.swipe is None and share is not None
        self.swipe = share
        self.refresh() if starts else self.update()

    def set_scene(self, scene: Scene) -> None:
        is_elsewhere = self.scene is None or self.scene.plane.crs != scene.plane.crs
        self.scene = scene
        if scene.basemap != (self.basemap.address if self.basemap else ""):
            if self.basemap is not None:
                self.basemap.look(None)
            self.basemap = Basemap(scene.basemap) if scene.basemap else None
            if self.basemap is not None:
                self.basemap.arrived.connect(self.update)
        if is_elsewhere:
            self._image = None
            self.zoom_to_all()
        self.refresh()

    def set_tool(self, tool: Tool) -> None:
        self.tool.cancel()
        changes_layers = tool.shows_layers != self.tool.shows_layers
        self.tool = tool
        self.setCursor(tool.cursor)
        self.refresh() if changes_layers else self.update()
        self.tool_changed.emit()

    def set_highlight(self, shapes: Shapes | None, *, directed: bool = False) -> None:
        self._highlight_is_directed = directed
        was_live = self._highlight_is_live()
        self._highlight = shapes
        self.update() if was_live and self._highlight_is_live() else self.refresh()

    def refresh(self) -> None:
        self._repaint_after(0)

    def zoom_to_all(self) -> None:
        if self.scene is not None:
            self._look(self._whole())
            self.follows_extent = True

    def zoom_to(self, bounds: Bounds | None) -> None:
        if bounds is not None:
            self._look(self.view.fitted(bounds, 0.7, self._whole().scale * MAX_ZOOM_TO_FEATURE))

    def zoom_by(self, factor: float, about: Points | None = None) -> None:
        whole = self._whole().scale
        scale = float(np.clip(self.view.scale * factor, whole * MIN_ZOOM, whole * MAX_ZOOM))
        self._look(self.view.zoomed(scale, np.array([self.width(), self.height()]) / 2 if about is None else about))

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(PAPER))
            if self.scene is None:
                return
            basemap = self.basemap if self.shows_basemap else None
            has_tiles = basemap is not None and basemap.paint(painter, self.view, self.devicePixelRatioF())
            credit = " · ".join(dict.fromkeys(filter(None, [self.scene.credit, self.scene.basemap_credit * has_tiles])))
            if self._image is not None:
                images, then = self._image
                corners = self.view.to_pixels(then.to_plane(np.array([[0, 0], [then.width, then.height]])))
                edges = [self.width(), self.divider, 0] if self.divider is not None else [self.width(), 0]
                for image, (right, left) in zip(images, pairwise(edges), strict=False):
                    painter.setClipRect(QRectF(left, 0, right - left, self.height()))
                    painter.drawImage(QRectF(QPointF(*corners[0]), QPointF(*corners[1])), image)
                painter.setClipping(False)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._highlight is not None and self._highlight_is_live():
                list(paint_highlight(painter, self._highlight, self.view, COLORS["selected"]))
                if self._highlight_is_directed and self._highlight.lines.row.size <= MAX_ARROWS:
                    lines = self._highlight.lines
                    paint_arrows(
                        painter, arrow_heads(lines.split(self.view.to_pixels(lines.points), np.arange(lines.row.size)))
                    )
            self.tool.paint(painter, self.view, self._mouse)
            self._paint_pointer(painter)
            paint_furniture(painter, self.scene, self.view, self._labels, self.tool.hint, credit)
            if self.divider is not None:
                paint_swipe(painter, self.divider, self.height())

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        self.view = replace(self.view, width=self.width(), height=self.height())
        self.zoom_to_all() if self.follows_extent else self._repaint_after(SETTLE_MS)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(WHEEL_STEP ** (event.angleDelta().y() / 120), _pixel(event.position()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._mouse = _pixel(event.localPos())
        self._aims_by_keys = False
        if event.button() != Qt.MouseButton.LeftButton:
            kind = "pan"
        elif self._is_at_divider():
            kind = "swipe"
        else:
            kind = self.tool.drag_kind(self._mouse, adding=_adding(event))
        self._drag = Drag(self._mouse, kind, self.view, trail=[self._mouse])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._mouse = _pixel(event.localPos())
        if self._drag is None:
            self._hover_timer.start(HOVER_MS)
            self.setCursor(Qt.CursorShape.SplitHCursor if self._is_at_divider() else self.tool.cursor)
        else:
            self._follow_drag(self._drag)
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._mouse = _pixel(event.localPos())
        drag = self._drag
        self._drag = None
        if drag is None or self.scene is None:
            return
        self._follow_drag(drag)
        if drag.has_moved and drag.kind == "lasso":
            self.tool.lassoed(np.array(drag.trail), adding=_adding(event))
        elif drag.has_moved and drag.kind in ("box", "move"):
            self.tool.dragged(drag.start, self._mouse, adding=_adding(event))
        elif not drag.has_moved and event.button() == Qt.MouseButton.LeftButton:
            self.tool.click(self._mouse, adding=_adding(event))
        elif not drag.has_moved and event.button() == Qt.MouseButton.RightButton:
            self.tool.finish()
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.tool.finish()
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key
        steps = {key.Key_Left: (1, 0), key.Key_Right: (-1, 0), key.Key_Up: (0, 1), key.Key_Down: (0, -1)}
        if event.key() in steps:
            self._look(
                self.view.moved((FINE_KEY_STEP if _adding(event) else KEY_STEP) * np.array(steps[key(event.key())]))
            )
            self._aim_at_centre()
        elif event.key() == key.Key_Space:
            self._aim_at_centre()
            self.tool.click(self._mouse, adding=_adding(event))
        elif event.key() in (key.Key_Return, key.Key_Enter):
            self.tool.finish()
        elif event.key() == key.Key_Delete:
            self.delete_pressed.emit()
        elif event.key() == key.Key_Escape and not self.tool.cancel():
            self.escaped.emit()
        self.update()

    def _aim_at_centre(self) -> None:
        self._aims_by_keys = True
        self._mouse = np.array([self.width(), self.height()]) / 2

    def _is_at_divider(self) -> bool:
        return self.divider is not None and bool(abs(self._mouse[0] - self.divider) <= SWIPE_REACH)

    def _paint_pointer(self, painter: QPainter) -> None:
        """The drag that is under way, or where the space bar would click."""
        painter.setPen(QColor(ACCENT))
        painter.setBrush(QColor(28, 93, 153, 30))
        drag = self._drag
        match drag.kind if drag and drag.has_moved else "":
            case "box" if drag:
                painter.drawRect(QRectF(QPointF(*drag.start), QPointF(*self._mouse)))
            case "move" if drag:
                painter.drawLine(QPointF(*drag.start), QPointF(*self._mouse))
            case "lasso" if drag:
                painter.drawPolygon(polygon(np.array(drag.trail)))
        if self._aims_by_keys and self.hasFocus():
            centre = QRectF(self.rect()).center()
            for arm in (QPointF(CROSSHAIR, 0), QPointF(0, CROSSHAIR)):
                painter.drawLine(centre - arm, centre + arm)

    def _follow_drag(self, drag: Drag) -> None:
        drag.has_moved |= bool(np.abs(self._mouse - drag.start).max() > DRAG_PIXELS)
        if drag.has_moved and drag.kind == "pan":
            self._look(drag.view.moved(self._mouse - drag.start))
        elif drag.kind == "lasso":
            drag.trail.append(self._mouse)
        elif drag.kind == "swipe":
            self.swipe = float(np.clip(self._mouse[0] / self.width(), 0, 1))
            self.swiped.emit(self.swipe)

    def _whole(self) -> Viewport:
        return self.view.fitted(self.scene.bounds, 0.86) if self.scene else self.view

    def _look(self, view: Viewport) -> None:
        self.view = view
        self.follows_extent = False
        self._repaint_after(SETTLE_MS)

    def _highlight_is_live(self) -> bool:
        shapes = self._highlight
        return (
            shapes is None
            or sum(len(r.points) for r in (shapes.dots, shapes.lines, shapes.rings)) <= LIVE_HIGHLIGHT_POINTS
        )

    def _repaint_after(self, milliseconds: int) -> None:
        self._painting = self._paint_layers()
        self._painter_timer.start(milliseconds)
        self.update()

    def _paint_layers(self) -> Iterator[None]:
        view = self.view
        ratio = self.devicePixelRatioF()
        if self.basemap is not None:
            self.basemap.look(view if self.shows_basemap and self.isVisible() else None, ratio)
        images = []
        for drawings in [self.shown()] if self.divider is None else [self.shown(), self.shown_before()]:
            image = QImage(
                round(view.width * ratio), round(view.height * ratio), QImage.Format.Format_ARGB32_Premultiplied
            )
            image.setDevicePixelRatio(ratio)
            image.fill(0)
            with QPainter(image) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                for drawing in drawings:
                    yield from paint_drawing(painter, drawing, view)
                if self._highlight is not None and not self._highlight_is_live():
                    yield from paint_highlight(painter, self._highlight, view, COLORS["selected"])
            images.append(image)
        named = sorted(self.shown(), key=lambda drawing: drawing.layer.labels_only)
        self._image = (images, view)
        self._labels = [label for drawing in named for label in drawing.labels(view.bounds)]

    def _paint_some(self) -> None:
        until = time.perf_counter() + SLICE_SECONDS
        for _ in self._painting or ():
            if time.perf_counter() > until:
                self._painter_timer.start(0)
                return
        self._painting = None
        self.update()

    def _show_details(self) -> None:
        drawings = self.shown_before() if self._mouse[0] < (self.divider or 0) else self.shown()
        found = picking.pick((d for d in drawings if d.layer.tooltip), self.view, self._mouse)
        cells = "".join(
            f'<tr><td style="color:{MUTED}">{html.escape(name)}&nbsp;</td><td>{html.escape(text)}</td></tr>'
            for name, text in (found[0].details(found[1]) if found else [])
        )
        place = self.mapToGlobal(QPoint(*map(int, self._mouse)))
        QToolTip.showText(place, f"<table>{cells}</table>" if cells and self._drag is None else "", self)

    def leaveEvent(self, _: object) -> None:
        self._hover_timer.stop()


def _pixel(position: QPointF) -> Points:
    return np.array([position.x(), position.y()])


def _adding(event: QMouseEvent | QKeyEvent) -> bool:
    return bool(event.modifiers() & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier))
