"""A line's riders per bus from station to station, against its seats and places."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from wardrop.core.views import Chart

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_STATION_NAMES = 14


def draw_load_profile(axes: "Axes", chart: Chart, data: pd.DataFrame, colors: Mapping[str, str]) -> None:
    out = data[~data["_is_back"]]
    edges = np.append(0, out["_km"].cumsum())
    for rides, label, color in ((out, "Out", "kind 1"), (data[data["_is_back"]][::-1], "Back", "kind 5")):
        if len(rides):
            axes.stairs(rides["riders"], edges, color=colors[color], linewidth=1.6, label=label)
    lines = (("_seats", "Seats", ":"), ("_most", "Most for the grade", "--"), ("_places", "Places", "-"))
    for column, label, style in lines:
        axes.axhline(data[column].iloc[0], color=colors["node"], linewidth=0.8, linestyle=style, label=label)
    axes.set(xlim=(0, edges[-1]), ylim=(0, None), ylabel=chart.y_label, xlabel="Distance along the line (km)")
    is_wide = axes.figure.get_figwidth() >= 5  # type: ignore[union-attr]
    if is_wide:
        names = np.array([*out["from_station"], out["to_station"].iloc[-1]])
        shown = [0]
        for station, km in enumerate(edges):
            shown += [station] * bool(km - edges[shown[-1]] >= edges[-1] / (2 * MAX_STATION_NAMES))
        axes.set_xticks(edges[shown], [name[:18] for name in names[shown]], rotation=40, ha="right", size=6.5)
        axes.set_xlabel("")
    axes.grid(axis="y")
    axes.figure.legend(loc="outside upper left", ncols=5 if is_wide else 3, columnspacing=1, handlelength=1.5)
