"""Each truck's day: its load as an area, its charge as a line."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from wardrop.core.views import Chart
from wardrop.network.rounds.clock import clock_text
from wardrop.network.rounds.schema import CHARGER, TIP

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ROW_SHARE = 0.78


def draw_truck_days(axes: "Axes", chart: Chart, data: pd.DataFrame, colors: Mapping[str, str]) -> None:
    is_clock = not chart.x.unit
    for row, (_, visits) in enumerate(data.groupby("round", sort=False)):
        times = visits[["_arrival", "_start", "_departure"]].to_numpy().ravel()
        load = visits["_load"].to_numpy()
        before = np.append(0.0, load[:-1])
        charge = visits["_charge"].to_numpy()
        arriving = charge - visits["_taken"].to_numpy()
        axes.fill_between(times[[0, -1]], -row, ROW_SHARE - row, color=colors["land"], linewidth=0)
        heights = ROW_SHARE * np.column_stack([before, before, load]).ravel() - row
        axes.fill_between(times, -row, heights, color=colors["amount 2"], linewidth=0, label="Load, from empty to full")
        if np.isfinite(charge).all():
            heights = ROW_SHARE * np.column_stack([arriving, arriving, charge]).ravel() - row
            axes.plot(times, heights, color=colors["chosen"], linewidth=1.3, label="Charge")
        for kind, marker, color in ((TIP, "^", "kind 2"), (CHARGER, "D", "chosen")):
            if (at := visits["_start"][visits["kind"] == kind]).size:
                axes.scatter(
                    at, np.full(at.size, -row), 16, colors[color], marker=marker, zorder=3, label=kind.capitalize()
                )
    names = data["round"].unique()
    axes.set_yticks(ROW_SHARE / 2 - np.arange(names.size), [name[:30] for name in names] if names.size > 1 else [""])
    axes.set_xlabel(chart.x.heading)
    axes.tick_params(axis="y", length=0)
    if is_clock:
        first, last = data["_arrival"].min(), data["_departure"].max()
        step = next((step for step in (15, 30, 60, 120, 240) if last - first <= 7 * step), (last - first) // 6)
        ticks = np.arange(np.ceil(first / step) * step, last + 1, step)
        axes.set_xticks(ticks, [clock_text(tick) for tick in ticks])
    axes.grid(axis="x")
    handles, labels = axes.get_legend_handles_labels()
    legend = dict(zip(labels, handles, strict=True))
    axes.figure.legend(legend.values(), legend, loc="outside upper left", ncols=4, columnspacing=1)
