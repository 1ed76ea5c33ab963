"""The time-distance chart: each signal's reds, the green bands between neighbours, and a vehicle each way."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from wardrop.core.columns import Column, text_column
from wardrop.core.result import Table
from wardrop.core.views import Chart
from wardrop.optimization.priority.corridor import RANDOM, Crossing
from wardrop.optimization.priority.delay import WAIT
from wardrop.optimization.priority.outcome import Outcome
from wardrop.optimization.priority.study_corridor import StudyCorridor

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIGNALS_PER_CHART = 8
TIME = Column(name="time", label="Time", unit="s", digits=0)
COLUMNS = [
    text_column("section", "Section"),
    text_column("part", "Part"),
    text_column("label", "Label"),
    TIME,
    Column(name="km", label="Distance", unit="km", digits=2),
]


class Passage(NamedTuple):
    """`due` is the time after leaving, with no delay. `green` is its start and its length, if that is known."""

    signal: int
    km: float
    due: float
    green: tuple[int, int] | None


def time_distance(case: StudyCorridor, outcome: Outcome) -> tuple[Table, list[Chart]]:
    """A long line is cut into sections. Distances are along the first direction."""
    count = len(case.directions[0].passes) or len(case.directions[1].passes)
    ways = [_way(case, outcome, place) for place in range(len(case.directions))]
    lead = next(passages for passages, _ in ways if passages)
    parts = np.array_split(np.arange(count), -(-count // SIGNALS_PER_CHART))
    rows = []
    charts: list[Chart] = []
    for part in parts:
        # With the next section's first signal, so that no band is left out.
        own = lead[part[0] : part[-1] + 2]
        section = f"signals {own[0].signal + 1} to {own[-1].signal + 1}"
        low, high = sorted((own[0].km, own[-1].km))
        margin = max(0.06 * (high - low), 0.05)
        rows += [(section, *row) for row in _section(case, ways, low - margin, high + margin)]
        title = "Time and distance" + f": {section}" * (len(parts) > 1)
        charts.append(
            Chart(
                title=title,
                table="diagram",
                x=TIME,
                series=[],
                y_label="",
                kind="time-distance",
                only={"section": [section]},
                inches=3.9,
                in_annex=len(parts) > 2 and bool(charts),
            )
        )
    data = pd.DataFrame(rows, columns=["section", "part", "label", "_shape", "_direction", "time", "km"])
    return Table(title="Time-distance chart", columns=COLUMNS, data=data), charts


def _way(case: StudyCorridor, outcome: Outcome, place: int) -> tuple[list[Passage], pd.DataFrame]:
    """A direction's signals, and its vehicle's times and places."""
    direction = case.directions[place]
    trip = case.corridor.trips[place]
    ends = np.cumsum(1000 * direction.rides["km"].to_numpy())
    first = case.directions[0]
    shared = direction.passes.merge(first.passes.drop_duplicates("cluster"), on="cluster")
    known = [0, *shared["metres_x"], ends[-1]], [1000 * first.rides["km"].sum(), *shared["metres_y"], 0]

    def km(metres: float) -> float:
        return float(np.interp(metres, *known) if place else metres) / 1000

    passages: list[Passage] = []
    points: list[tuple[float, float, bool]] = []
    metres = due = 0.0
    traced = case.corridor.trace(trip, outcome.offsets, outcome.strategy)
    for step, after, (start, end, action) in zip(trip.steps, [*trip.steps[1:], None], traced, strict=True):
        if isinstance(step, Crossing):
            offset = outcome.offsets[step.signal]
            opens, length = case.corridor.signals[step.signal].green_of(case.phases[place][len(passages)])
            passages.append(
                Passage(step.signal, km(metres), due, None if offset == RANDOM else (offset + opens, length))
            )
            points.append((start, km(metres), action != WAIT))
            continue
        held = min(end - start - step.seconds, case.settings.dwell_slack)
        points += [
            (start, km(metres), False),
            (min(start + (60 * direction.rides["dwell"][step.ride] + held) * step.dwells, end), km(metres), False),
        ]
        metres = direction.passes["metres"][len(passages)] if isinstance(after, Crossing) else ends[step.ride]
        points.append((end, km(metres), False))
        due += step.seconds
    return passages, pd.DataFrame(points, columns=["time", "km", "has_priority"])


def _section(
    case: StudyCorridor, ways: list[tuple[list[Passage], pd.DataFrame]], low: float, high: float
) -> Iterator[tuple]:
    cycle = case.corridor.cycle
    shapes: list[tuple[str, str, int, list[tuple[float, float]]]] = []
    span = cycle
    for place, (_, trace) in enumerate(ways):
        inside = np.flatnonzero(trace["km"].between(low, high))
        if inside.size:
            own = trace.iloc[max(inside[0] - 1, 0) : inside[-1] + 2]
            times = own["time"] - cycle * (trace["time"][inside[0]] // cycle)
            span = max(span, times[inside[-1]] + cycle / 3)
            shapes.append(("vehicle", case.directions[place].name, place, list(zip(times, own["km"], strict=True))))
            shapes += [
                ("priority", "", place, [point])
                for point in zip(times[own["has_priority"]], own["km"][own["has_priority"]], strict=True)
            ]
    starts = [cycle * count for count in range(-3, int(span // cycle) + 2)]
    for place, (passages, _) in enumerate(ways):
        own_passages = [one for one in passages if low <= one.km <= high]
        for one in own_passages:
            shapes.append(("signal", f"{one.signal + 1} {_cross_street(case, one.signal)}", place, [(0, one.km)]))
            if one.green:
                shapes += [
                    ("red", "", place, [(start + sum(one.green), one.km), (start + one.green[0] + cycle, one.km)])
                    for start in starts
                ]
        for one, other in pairwise(own_passages):
            drive = other.due - one.due
            for first, last in _bands(one, other, cycle):
                shapes += [
                    (
                        "band",
                        "",
                        place,
                        [
                            (at + first, one.km),
                            (at + last, one.km),
                            (at + last + drive, other.km),
                            (at + first + drive, other.km),
                        ],
                    )
                    for at in starts
                ]
    shapes.append(("frame", "", 0, [(0, low), (span, high)]))
    return (
        (part, label, shape, place, *point)
        for shape, (part, label, place, points) in enumerate(shapes)
        for point in points
    )


def _cross_street(case: StudyCorridor, signal: int) -> str:
    """The line's own street is in every junction's name, and would fill the label."""
    timed = case.junctions[signal]
    neighbours = case.junctions[max(signal - 1, 0) : signal] + case.junctions[signal + 1 : signal + 2]
    shared = {arm.street for one in neighbours for arm in one.junction.arms}
    own = {arm.street for arm in timed.junction.arms if arm.street in timed.name} - shared - {""}
    return min(own) if own and timed.name == timed.junction.name else timed.name


def _bands(one: Passage, other: Passage, cycle: int) -> list[tuple[float, float]]:
    """When a vehicle may pass the one and, at full speed and with its dwell, meet green at the other."""
    if not (one.green and other.green):
        return []
    opens = one.green[0] + (other.green[0] - other.due + one.due - one.green[0]) % cycle
    spells = (
        (max(start, one.green[0]), min(start + other.green[1], sum(one.green))) for start in (opens - cycle, opens)
    )
    return [(first, last) for first, last in spells if last > first]


def draw_time_distance(axes: "Axes", chart: Chart, data: pd.DataFrame, colors: Mapping[str, str]) -> None:
    frame = data[data["part"] == "frame"]
    height = np.ptp(frame["km"])
    has_two = data["_direction"].max() > 0
    names: dict[float, str] = {}
    for _, shape in data.groupby("_shape"):
        part, label, place = shape[["part", "label", "_direction"]].iloc[0]
        times, km = shape["time"].to_numpy(), shape["km"].to_numpy()
        if part == "band":
            axes.fill(
                times,
                km,
                color=colors[("chosen", "kind 6")[place]],
                alpha=0.25,
                linewidth=0,
                label=f"Green band {('out', 'back')[place]}",
            )
        elif part == "red":
            # On the side from which that direction comes.
            axes.plot(
                times,
                km + 0.004 * height * (2 * place - 1) * has_two,
                color=colors["over"],
                linewidth=1.8,
                solid_capstyle="butt",
                label="Red",
            )
        elif part == "vehicle":
            axes.plot(times, km, color=colors[("kind 7", "kind 1")[place]], linewidth=1.3, zorder=3, label=label[:28])
        elif part == "priority":
            axes.scatter(
                times, km, 22, colors["kind 5"], edgecolors="white", linewidths=0.5, zorder=4, label="Priority"
            )
        elif part == "signal":
            axes.axhline(km[0], color=colors["minor road"], linewidth=0.5, zorder=0)
            if all(abs(km[0] - other) > 0.035 * height for other in names):
                names[km[0]] = label if len(label) <= 26 else label[:25] + "…"
    axes.set_yticks(list(names), list(names.values()), size=7)
    axes.set(xlim=tuple(frame["time"]), ylim=tuple(frame["km"]), xlabel=chart.x.heading)
    axes.secondary_yaxis("right").set_ylabel("Distance (km)")
    handles, labels = axes.get_legend_handles_labels()
    legend = dict(zip(labels, handles, strict=True))
    axes.figure.legend(legend.values(), legend, loc="outside upper left", ncols=3, columnspacing=1, fontsize=7.5)
