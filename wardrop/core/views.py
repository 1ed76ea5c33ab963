"""How maps and charts are described. The window, paper and the web all draw from this."""

from typing import Literal

from pydantic import BaseModel

from wardrop.core.columns import Column

# A column that is only for drawing. Those whose names start like this are hidden.
RANK = "_rank"
# In a table of lines: the junctions to mark with each row's line, as a WKT multipoint in the study's coordinates.
MARKS = "_marks"


class MapClass(BaseModel, frozen=True):
    """Features with this `value`, or with a number under `below` and in no earlier class.

    With neither, it takes all that are left and have a value, or if it is for the `missing`, those that have none.
    `color` names an entry of the one palette.
    """

    label: str
    color: str
    value: str | None = None
    below: float | None = None
    missing: bool = False
    dashed: bool = False
    labelled: bool = False
    hollow: bool = False
    width: float | None = None
    marker: Literal["circle", "square", "triangle", "diamond"] = "circle"


class Layer(BaseModel, frozen=True):
    """How to draw a table, leaving out rows that have a value listed in `without`.

    Widths are in pixels; with `width_by`, `width` is that of the largest value. With `frame_by`, only the rows
    whose value there names the map's current frame are drawn. A layer of `labels_only` names as many as have room.

    With `number_by`, every feature that has a number there gets a badge with it, to match a table.

    With `one_legend_entry`, the colours only tell neighbours apart.

    A layer for `close_up` shows only at a scale where the streets can be told apart.

    `identity` marks a layer of things that a run chose, and lists the columns that say what each is. Where some of
    its classes are labelled, only those are chosen.
    """

    title: str
    table: str
    classes: list[MapClass]
    color_by: str | None = None
    without: dict[str, str] = {}
    width: float = 1.0
    width_by: str | None = None
    side_by_side: bool = False
    cased: bool = False
    arrows: bool = False
    label_by: str | None = None
    number_by: str | None = None
    tooltip: list[str] = []
    visible: bool = True
    frame_by: str | None = None
    labels_only: bool = False
    close_up: bool = False
    identity: list[str] = []
    one_legend_entry: bool = False


class MapView(BaseModel, frozen=True):
    """Layers from the bottom up. They are drawn over the study's roads.

    `frames` are steps for a slider, such as years or plans; `frame` is the one shown first, and in print.
    The window can swipe between `layers` and those of the situation `before`, which match them one for one.
    A map opens on all the roads, unless it `fits_layers`.
    """

    name: str
    title: str
    caption: str = ""
    layers: list[Layer]
    before: list[Layer] = []
    frames: list[str] = []
    frame: str = ""
    in_report: bool = True
    fits_layers: bool = False


class Chart(BaseModel, frozen=True):
    """With `frame_by`, that column names the map frame that a click on each point shows.

    The `kind` is line, steps, scatter, bars, gantt, timeline, junction, or one of a model's own. `only` keeps the rows
    with these values. A chart that names its height in `inches` stands beside the map in the window.

    With `label_by`, the points that have a text there are ringed and named.

    A Gantt chart's table has a row for each name in `x` and each "year", with what is spent and whether it "is_open".

    A timeline's has a row for each name in `x`, with the "year" in which it opens and the year "_until" which all run.

    A junction diagram's table has a row for each movement: its arms "from_arm" and "to_arm", their bearings
    "_from_bearing" and "_to_bearing", who is "banned", the approach's "delay", and whether traffic "_keeps_left".
    """

    title: str
    table: str
    x: Column
    series: list[Column]
    y_label: str
    kind: str = "line"
    only: dict[str, list[str]] = {}
    inches: float | None = None
    log_y: bool = False
    diagonal: bool = False
    in_annex: bool = False
    color_by: Column | None = None
    label_by: str | None = None
    frame_by: str | None = None
