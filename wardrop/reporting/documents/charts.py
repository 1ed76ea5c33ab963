"""Charts, for the window and for reports."""

import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from wardrop.core.progress import Monitor
from wardrop.core.references import resolved
from wardrop.core.registry import MODELS
from wardrop.core.views import Chart
from wardrop.core.wording import number
from wardrop.network.projects.schema import NUMBER, PROJECT
from wardrop.reporting.documents.junction_diagram import draw_junction
from wardrop.reporting.figures import LABEL_BOX, font_families, house_style
from wardrop.reporting.maps.labels import Label, arrange
from wardrop.reporting.palette import COLORS, MUTED, SERIES

MAX_BARS = 25
MAX_TIMELINE_ROWS = 40
JUNCTION_HEIGHT = 5.2
PLAIN = FuncFormatter(lambda value, _: f"{round(value, 10) + 0.0:,.10g}")


def chart_figure(chart: Chart, data: pd.DataFrame, width: float = 6.9) -> Figure:
    height = 0.9 + 0.3 * min(len(data), MAX_BARS) if chart.kind == "bars" else 2.7
    if chart.kind == "gantt":
        height = 1.2 + 0.32 * data[chart.x.name].nunique()
    if chart.kind == "timeline":
        height = 0.8 + 0.19 * min(len(data), MAX_TIMELINE_ROWS)
    if chart.kind == "junction":
        height = JUNCTION_HEIGHT
    figure = Figure((width, chart.inches or max(height, 1.8)), layout="constrained")
    draw_chart(figure, chart, data)
    return figure


def chart_pixels(
    chart: Chart, data: pd.DataFrame, frame: str, inches: np.ndarray, dpi: float, monitor: Monitor
) -> tuple[np.ndarray, np.ndarray]:
    """RGBA rows, with the frame's point ringed, and where the first series' points are from the top left."""
    canvas = FigureCanvasAgg(Figure(tuple(inches), dpi, layout="constrained"))
    axes = draw_chart(canvas.figure, chart, data)
    has_points = chart.kind in ("line", "steps", "scatter")
    points = data[[chart.x.name, chart.series[0].name]].to_numpy(float) if has_points else np.empty((0, 2))
    if chart.frame_by and has_points:
        _ring(axes, points[data[chart.frame_by] == frame])
    with house_style():
        canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    return pixels, axes.transData.transform(points) * [1, -1] + [0, len(pixels)]


def load_charts(monitor: Monitor) -> None:
    """For a worker to call ahead of its first chart."""
    font_families()


def draw_chart(figure: Figure, chart: Chart, data: pd.DataFrame) -> Axes:
    with house_style():
        figure.clear()
        axes = figure.add_subplot()
        kinds = {"bars": _bars, "gantt": _gantt, "timeline": _timeline, "junction": draw_junction}
        for column, values in chart.only.items():
            data = data[data[column].isin(values)]
        if own := next((one.chart_kinds[chart.kind] for one in MODELS.values() if chart.kind in one.chart_kinds), None):
            resolved(own)(axes, chart, data, COLORS)
        else:
            kinds.get(chart.kind, _points)(axes, chart, data)
        if len(chart.series) > 1:
            figure.legend(loc="outside upper left", ncols=min(len(chart.series), 2 if figure.get_figwidth() < 5 else 4))
    return axes


def _points(axes: Axes, chart: Chart, data: pd.DataFrame) -> None:
    x = data[chart.x.name].to_numpy(float)
    for series, color in zip(chart.series, SERIES, strict=False):
        y = data[series.name].to_numpy(float)
        y = np.maximum(y, 1e-16) if chart.log_y else y
        if chart.kind == "scatter" and chart.color_by:
            dots = axes.scatter(x, y, 22, data[chart.color_by.name], cmap="viridis", linewidths=0)
            axes.figure.colorbar(dots, ax=axes, format=PLAIN).set_label(_wrapped(chart.color_by.heading))
        elif chart.kind == "scatter":
            axes.scatter(x, y, 20, color, alpha=0.8, linewidths=0, label=series.label)
        else:
            style = "steps-post" if chart.kind == "steps" else "default"
            marker = "o" if len(x) <= 30 else ""
            axes.plot(x, y, color=color, drawstyle=style, marker=marker, markersize=3, label=series.label)
    if chart.diagonal:
        axes.axline((0, 0), slope=1, color=MUTED, linewidth=0.8, linestyle="--")
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=chart.x.digits == 0, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(PLAIN)
    if all(series.digits == 0 for series in chart.series):
        axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if chart.log_y:
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0e}") if chart.log_y else PLAIN)
    axes.set(xlabel=chart.x.heading, ylabel=_wrapped(chart.y_label))
    axes.grid()
    if chart.label_by:
        _name_points(axes, chart, data[data[chart.label_by] != ""])


def _ring(axes: Axes, points: np.ndarray) -> None:
    axes.scatter(
        points[:, 0], points[:, 1], s=90, facecolors="none", edgecolors=COLORS["over"], linewidths=1.6, zorder=4
    )


def _name_points(axes: Axes, chart: Chart, data: pd.DataFrame) -> None:
    points = data[[chart.x.name, chart.series[0].name]].to_numpy(float)
    _ring(axes, points)
    axes.margins(0.07, 0.14)
    style: dict[str, Any] = {
        "size": 7.5,
        "ha": "center",
        "va": "center",
        "bbox": LABEL_BOX,
        "in_layout": False,
        "zorder": 5,
    }
    named = zip(data[chart.label_by], points.tolist(), strict=True)
    texts = [axes.annotate(name, point, (0, 0), textcoords="offset points", **style) for name, point in named]
    axes.figure.draw_without_rendering()  # type: ignore[union-attr]
    frame = axes.get_window_extent()
    anchors = axes.transData.transform(points) - frame.p0
    labels = [Label(at, "") for at in anchors]
    sizes = [np.add(text.get_window_extent().size, 4) for text in texts]
    rings = [(x - 5, y - 5, x + 5, y + 5) for x, y in anchors]
    for text, at, place in zip(
        texts, anchors, arrange(labels, anchors, sizes, 1, tuple(frame.size), rings), strict=True
    ):
        text.set_position(tuple(((place or at) - at) * 72 / axes.figure.dpi))


def _bars(axes: Axes, chart: Chart, data: pd.DataFrame) -> None:
    data = data.head(MAX_BARS)
    thickness = 0.8 / len(chart.series)
    for index, (series, color) in enumerate(zip(chart.series, SERIES, strict=False)):
        places = np.arange(len(data)) - 0.4 + thickness * (index + 0.5)
        axes.barh(places, data[series.name], thickness, color=color, label=series.label)
    names = data[chart.x.name]
    # Projects' names often start alike.
    if chart.x == PROJECT and NUMBER.name in data:
        names = data[NUMBER.name].astype("str") + ". " + names
    axes.set_yticks(np.arange(len(data)), _shortened(names, 34))
    axes.set(xlabel=chart.y_label, ylim=(len(data) - 0.4, -0.6))
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(PLAIN)
    axes.axvline(0, color=MUTED, linewidth=0.8)
    axes.grid(axis="x")


def _gantt(axes: Axes, chart: Chart, data: pd.DataFrame) -> None:
    place, names = pd.factorize(data[chart.x.name])
    year = data["year"].to_numpy()
    spent = data[chart.series[0].name].to_numpy(float)
    is_open = data["is_open"]
    building, is_narrow = ~np.isnan(spent), axes.figure.get_figwidth() < 5  # type: ignore[union-attr]
    axes.barh(
        place[building] - 0.1, 1, 0.6, year[building] - 0.5, color=COLORS["busy"], ec="white", label=chart.y_label
    )
    axes.barh(place[is_open] + 0.29, 1, 0.16, year[is_open] - 0.5, color=COLORS["chosen"], label="In service")
    totals = data.groupby("year")[chart.series[0].name].sum(min_count=1).dropna()
    cells = [*zip(year[building], place[building] - 0.08, spent[building], strict=True)]
    for x, y, amount in [*cells, *((x, len(names), total) for x, total in totals.items())]:
        text = number(amount, int(totals.max() < 1000 and not (is_narrow and (totals.max() >= 100 or year.max() > 7))))
        axes.text(
            x, y, text, ha="center", va="center", size=7.5 - is_narrow, weight="bold" if y == len(names) else "normal"
        )
    axes.set_yticks(np.arange(len(names) + 1), [*_shortened(names, 14 if is_narrow else 34), "All lines"])
    axes.xaxis.set_major_locator(MaxNLocator(min(year.max() + 1, 16), integer=True))
    axes.set(xlabel="Year", xlim=(0.5, year.max() + 0.65), ylim=(len(names) + 0.6, -0.6))
    axes.tick_params(length=0)
    axes.figure.legend(loc="outside upper left", ncols=3, columnspacing=1, handlelength=1.2)


def _timeline(axes: Axes, chart: Chart, data: pd.DataFrame) -> None:
    """Where there is no room for a row each, the last of each year share one."""
    name, amount = chart.x.name, chart.series[0]
    years = data["year"].unique()
    room = min(MAX_TIMELINE_ROWS, int(axes.figure.get_figheight() / 0.17))  # type: ignore[union-attr]
    per_year = len(data) if len(data) <= room else max(room // len(years), 1)
    rows = []
    for year, own in data.groupby("year"):
        shown = len(own) if len(own) <= per_year else per_year - 1
        rows += [(label, year, cost) for label, cost in own[[name, amount.name]].head(shown).to_numpy()]
        rest = own.iloc[shown:]
        rows += [(f"{len(rest)} {'more' if shown else 'projects'}", year, rest[amount.name].sum())] * bool(len(rest))
    end = data["_until"].max()
    for place, (_, year, cost) in enumerate(rows):
        axes.barh(place, end - year, 0.72, year, color=COLORS["chosen"])
        axes.annotate(number(cost), (year, place), (3, 0), textcoords="offset points", va="center", size=7, color="w")
    is_narrow = axes.figure.get_figwidth() < 5  # type: ignore[union-attr]
    axes.set_yticks(np.arange(len(rows)), _shortened((row[0] for row in rows), 22 if is_narrow else 56), size=7.5)
    axes.set_xticks([*years, end])
    axes.xaxis.set_major_formatter(PLAIN)
    axes.set(xlabel=f"{chart.y_label}\nOn each bar: {amount.heading}", ylim=(len(rows) - 0.4, -0.6))
    axes.tick_params(length=0)
    axes.grid(axis="x")


def _shortened(names: Iterable[object], most: int) -> list[str]:
    return [name if len(name) <= most else name[: most - 1] + "…" for name in map(str, names)]


def _wrapped(label: str) -> str:
    return label.replace(" (", "\n(", 1) if len(label) > 24 and " (" in label else textwrap.fill(label, 28)
