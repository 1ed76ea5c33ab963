"""A map's layers with every colour, width and legend entry worked out. All three map outputs draw from this."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeVar

import numpy as np
import pandas as pd
import shapely

from wardrop.core.arrays import Ints
from wardrop.core.result import Result, Table, as_text, classify
from wardrop.core.views import MARKS, Layer, MapClass, MapView
from wardrop.core.wording import number
from wardrop.network.geometry import Points
from wardrop.network.roads.maps import STREET_NAMES
from wardrop.network.study import Study
from wardrop.reporting.cells import cell_text
from wardrop.reporting.maps.labels import Label
from wardrop.reporting.maps.plane import Bounds, Plane, round_down
from wardrop.reporting.maps.shapes import Runs, Shapes
from wardrop.reporting.maps.study_maps import base_layers, source_tables, study_table
from wardrop.reporting.palette import COLORS, SOLID

THINNEST = 0.75
SMALLEST_DOT = 5.0
CASING = 3.0
GAP = 0.3
AREA_OPACITY = 0.55
ARROW = 9.0
MAX_LABELS = 60
MAX_BADGES = 150
MAX_NAMED = 6
MAX_NAME_LENGTH = 28
REFERENCE_DOT = 9.0
JUNCTION_MARK = 13.0
# In pixels. A map is close up when a typical link is drawn this long.
CLOSE_UP_LINK = 28.0

Symbol = Literal["line", "dot", "area"]
Kept = TypeVar("Kept")
MAX_KEPT = 16


@dataclass(frozen=True)
class Pen:
    """`offset` is in pixels to the right of a line's direction."""

    color: str
    width: float
    offset: float = 0.0
    dashed: bool = False
    fill: float = 1.0
    marker: str = "circle"


@dataclass(frozen=True)
class LegendEntry:
    label: str
    symbol: Symbol
    pen: Pen


@dataclass
class Drawing:
    """One layer. `kind` is each row's class, or -1 for a row that is not drawn."""

    layer: Layer
    table: Table
    shapes: Shapes
    kind: Ints
    largest: float
    side: int
    is_base: bool
    of_result: bool

    @cached_property
    def width(self) -> np.ndarray:
        """In steps of a quarter pixel, so that features can be drawn in batches."""
        if self.layer.width_by is None:
            return np.array([self._own_width(entry) for entry in self.layer.classes])[self.kind]
        return self._width_of(
            np.nan_to_num(np.abs(self.table.data[self.layer.width_by].to_numpy(float, na_value=0)), posinf=self.largest)
        )

    @cached_property
    def symbol(self) -> Symbol:
        drawn: dict[Symbol, Runs] = {"line": self.shapes.lines, "area": self.shapes.rings, "dot": self.shapes.dots}
        return max(drawn, key=lambda symbol: (self.kind[drawn[symbol].row] >= 0).sum())

    @cached_property
    def bounds(self) -> Bounds | None:
        return self.shapes.bounds(self.kind >= 0)

    def batches(self, runs: Runs) -> Iterator[tuple[Pen, Ints]]:
        """Runs that share a pen, from the bottom up. Casings come first; large dots lie under small ones."""
        drawn = np.flatnonzero(self.kind[runs.row] >= 0)
        if self.layer.labels_only or not drawn.size:
            return
        kind = self.kind[runs.row[drawn]]
        width = self.width[runs.row[drawn]]
        order = np.lexsort([width, kind])
        groups = np.split(order, np.flatnonzero((np.diff(kind[order]) != 0) | (np.diff(width[order]) != 0)) + 1)
        pens = [(self.pen(self.layer.classes[kind[one[0]]], float(width[one[0]])), drawn[one]) for one in groups]
        if runs is self.shapes.dots:
            pens = [(_as_mark(pen), rows) for pen, rows in pens] if MARKS in self.table.data else pens
            pens.sort(key=lambda batch: -batch[0].width)
        if self.layer.cased and runs is self.shapes.lines:
            yield from ((Pen("#ffffff", pen.width + CASING, pen.offset), rows) for pen, rows in pens)
        yield from pens

    def pen(self, entry: MapClass, width: float) -> Pen:
        offset = self.side * (width / 2 + GAP) if self.layer.side_by_side else 0.0
        fill = 0.0 if entry.hollow else AREA_OPACITY if self.symbol == "area" and entry.color not in SOLID else 1.0
        return Pen(COLORS[entry.color], width, offset, entry.dashed, fill, entry.marker)

    def legend(self) -> list[tuple[str, list[LegendEntry]]]:
        """Headed groups of entries: the classes in use (all, for a scale of numbers), then the widths."""
        layer = self.layer
        symbol = self.symbol
        if layer.labels_only:
            return []
        is_scale = any(entry.below is not None for entry in layer.classes)
        sample = {"line": 4.0, "dot": 10.0, "area": 1.0}[symbol]
        entries = [
            LegendEntry(entry.label, symbol, self.pen(entry, sample if layer.width_by else self._own_width(entry)))
            for index, entry in enumerate(layer.classes)
            if is_scale or (self.kind == index).any()
        ]
        entries = entries[:1] if layer.one_legend_entry else entries
        if MARKS in self.table.data and (marked := self.kind[self.shapes.dots.row]).max(initial=-1) >= 0:
            entries.append(LegendEntry("At a junction", "dot", _as_mark(self.pen(layer.classes[marked.max()], 0))))
        groups = [(layer.title, entries)]
        if layer.width_by and self.largest > 0:
            top = round_down(self.largest)
            sizes = [
                LegendEntry(number(value), symbol, Pen(COLORS["main road"], float(self._width_of(np.array(value)))))
                for value in (top, round_down(top / 2), round_down(top / 5))
            ]
            groups.append((self.table.column(layer.width_by).heading, sizes))
        return groups

    def printed_legend(self) -> list[tuple[str, list[LegendEntry]]]:
        """A layer with only one class needs no heading."""
        return [
            (title if len(entries) > 1 or len(self.layer.classes) > 1 else "", entries)
            for title, entries in self.legend()
            if entries
        ]

    def arrows(self, points: Points) -> Points:
        """`points` are the lines', in pixels."""
        lines = self.shapes.lines
        return arrow_heads(lines.split(points, np.flatnonzero(self.kind[lines.row] >= 0)) if self.layer.arrows else [])

    def labels(self, within: Bounds) -> list[Label]:
        """The most important first. Which links are named depends on what is in view."""
        if self.layer.number_by:
            return self._badges
        is_of_links = self.layer.labels_only and self.symbol == "line"
        return self._link_labels(within) if is_of_links else self._feature_labels

    def names(self, within: Bounds) -> list[Label]:
        """For a map whose reader has no table to match numbers with."""
        return self._feature_labels if self.layer.number_by else self.labels(within)

    @cached_property
    def _badges(self) -> list[Label]:
        """Those of labelled classes come first, and carry their names too if they are few and short."""
        classes = self.layer.classes
        numbers = self.table.data[self.layer.number_by]
        numbered = np.flatnonzero((self.kind >= 0) & numbers.notna().to_numpy())
        rows = sorted(numbered.tolist(), key=lambda row: not classes[self.kind[row]].labelled)
        names = {row: self._label(row) for row in rows if classes[self.kind[row]].labelled}
        if (
            self.layer.labels_only
            or len(names) > MAX_NAMED
            or max(map(len, names.values()), default=0) > MAX_NAME_LENGTH
        ):
            names = {}
        anchors = {row: self.shapes.anchor(row) for row in rows[:MAX_BADGES]}
        return [
            Label(anchor, f"{numbers.iloc[row]:.0f}  {names.get(row, '')}".strip(), badge=self._color(row))
            for row, anchor in anchors.items()
            if anchor is not None
        ]

    def _color(self, row: int) -> str:
        return COLORS[self.layer.classes[self.kind[row]].color]

    @cached_property
    def _feature_labels(self) -> list[Label]:
        labelled = [index for index, entry in enumerate(self.layer.classes) if entry.labelled]
        rows = np.flatnonzero(np.isin(self.kind, labelled))[: MAX_LABELS if self.layer.label_by else 0]
        anchors = [(self.shapes.anchor(row), self._label(row)) for row in rows]
        return [Label(anchor, text) for anchor, text in anchors if anchor is not None and text]

    def _link_labels(self, within: Bounds) -> list[Label]:
        """A street is named once, and the longest in view come first."""
        lines = self.shapes.lines
        values = self.table.data[self.layer.label_by]
        runs = np.flatnonzero(self.kind[lines.row] >= 0)
        middles = lines.middles[runs]
        runs = runs[((middles > within[:2]) & (middles < within[2:])).all(axis=1)]
        sizes = pd.Series(np.hypot(*(lines.boxes[1][runs] - lines.boxes[0][runs]).T), runs)
        if is_text := values.dtype.kind == "O":
            texts = as_text(values.iloc[lines.row[runs]]).set_axis(runs)
            streets = sizes[texts != ""].groupby(texts).agg(["sum", "idxmax"])
            sizes = pd.Series(streets["sum"].to_numpy(float), streets["idxmax"])
        else:
            sizes = sizes[values.iloc[lines.row[runs]].fillna(0).to_numpy() != 0]
        longest = sizes.nlargest(MAX_LABELS)
        labels = []
        for run, reach in longest.items():
            line = shapely.LineString(lines.points[lines.starts[run] : lines.starts[run + 1]])
            back, middle, ahead = shapely.get_coordinates(line.interpolate([0.3, 0.5, 0.7], normalized=True))
            turn = 1 if ahead[0] >= back[0] else -1
            text = self._label(lines.row[run])
            angle = math.atan2(*(turn * (ahead - back))[::-1])
            # A number belongs to one direction: it stands on that side of the road, with an arrow.
            text = text if is_text else f"{text} →" if turn > 0 else f"← {text}"
            labels.append(Label(middle, text, angle, reach, 0 if is_text else -turn * self.side))
        return labels

    def _label(self, row: int) -> str:
        name = str(self.layer.label_by)
        return cell_text(self.table.data[name].iloc[row], self.table.column(name))

    def details(self, row: int) -> list[tuple[str, str]]:
        columns = map(self.table.column, self.layer.tooltip)
        pairs = [(column.heading, cell_text(self.table.data[column.name].iloc[row], column)) for column in columns]
        return [pair for pair in pairs if pair[1]]

    def _own_width(self, entry: MapClass) -> float:
        """A reference layer is described before it is known to hold points."""
        return REFERENCE_DOT if self.is_base and self.symbol == "dot" else entry.width or self.layer.width

    def _width_of(self, values: np.ndarray) -> np.ndarray:
        share = values / self.largest if self.largest > 0 else np.zeros_like(values)
        if self.symbol == "dot":
            return np.asarray(np.maximum(np.round(self.layer.width * np.sqrt(share)), SMALLEST_DOT))
        return np.asarray(np.maximum(np.round(4 * self.layer.width * share) / 4, THINNEST))


def _as_mark(pen: Pen) -> Pen:
    return Pen(pen.color, JUNCTION_MARK, fill=0.0 if pen.dashed else 1.0, marker="diamond")


def _with_marks(data: pd.DataFrame) -> np.ndarray:
    """Each row's shape, with the junctions that it marks."""
    shapes: np.ndarray = data.geometry.to_numpy().copy()
    for row in np.flatnonzero(data[MARKS].fillna("") != "") if MARKS in data else ():
        shapes[row] = shapely.GeometryCollection([shapes[row], shapely.from_wkt(data[MARKS].iloc[row])])
    return shapes


def arrow_heads(lines: Iterable[Points]) -> Points:
    """A triangle's corners halfway along each line that has room, in pixels."""
    found = []
    for path in map(shapely.LineString, lines):
        if path.length >= ARROW:
            back, tip = shapely.get_coordinates(path.interpolate(path.length / 2 + np.array([-ARROW, ARROW]) / 2))
            across = 0.55 * (tip - back)[::-1] * [1, -1]
            found.append([tip, back + across, back - across])
    return np.reshape(found, (-1, 3, 2))


@dataclass(frozen=True)
class Scene:
    """`before` holds what stands in for a drawing on the left of a swipe, by its layer's title."""

    title: str
    caption: str
    credit: str
    plane: Plane
    bounds: Bounds
    drawings: list[Drawing]
    basemap: str = ""
    basemap_credit: str = ""
    before: dict[str, Drawing] = field(default_factory=dict)

    @cached_property
    def close_up_scale(self) -> float:
        """The pixels per unit of the plane from which layers for `close_up` show."""
        roads = [drawing.shapes.lines for drawing in self.drawings if drawing.layer.table == "links"]
        sizes = np.hypot(*np.subtract(*roads[0].boxes).T) if roads else np.zeros(1)
        return CLOSE_UP_LINK / max(float(np.median(sizes)), 1e-300)

    def fitted_to(self, width: float, height: float) -> "Scene":
        """For a map of so many pixels that cannot be zoomed, with the layers that would clutter it switched off."""
        west, south, east, north = self.bounds
        if min(width / max(east - west, 1e-9), height / max(north - south, 1e-9)) >= self.close_up_scale:
            return self
        drawings = [
            replace(one, layer=one.layer.model_copy(update={"visible": False})) if one.layer.close_up else one
            for one in self.drawings
        ]
        return replace(self, drawings=drawings)


class Cartographer:
    """Makes scenes, and keeps what it has worked out for as long as their tables stay the same."""

    def __init__(self) -> None:
        # By the identity of a source, which each entry keeps alive so that no other can take it.
        self._shapes: dict[Hashable, tuple[object, Table, Shapes]] = {}
        self._tables: dict[Hashable, tuple[object, Table]] = {}
        self._drawings: dict[Hashable, tuple[object, Drawing]] = {}

    def scene(self, study: Study, view: MapView, result: Result | None = None, frame: str | None = None) -> Scene:
        plane = Plane.of(study)
        frame = frame or view.frame
        drawings = [self._drawing(study, plane, None, layer, frame, is_base=True) for layer in base_layers(study)]
        roads = drawings[-1]
        own = [self._drawing(study, plane, result, layer, frame, is_base=False) for layer in view.layers]
        before = {}
        for index, layer in enumerate(view.before):
            earlier = self._drawing(study, plane, result, layer, frame, is_base=False)
            # One width must mean one amount on both sides.
            largest = max(earlier.largest, own[index].largest)
            own[index] = replace(own[index], largest=largest)
            before[own[index].layer.title] = replace(earlier, largest=largest)
        drawings += own
        if (study.tables["links"]["name"] != "").any():
            drawings.append(self._drawing(study, plane, None, STREET_NAMES, frame, is_base=True))
        # Areas would hide the roads, so they go under them. The roads would hide a reference layer's points.
        drawings.sort(key=lambda drawing: (drawing.symbol != "area", drawing.is_base and drawing.symbol == "dot"))
        drawings = [drawing for drawing in drawings if (drawing.kind >= 0).any()]
        shown = [drawing for drawing in drawings if drawing.layer.visible and not drawing.is_base]
        if not view.fits_layers:
            shown.append(roads)
        boxes = np.array([box for drawing in shown if (box := drawing.bounds)] or [(0, 0, 1, 1)])
        bounds = (boxes[:, 0].min(), boxes[:, 1].min(), boxes[:, 2].max(), boxes[:, 3].max())
        title = f"{view.title}: {frame}" if frame else view.title
        credit = "Sketch: positions are not real" if study.info.schematic else study.info.credit
        basemap = (study.info.basemap, study.info.basemap_credit) if study.crs is not None else ("", "")
        return Scene(title, view.caption, credit, plane, bounds, drawings, *basemap, before)

    def table(self, study: Study, name: str) -> Table:
        source = [study.tables[one] for one in source_tables(name)]
        key = (*map(id, source), name, study.info.cost_unit)
        return _kept(self._tables, key, lambda: (source, study_table(study, name)))[1]

    def _drawing(
        self, study: Study, plane: Plane, result: Result | None, layer: Layer, frame: str, *, is_base: bool
    ) -> Drawing:
        own = result.tables.get(layer.table) if result else None
        source = [own] if own else [study.tables[name] for name in source_tables(layer.table)]
        table_key = (*map(id, source), layer.table, plane.centre_x, study.info.cost_unit)
        side = -1 if study.info.drive_on_left else 1

        def project() -> tuple[object, Table, Shapes]:
            table = own or self.table(study, layer.table)
            return source, table, Shapes.of(_with_marks(table.data), plane)

        def draw() -> tuple[object, Drawing]:
            _, table, shapes = _kept(self._shapes, table_key, project)
            kind = classify(layer, table.data)
            largest = 0.0
            if layer.width_by:
                sizes = np.abs(table.data[layer.width_by].to_numpy(float, na_value=0)[kind >= 0])
                largest = float(sizes[np.isfinite(sizes)].max(initial=0))
            kind = classify(layer, table.data, frame) if layer.frame_by else kind
            return source, Drawing(layer, table, shapes, kind, largest, side, is_base, own is not None)

        return _kept(self._drawings, (*table_key, layer.model_dump_json(), layer.frame_by and frame, side), draw)[1]


def _kept(store: dict[Hashable, Kept], key: Hashable, make: Callable[[], Kept]) -> Kept:
    """The entries used longest ago go. Each step is atomic, so another thread may work ahead."""
    store[key] = value = store.pop(key, None) or make()
    for old in list(store)[:-MAX_KEPT]:
        store.pop(old, None)
    return value
