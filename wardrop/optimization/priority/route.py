"""A line's two directions, and where each meets a signal. Shapes are in metres."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wardrop.assignment.transit.lanes import followed_roads, streets
from wardrop.assignment.transit.service import study_service
from wardrop.core.errors import InputError
from wardrop.core.wording import listed, quoted
from wardrop.network.geometry import point_array, project
from wardrop.network.junctions.approaches import JunctionControls
from wardrop.network.study import Study
from wardrop.network.transit.lines import metric_plane
from wardrop.optimization.priority.dataset import TABLE
from wardrop.optimization.priority.edits import without_priority
from wardrop.optimization.priority.model import PrioritySettings

SAMPLE = 5.0
# A direction passes a junction if it comes this near to one of its nodes.
REACH = 25.0
# Its heading is taken from so far before.
APPROACH = 30.0
# Two lines are one route there and back if their ends are this near.
SAME_END = 600.0


@dataclass(frozen=True)
class Direction:
    """`rides` go from station to station. `passes` has each signal's `cluster`, `ride`, `metres` and `comes_from`."""

    line: pd.Series
    rides: gpd.GeoDataFrame
    passes: pd.DataFrame

    @property
    def name(self) -> str:
        return f"To {self.rides['to_station'].iloc[-1]}"


def line_directions(study: Study, settings: PrioritySettings, controls: JunctionControls) -> list[Direction]:
    names = _line_names(study, settings)
    alone = study.with_table("lines", study.lines[study.lines["line"].isin(names)])
    service = study_service(
        without_priority(alone.with_table("stations", study.stations[study.stations["line"].isin(names)]), names)
    )
    layout = controls.layout
    followed = followed_roads(service.segments.geometry.to_numpy(), streets(study, service))["road"].unique()
    is_timed = np.isin(layout.cluster, layout.cluster[study.nodes["node_id"].isin(study.tables[TABLE]["node_id"])])
    signalled = followed[controls.today.has_signal[followed] | is_timed[layout.head[followed]]]
    nodes = np.flatnonzero(np.isin(layout.cluster, layout.cluster[layout.head[signalled]]))
    points = project(point_array(study.nodes.geometry.iloc[nodes]), study.crs, service.lines.crs)
    directions = []
    for name in names:
        row = service.lines.index[service.lines["line"] == name][0]
        line = service.lines.loc[row]
        rides = service.segments[service.segments["line"] == row]
        for part in np.array_split(np.arange(len(rides)), 1 + line["two_way"]):
            own = rides.iloc[part].reset_index(drop=True)
            directions.append(Direction(line, own, _passes(own, points, layout.cluster[nodes])))
    return directions


def _line_names(study: Study, settings: PrioritySettings) -> list[str]:
    lines = study.lines.set_index("line")
    for flag, name in (("--line", settings.line), ("--return-line", settings.return_line)):
        if name is not None and name not in lines.index:
            offered = f"Choose from {listed(map(quoted, lines.index), 12)}." if len(lines) else "The study has none."
            raise InputError(f"There is no line {quoted(name)} ({flag}). {offered}")
    if settings.return_line:
        if settings.return_line == settings.line or lines["two_way"][[settings.line, settings.return_line]].any():
            raise InputError("A return line (--return-line) goes with another line, and both must be one-way.")
        return [settings.line, settings.return_line]
    route = settings.line.partition(" to ")[0]
    kin = lines[~lines["two_way"] & (lines.index.str.partition(" to ").get_level_values(0) == route)]
    if settings.line not in kin.index or len(kin) < 2:
        return [settings.line]
    shapes = kin.geometry.to_crs(metric_plane(study))
    starts, ends = (shapes.interpolate(share, normalized=True) for share in (0, 1))
    miss = np.maximum(starts.distance(ends[settings.line]), ends.distance(starts[settings.line])).drop(settings.line)
    return [settings.line, *[str(miss.idxmin())] * bool(miss.min() <= SAME_END)]


def _passes(rides: gpd.GeoDataFrame, nodes: np.ndarray, clusters: np.ndarray) -> pd.DataFrame:
    ends = np.cumsum(1000 * rides["km"].to_numpy())
    way = shapely.LineString(shapely.get_coordinates(rides.geometry.to_numpy()))
    metres = np.arange(0, ends[-1], SAMPLE)
    marks = shapely.get_coordinates(shapely.line_interpolate_point(way, metres))
    rows = []
    for cluster in np.unique(clusters):
        away = np.linalg.norm(marks[:, None] - nodes[clusters == cluster], axis=2).min(axis=1)
        near = np.flatnonzero(away <= REACH)
        for spell in np.split(near, np.flatnonzero(np.diff(near) > 2 * REACH / SAMPLE) + 1) if near.size else ():
            mark = spell[np.argmax(away[spell] <= away[spell].min() + SAMPLE / 2)]
            east, north = marks[max(mark - round(APPROACH / SAMPLE), 0)] - marks[mark]
            # A signal at a terminus is not passed.
            if REACH < metres[mark] < ends[-1] - REACH:
                rows.append(
                    (
                        cluster,
                        np.searchsorted(ends, metres[mark]),
                        metres[mark],
                        np.degrees(np.arctan2(east, north)) % 360,
                    )
                )
    return pd.DataFrame(rows, columns=["cluster", "ride", "metres", "comes_from"]).sort_values(
        "metres", ignore_index=True
    )
