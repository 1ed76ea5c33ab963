"""What every model returns. The window, the JSON, the study file and the report all draw on this."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

from wardrop.errors import InputError
from wardrop.network.columns import Column
from wardrop.network.schema import as_text
from wardrop.wording import listed, number, rounded


class Figure(BaseModel, frozen=True):
    """A headline figure."""

    label: str
    value: float | str
    unit: str = ""
    digits: int | None = None

    @property
    def number(self) -> str:
        if isinstance(self.value, str):
            return self.value
        return rounded(self.value) if self.digits is None else number(self.value, self.digits)


class Table(BaseModel):
    """`columns` describes the columns to show first. `report_rows` rows from the top go into a report."""

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True)

    title: str
    columns: list[Column]
    data: pd.DataFrame = Field(exclude=True, repr=False)
    report_rows: int = 0

    def column(self, name: str) -> Column:
        return next((c for c in self.columns if c.name == name), Column(name=name, label=name))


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
    tooltip: list[str] = []
    visible: bool = True
    frame_by: str | None = None
    labels_only: bool = False
    identity: list[str] = []

    def classify(self, data: pd.DataFrame, frame: str | None = None) -> NDArray[np.int64]:
        """Each row's class, or -1 for a row that is not drawn. With no `frame`, those of every frame are."""
        values = data[self.color_by] if self.color_by else pd.Series(0, index=data.index)
        kind = np.full(len(data), -1)
        text = as_text(values) if any(entry.value is not None for entry in self.classes) else values
        for index, entry in enumerate(self.classes):
            if entry.value is not None:
                fits = text == entry.value
            else:
                fits = values.notna() != entry.missing if entry.below is None else values < entry.below
            kind[fits.to_numpy(bool, na_value=False) & (kind < 0)] = index
        for column, value in self.without.items():
            kind[(data[column] == value).to_numpy()] = -1
        if self.frame_by and frame is not None:
            kind[(data[self.frame_by] != frame).to_numpy()] = -1
        return kind


class MapView(BaseModel, frozen=True):
    """Layers from the bottom up. They are drawn over the study's roads.

    `frames` are steps for a slider, such as years or plans; `frame` is the one shown first, and in print.
    """

    name: str
    title: str
    caption: str = ""
    layers: list[Layer]
    frames: list[str] = []
    frame: str = ""


class Chart(BaseModel, frozen=True):
    """With `frame_by`, that column names the map frame that a click on each point shows.

    With `label_by`, the points that have a text there are ringed and named.

    A Gantt chart's table has a row for each name in `x` and each "year", with what is spent and whether it "is_open".
    """

    title: str
    table: str
    x: Column
    series: list[Column]
    y_label: str
    kind: Literal["line", "steps", "scatter", "bars", "gantt"] = "line"
    log_y: bool = False
    diagonal: bool = False
    in_annex: bool = False
    color_by: Column | None = None
    label_by: str | None = None
    frame_by: str | None = None


class Result(BaseModel, frozen=True):
    """`values` holds the keys that `--json` prints. `inputs` holds a fingerprint of each table used.

    `makes` names entries of `tables` that are new inputs for the study, such as a modelled demand.
    """

    title: str
    summary: list[str]
    values: dict[str, Any]
    figures: list[Figure] = []
    tables: dict[str, Table] = {}
    maps: list[MapView] = []
    charts: list[Chart] = []
    warnings: list[str] = []
    assumptions: list[str] = []
    makes: list[str] = []
    model: str = ""
    name: str = ""
    settings: dict[str, Any] = {}
    inputs: dict[str, str] = {}
    created: str = ""

    @property
    def heading(self) -> str:
        return f"{self.title}: {self.name}" if self.name else self.title

    @property
    def key(self) -> str:
        """A named run stays in the study. An unnamed one gives way to the same model's next."""
        return self.name or self.model

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise InputError(f'This run has no table "{name}". Its tables are {listed(self.tables, 30)}.')
        return self.tables[name].data.copy(deep=False)
