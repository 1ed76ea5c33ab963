"""Missing links: short new roads between busy junctions that are now a long way round."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from wardrop.assignment.loads import Loads
from wardrop.assignment.problem import AssignmentProblem
from wardrop.assignment.travel_times import node_times
from wardrop.core.arrays import Floats, Ints
from wardrop.core.progress import Monitor
from wardrop.network.geometry import point_array
from wardrop.network.projects.edits import new_road_rows
from wardrop.network.projects.schema import BUILD
from wardrop.network.reference.layers import RIVERS, WATER
from wardrop.network.roads.place_names import PlaceNames
from wardrop.network.roads.road_classes import NO_ACCESS, class_keys, default_road_classes
from wardrop.network.roads.schema import CONNECTOR
from wardrop.network.roads.topology import link_nodes, zone_nodes
from wardrop.optimization.road_design.suggest.candidate import MISSING_LINK, Candidate

# In metres. Shorter gaps are those in a median, which were left on purpose.
MIN_GAP = 80
MAX_GAP = 1000
# Ends are the busiest nodes of squares of this side, and so many of them at most.
SQUARE = 150
MAX_ENDS = 500
# In km per hour.
NEW_ROAD_SPEED = 40
# Today's quickest way must take this many times as long as the new road, in both directions.
MIN_DETOUR = 3.0
SAMPLED_TRIPS = 20_000
# In metres. A new road keeps this far from every other, but for three times as far at each end.
CLEARANCE = 10


def missing_links(
    traffic: AssignmentProblem, loads: Loads, names: PlaceNames, count: int, monitor: Monitor
) -> list[Candidate]:
    """Those that would save most for their length, were no road to get quicker or slower. They cross no other road."""
    study = traffic.study
    units = study.info.units
    if study.crs is None or study.info.schematic or not (units.kilometres and units.minutes):
        return []
    ends = _busy_nodes(traffic, loads, names.points)
    one, other = KDTree(names.points[ends]).query_pairs(MAX_GAP, output_type="ndarray").T
    metres = np.hypot(*(names.points[ends[one]] - names.points[ends[other]]).T)
    is_clear = (metres >= MIN_GAP) & ~_crosses_a_road(traffic, names, ends[one], ends[other])
    one, other, metres = one[is_clear], other[is_clear], metres[is_clear]
    if not one.size:
        return []
    monitor.step("Looking for missing links")
    zones = zone_nodes(study)
    period = int(loads.vehicles.sum(axis=(1, 2)).argmax())
    ways = traffic.ways(loads.links, traffic.classes[traffic.cars], traffic.closed_nodes, np.append(ends, zones))
    times = node_times(ways, loads.time[period], ends, np.append(ends, zones), monitor)
    minutes = 60 * metres / 1000 / NEW_ROAD_SPEED
    is_detour = np.minimum(times[one, other], times[other, one]) >= MIN_DETOUR * minutes
    one, other, metres, minutes = (values[is_detour] for values in (one, other, metres, minutes))

    trips = np.where(traffic.trips.routable, traffic.trips.trips, 0.0).cumsum()
    rows = np.searchsorted(trips, (np.arange(SAMPLED_TRIPS) + 0.5) / SAMPLED_TRIPS * trips[-1])
    origins, origin = np.unique(traffic.trips.origin[rows], return_inverse=True)
    destination = ends.size + traffic.trips.destination[rows]
    from_zones = node_times(ways, loads.time[period], zones[origins], np.append(ends, zones), monitor)
    today = from_zones[origin, destination]

    def saving(start: int, end: int, time: float) -> float:
        with np.errstate(invalid="ignore"):
            saved = today - from_zones[origin, start] - time - times[end, destination]
        return float(saved[(saved > 0) & (saved < np.inf)].sum())

    savings = np.array(
        [saving(a, b, time) + saving(b, a, time) for a, b, time in zip(one, other, minutes, strict=True)]
    )
    node_ids = study.nodes["node_id"].to_numpy()
    planned = study.projects[study.projects["action"] == BUILD]
    served = [
        _middle(names.points, np.flatnonzero(np.isin(node_ids, row)))
        for row in planned[["from_node", "to_node"]].to_numpy()
    ]
    backdrop = study.table("backdrop")
    water = backdrop.geometry[backdrop["layer"].str.casefold().isin([WATER.casefold(), RIVERS.casefold()])]
    points = point_array(study.nodes.geometry)
    found: list[Candidate] = []
    for place in np.argsort(-savings / metres, kind="stable")[: np.count_nonzero(savings)]:
        nodes = ends[[one[place], other[place]]]
        middle = _middle(names.points, nodes)
        # Roads side by side would serve the same trips.
        if len(found) < count and all(np.hypot(*(middle - near)) > MAX_GAP / 2 for near in served):
            served.append(middle)
            is_bridge = bool(water.intersects(shapely.LineString(points[nodes])).any())
            name = f"New {'bridge' if is_bridge else 'road'} {names.new_road(*nodes)}"
            rows_of_road = new_road_rows(study, *node_ids[nodes])
            found.append(Candidate(MISSING_LINK, name, rows_of_road, metres[place] / 1000, is_bridge=is_bridge))
    return found


def _middle(points: Floats, nodes: Ints) -> Floats:
    return np.asarray(points[nodes].mean(axis=0))


def _busy_nodes(traffic: AssignmentProblem, loads: Loads, points: Floats) -> Ints:
    study = traffic.study
    tail, head = link_nodes(study)
    kinds = class_keys(study.links["road_class"], default_road_classes())
    passing = np.bincount(head, loads.flow * (kinds != CONNECTOR).to_numpy(), len(points))
    is_barred = kinds.isin(NO_ACCESS).to_numpy()
    passing[np.concatenate([tail[is_barred], head[is_barred], traffic.closed_nodes])] = 0
    nodes = np.argsort(-passing, kind="stable")[: np.count_nonzero(passing)]
    first = np.unique(points[nodes] // SQUARE, axis=0, return_index=True)[1]
    return nodes[np.sort(first)[:MAX_ENDS]]


def _crosses_a_road(traffic: AssignmentProblem, names: PlaceNames, one: Ints, other: Ints) -> np.ndarray:
    """Or runs beside one, which would only be that road again."""
    start, end = names.points[one], names.points[other]
    step = CLEARANCE * (end - start) / np.maximum(np.hypot(*(end - start).T), 1e-9)[:, None]
    lines = shapely.linestrings(np.stack([start + 3 * step, end - 3 * step], axis=1))
    roads = shapely.STRtree(names.lines[(traffic.study.links["road_class"] != CONNECTOR).to_numpy()])
    return np.isin(np.arange(one.size), roads.query(lines, "dwithin", CLEARANCE)[0])
