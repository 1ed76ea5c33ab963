"""The links that a click or two on the map stand for."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from wardrop.core.arrays import Flags, Ints
from wardrop.core.errors import InputError
from wardrop.network.geometry import line_ends, local_crs
from wardrop.network.projects.extents import MAX_MEDIAN
from wardrop.network.roads.road_classes import class_keys, default_road_classes
from wardrop.network.roads.schema import CONNECTOR
from wardrop.network.roads.topology import link_nodes, other_directions, with_other_direction
from wardrop.network.study import Study

# A street that has a name goes on past side streets of these classes, unless it is one itself.
SIDE_STREETS = ("residential", "living_street", "service", "unclassified")


def street_through(study: Study, row: int) -> Ints:
    """In driving order, from one main junction to the next. A road with no name ends at any junction."""
    links = study.links
    ends = np.split(pd.factorize(pd.concat([links["from_node"], links["to_node"]]))[0], 2)
    name = links["name"].iloc[row]
    is_road = (links["road_class"] != CONNECTOR).to_numpy()
    is_same = is_road & (links["name"] == name).to_numpy()
    is_side = class_keys(links["road_class"], default_road_classes()).isin(SIDE_STREETS).to_numpy()
    is_main = is_road & ~(is_side & ~is_same & bool(name) & ~is_side[row])
    street = [row]
    for ahead in (1, 0):
        far, near = ends[ahead], ends[1 - ahead]
        while True:
            node = far[street[-ahead]]
            meeting = np.flatnonzero(is_main & ((far == node) | (near == node)))
            onward = meeting[(near[meeting] == node) & is_same[meeting]]
            onward = onward[~np.isin(far[onward], [end[street] for end in ends])]
            if onward.size != 1 or len({*far[meeting], *near[meeting]}) > 3:
                break
            street.insert(len(street) * ahead, int(onward[0]))
    return np.array(street)


def route_between(study: Study, first: int, last: int) -> Ints:
    """The quickest on empty roads, from one link to another. It takes whichever direction of each lies on the way."""
    from scipy import sparse
    from scipy.sparse.csgraph import dijkstra

    links = study.links
    tail, head = link_nodes(study)
    rows = np.flatnonzero(links["road_class"] != CONNECTOR)
    times = np.maximum(links["free_flow_time"].to_numpy(), 1e-9)
    rows = rows[np.argsort(times[rows], kind="stable")]
    size = len(study.nodes)
    keys, quickest = np.unique(tail[rows] * size + head[rows], return_index=True)
    rows = rows[quickest]
    graph = sparse.csr_array((times[rows], (tail[rows], head[rows])), shape=(size, size))
    starts, ends = (np.flatnonzero(_is_either_way(tail, head, row)) for row in (first, last))
    distance, before = dijkstra(graph, indices=head[starts], return_predecessors=True)
    start, end = np.unravel_index(distance[:, tail[ends]].argmin(), (starts.size, ends.size))
    if first in ends:
        return np.array([first])
    if distance[start, tail[ends[end]]] == np.inf:
        raise InputError("No road leads from the first link to the second. On one-way streets, click in driving order.")
    route = [ends[end]]
    node = tail[ends[end]]
    while before[start, node] >= 0:
        route.append(rows[np.searchsorted(keys, int(before[start, node]) * size + node)])
        node = before[start, node]
    return np.array([starts[start], *route[::-1]])


def in_both_directions(study: Study, rows: Ints) -> list[str]:
    """The ids of these links, of any that run straight back, and of a divided street's other carriageway."""
    links = study.links
    ids = list(with_other_direction(links, rows))
    names = set(links["name"].iloc[rows]) - {""}
    if study.crs is None or study.info.schematic or not names:
        return ids
    named = np.flatnonzero(links["name"].isin(names) & (links["road_class"] != CONNECTOR))
    one_way = links.iloc[named[other_directions(links, named) < 0]]
    if one_way.empty:
        return ids
    for _, street in one_way.to_crs(local_crs(one_way)).groupby("name"):
        is_taken = street["link_id"].isin(ids).to_numpy()
        if is_taken.any():
            is_slip_road = street["road_class"].str.endswith("_link").to_numpy()
            others = street[~is_taken & (~is_slip_road | is_slip_road[is_taken].all())]
            ids += list(others["link_id"][_runs_back_beside(others.geometry.array, street.geometry.array[is_taken])])
    return ids


def _runs_back_beside(lines: Any, taken: Any) -> Flags:
    """For half of its length, or of theirs. Shapes are in metres."""
    stretch = shapely.line_merge(shapely.multilinestrings(np.asarray(taken)))
    beside = shapely.intersection(np.asarray(lines), stretch.buffer(MAX_MEDIAN, cap_style="flat"))
    is_opposite = shapely.length(beside) > np.minimum(shapely.length(lines), stretch.length) / 2
    if not is_opposite.any():
        return np.asarray(is_opposite)
    own, nearest = shapely.STRtree(taken).query_nearest(shapely.centroid(beside), all_matches=False)
    heading, taken_heading = (np.subtract(*line_ends(np.asarray(part))) for part in (lines[own], taken[nearest]))
    is_opposite[own] &= (heading * taken_heading).sum(axis=1) < -np.hypot(*heading.T) * np.hypot(*taken_heading.T) / 2
    return np.asarray(is_opposite)


def _is_either_way(tail: Ints, head: Ints, row: int) -> np.ndarray:
    return np.asarray(((tail == tail[row]) & (head == head[row])) | ((tail == head[row]) & (head == tail[row])))
