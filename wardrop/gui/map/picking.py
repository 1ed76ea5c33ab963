"""Which features are under the mouse."""

from collections.abc import Iterable

import numpy as np
import shapely

from wardrop.core.arrays import Ints
from wardrop.gui.map.viewport import Viewport
from wardrop.network.geometry import Points
from wardrop.reporting.maps.scene import Drawing
from wardrop.reporting.maps.shapes import Runs

REACH = 7.0
# A band counts as nearer by this many times its width, so that a busy road beats the side streets that crowd it.
BAND_PULL = 2.0


def pick(drawings: Iterable[Drawing], view: Viewport, pixel: Points) -> tuple[Drawing, int] | None:
    """The nearest feature of the topmost layer that has one there. Layers come from the bottom up."""
    for drawing in reversed(list(drawings)):
        if (row := nearest(drawing, view, pixel)) is not None:
            return drawing, row
    return None


def nearest(drawing: Drawing, view: Viewport, pixel: Points, reach: float = REACH) -> int | None:
    place = view.to_plane(pixel)
    shapes = drawing.shapes
    if shapes.dots.row.size:
        rows = shapes.dots.row
        distance = np.hypot(*(shapes.dots.points - place).T) * view.scale
        near = (drawing.kind[rows] >= 0) & (distance <= np.maximum(reach, drawing.width[rows] / 2))
        if near.any():
            return int(rows[near][distance[near].argmin()])
    slack = (reach + drawing.layer.width) / view.scale
    lines = shapes.lines
    first = lines.segments_of(_touching(drawing, lines, place - slack, place + slack))
    if first.size:
        rows = lines.row[lines.run[first]]
        # Of two directions on one line, the one on the mouse's side is meant.
        side = drawing.side * (drawing.width[rows] / 2 if drawing.layer.side_by_side else np.full(rows.size, 0.01))
        start, end = (lines.points[at] + lines.right[at] * side[:, None] / view.scale for at in (first, first + 1))
        along = end - start
        share = np.clip(((place - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-300), 0, 1)
        distance = np.hypot(*(start + share[:, None] * along - place).T) * view.scale
        if distance.min() <= reach:
            pull = BAND_PULL if drawing.layer.width_by else 0.5
            return int(rows[np.where(distance <= reach, distance - pull * drawing.width[rows], np.inf).argmin()])
    rings = _touching(drawing, shapes.rings, place, place)
    holds = [
        shapely.contains_xy(shapely.Polygon(ring), *place) for ring in shapes.rings.split(shapes.rings.points, rings)
    ]
    rows, times = np.unique(shapes.rings.row[rings[np.array(holds, bool)]], return_counts=True)
    return int(rows[times % 2 == 1][-1]) if (times % 2 == 1).any() else None


def within(drawing: Drawing, view: Viewport, corner: Points, other_corner: Points) -> Ints:
    return inside(drawing, view, shapely.get_coordinates(shapely.box(*corner, *other_corner)))


def inside(drawing: Drawing, view: Viewport, outline: Points) -> Ints:
    """The features whose middle is in an outline of pixels. A street that only pokes into it is not meant."""
    corners = view.to_plane(outline)
    area = shapely.make_valid(shapely.Polygon(corners))
    found = []
    for runs in (drawing.shapes.dots, drawing.shapes.lines, drawing.shapes.rings):
        chosen = _touching(drawing, runs, corners.min(axis=0), corners.max(axis=0))
        middle = runs.middles[chosen]
        if runs is drawing.shapes.rings:
            middle = (runs.boxes[0][chosen] + runs.boxes[1][chosen]) / 2
        found.append(runs.row[chosen[shapely.intersects_xy(area, middle)]])
    return np.unique(np.concatenate(found))


def _touching(drawing: Drawing, runs: Runs, low: Points, high: Points) -> Ints:
    chosen = np.flatnonzero(runs.touch(low, high))
    return chosen[drawing.kind[runs.row[chosen]] >= 0]
