"""The changes that a planner makes to candidate projects. Each returns a new study, checked."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wardrop.core.errors import InputError
from wardrop.core.settings import SHARED
from wardrop.core.wording import free_name, quoted
from wardrop.network.geometry import Points, point_array
from wardrop.network.projects.extents import BOTH, road_extents
from wardrop.network.projects.link_changes import (
    UNIT_COST,
    current_changes,
    is_junction_row,
    named_projects,
    settled_projects,
)
from wardrop.network.projects.schema import BUILD, CHANGE, CLOSE, NEW_LINK_VALUES
from wardrop.network.roads.place_names import PlaceNames
from wardrop.network.roads.schema import CONNECTOR
from wardrop.network.roads.topology import link_nodes
from wardrop.network.study import Study
from wardrop.network.tables import append_rows, first_rows, positions

Work = Literal["widen", "narrow", "speed", "close"]
VERBS: dict[Work, str] = {"widen": "Widen", "narrow": "Remove a lane on", "speed": "Speed up", "close": "Close"}
# Where lanes are not known, one is taken to be half of today's road.
LANE_SHARE = 0.5
SPEED_UP = 1.25
# A project's value that would overrule another, and so is cleared when that other is set.
OVERRULED = {"lanes": "capacity", "speed": "free_flow_time", "free_flow_time": "speed"}


def add_link_project(study: Study, link_ids: Iterable[str], work: Work = "widen", name: str = "") -> tuple[Study, str]:
    """A new project on these links, or more links for the project `name`. Returns its name too."""
    projects = study.projects
    own = projects[projects["project"] == name]
    links = study.links[study.links["link_id"].isin(set(link_ids) - set(own["link_id"]))]
    if links.empty:
        return study, name
    rows = link_project_rows(links, work).assign(cost_estimated=own["cost_estimated"].any())
    if not name:
        place = _stretch_name(study, links) if _has_street_names(study) else place_name(links)
        name = free_name(projects["project"], f"{VERBS[work]} {place}")
    return with_rows(study, rows.assign(project=name)), name


def _stretch_name(study: Study, links: gpd.GeoDataFrame) -> str:
    directions = road_extents(study, links, pd.Series(0, links.index))["directions"].iloc[0]
    return PlaceNames(study).stretch(list(links.index), both_ways=directions.startswith(BOTH))


def link_project_rows(links: pd.DataFrame, work: Work) -> pd.DataFrame:
    rows = pd.DataFrame(links[["from_node", "to_node", "link_id"]]).assign(action=CLOSE if work == "close" else CHANGE)
    if work == "speed":
        return rows.assign(free_flow_time=links["free_flow_time"] / SPEED_UP)
    if work == "close":
        return rows
    step = 1 if work == "widen" else -1
    lanes = links["lanes"].where(links["lanes"] > 0)
    if (lanes + step <= 0).any():
        raise InputError("A selected link has only one lane. To take that away, make the project a closure.")
    share = (1 / lanes).fillna(LANE_SHARE)
    return rows.assign(lanes=lanes + step, capacity=links["capacity"] * (1 + step * share))


def add_road(
    study: Study, from_node: str, to_node: str, *, both_ways: bool = True, bends: Sequence[Points] = ()
) -> tuple[Study, str]:
    """A project for a new road, and its name. `bends` are in the study's coordinates."""
    ends = positions(study.nodes["node_id"], pd.Series([from_node, to_node]))
    place = PlaceNames(study).new_road(*ends) if _has_street_names(study) else f"{from_node}-{to_node}"
    name = free_name(study.projects["project"], f"New road {place}")
    rows = new_road_rows(study, from_node, to_node)
    if len(bends):
        start, end = point_array(study.nodes.geometry.iloc[positions(study.nodes["node_id"], rows["from_node"])])
        line = shapely.LineString([start, *bends, end])
        for column in {"length", "free_flow_time"} & set(rows):
            rows[column] *= line.length / max(np.hypot(*(end - start)), 1e-300)
        rows = gpd.GeoDataFrame(rows, geometry=[line, line.reverse()], crs=study.crs)
    return with_rows(study, rows.head(1 + both_ways).assign(project=name)), name


def _has_street_names(study: Study) -> bool:
    """Without any, the planner knows the network by its node ids."""
    links = study.links
    return bool(((links["name"] != "") & (links["road_class"] != CONNECTOR)).any())


def new_road_rows(study: Study, from_node: str, to_node: str) -> pd.DataFrame:
    """There and back, as wide and as fast as a typical link at its ends."""
    links = study.links
    roads = links[(links["road_class"] != CONNECTOR) & (links["free_flow_time"] > 0) & np.isfinite(links["capacity"])]
    ends = [from_node, to_node]
    near = roads[roads["from_node"].isin(ends) | roads["to_node"].isin(ends)]
    like = near if len(near) else roads if len(roads) else links
    rows = pd.DataFrame({"from_node": ends, "to_node": ends[::-1], "action": BUILD})
    rows["capacity"] = like["capacity"].median()
    rows["lanes"] = np.ceil(like["lanes"].median())
    points = point_array(study.nodes.geometry)
    tail, head = link_nodes(study, like)
    spans = np.hypot(*(points[tail] - points[head]).T).sum()
    span = np.hypot(*np.subtract(*points[positions(study.nodes["node_id"], pd.Series(ends))]))
    units = study.info.units
    if study.crs is not None and units.kilometres and units.minutes and like["length"].sum() > 0:
        rows["speed"] = np.round(60 * like["length"].sum() / max(like["free_flow_time"].sum(), 1e-9))
    else:
        for column in ("length", "free_flow_time"):
            rows[column] = like[column].sum() * span / max(spans, 1e-300)
    for column in ("alpha", "beta"):
        rows[column] = like[column].mode().iloc[0]
    return rows


def rename_project(study: Study, name: str, new_name: str) -> Study:
    projects = study.projects
    new_name = new_name.strip()
    if new_name != name and (projects["project"] == new_name).any():
        raise InputError(f"There is already a project named {quoted(new_name)}. Choose another name.")
    projects = with_rules_renamed(projects, name, new_name)
    return settled(study, projects.assign(project=projects["project"].replace(name, new_name)))


def remove_project(study: Study, name: str) -> Study:
    projects = with_rules_renamed(study.projects, name, "")
    return settled(study, projects[projects["project"] != name])


def edit_project(study: Study, name: str, **values: Any) -> Study:
    """Set columns on all the rows of a project that take them. Its cost is shared among them; NaN has it estimated."""
    projects = study.projects
    rows = projects["project"] == name
    if "cost" in values:
        cost = values.pop("cost")
        projects.loc[rows, "cost"] = np.where(first_rows(projects, "project", rows), cost, 0.0 * cost)
        projects.loc[rows, "cost_estimated"] = False
    on_links = rows & ~is_junction_row(projects)
    for column in values.keys() & OVERRULED.keys():
        projects.loc[rows, OVERRULED[column]] = np.nan
    for column, value in values.items():
        projects.loc[on_links if column in NEW_LINK_VALUES else rows, column] = value
    return settled(study, projects)


def with_unit_cost(study: Study, rate: float | None) -> Study:
    """Price every project that has no cost of its own at a new rate."""
    if rate is not None and not rate > 0:
        raise InputError("The unit cost must be above 0.")
    return settled(study.with_settings(SHARED, {UNIT_COST: rate}), study.projects)


def with_rows(study: Study, rows: pd.DataFrame) -> Study:
    return settled(study, append_rows("projects", study.projects, rows))


def settled(study: Study, projects: pd.DataFrame) -> Study:
    study = study.with_table("projects", projects)
    if projects.empty:
        return study
    written_out = study.with_table("projects", settled_projects(study, current_changes(study)))
    current_changes.carry_over(study, written_out)
    return written_out


def place_name(links: pd.DataFrame) -> str:
    """The street's name, or else the ends of the stretch that starts at the first link."""
    named = links.loc[links["name"] != "", "name"]
    tail = links["from_node"].array
    head = links["to_node"].array
    last = 0
    while last + 1 < len(links) and tail[last + 1] == head[last] and head[last + 1] != tail[last]:
        last += 1
    return str(named.mode().iloc[0]) if len(named) else f"{links['from_node'].iloc[0]}-{links['to_node'].iloc[last]}"


def with_rules_renamed(table: pd.DataFrame, name: str, new_name: str) -> pd.DataFrame:
    """For projects or lines, whose names are in the first column. An empty new name takes it out of the rules."""
    known = set(table.iloc[:, 0])

    def renamed(cell: str) -> str:
        return "; ".join(filter(None, (new_name if one == name else one for one in named_projects(cell, known))))

    return table.assign(**{rule: table[rule].map(renamed) for rule in ("requires", "excludes") if rule in table})
