"""Trucks' routes between places along the roads. Shapes are in metres."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import scipy  # It loads its parts on first use, and a plain assignment uses none.
import shapely
from shapely.ops import substring

from wardrop.core.arrays import Flags, Floats, Ints
from wardrop.core.progress import Monitor
from wardrop.network.connectivity import ShortestPaths, largest_component
from wardrop.network.junctions.ways import Ways
from wardrop.network.roads.road_classes import NO_ACCESS, class_keys, default_road_classes
from wardrop.network.roads.schema import CONNECTOR
from wardrop.network.roads.topology import link_nodes
from wardrop.network.study import Study

# The drive from a place to its nearest road, in km/h; and in metres, the longest that there may be.
DRIVE_SPEED = 20
MAX_DRIVE = 5000
# A place joins the main network in preference to an island or a trap that is less than this many metres nearer.
PREFERENCE = 300
# In metres, the farthest that a bin is carried to the kerb.
MAX_CARRY = 100


class Routes(NamedTuple):
    """`edges` has a row a route, and marks the edges that it uses. A route that does not exist is infinite."""

    km: Floats
    minutes: Floats
    edges: "scipy.sparse.csr_array"


class TruckRoutes:
    """Each place has a node to leave and one to arrive at, joined to both directions of its nearest road.

    `AssignmentProblem.truck_routes` makes these.
    """

    def __init__(
        self,
        study: Study,
        places: gpd.GeoSeries,
        ways: Ways,
        minutes: Floats,
        deterrents: Floats,
        at_kerb: Flags | None = None,
    ) -> None:
        """`deterrents` are what sways a route on each link besides its `minutes`.

        A place that is `at_kerb` is served from its road, if that is near.
        """
        self._at_kerb = np.zeros(len(places), bool) if at_kerb is None else at_kerb
        links = study.links.assign(minutes=minutes, deterrent=deterrents).to_crs(places.crs)
        links["tail"], links["head"] = link_nodes(study)
        is_road = ((links["road_class"] != CONNECTOR) | (links["road_class"] == CONNECTOR).all()).to_numpy()
        graph = ways.graph
        moves = pd.DataFrame({"tail": graph.tail, "head": graph.head, "link": graph.link, "turn": ways.added_time})
        moves = moves[is_road[graph.link] & np.isfinite(ways.added_time)]
        self._leave = graph.node.size
        self._arrive = graph.node.size + len(places)
        driven = pd.DataFrame(links[["length", "minutes", "deterrent", "geometry"]]).rename(columns={"length": "km"})
        roads = moves.join(driven, on="link").assign(minutes=lambda road: road["minutes"] + road["turn"])
        access = self._access_links(links.loc[np.unique(moves["link"])], moves, places, len(study.nodes))
        edges = pd.concat([roads[access.columns], access], ignore_index=True)
        edges["cost"] = edges["minutes"] + edges["deterrent"]
        edges = edges.sort_values("cost", kind="stable").drop_duplicates(["tail", "head"])
        self.edges = edges.sort_values(["tail", "head"], ignore_index=True)
        tail, head = (self.edges[end].to_numpy(np.int64) for end in ("tail", "head"))
        # Of equally quick routes, the shorter wins.
        weights = (self.edges["cost"] + 1e-6 * self.edges["km"] + 1e-12).to_numpy(float)
        self._paths = ShortestPaths(tail, head, weights, self._arrive + len(places))

    def routes(self, start: int, ends: Ints) -> Routes:
        steps = self._paths.routes(self._leave + start, self._arrive + ends)
        found = steps[:, 0] >= 0
        route, edge = np.nonzero(steps >= 0)
        edges = scipy.sparse.csr_array(
            (np.ones(route.size), (route, steps[route, edge])), shape=(ends.size, len(self.edges))
        )
        km, minutes = (np.where(found, edges @ self.edges[name].to_numpy(float), np.inf) for name in ("km", "minutes"))
        return Routes(km, minutes, edges)

    def matrices(self, monitor: Monitor) -> tuple[Floats, Floats]:
        """The km and the minutes between all places."""
        count = self._arrive - self._leave
        values = self.edges[["km", "minutes"]].to_numpy(float)
        found = np.empty((2, count, count))
        for start in range(count):
            if not start % 20:
                monitor.step("Finding the routes", start / count)
            found[:, start] = self._paths.sums_from(self._leave + start, values)[:, self._arrive :]
            found[:, start, start] = 0.0
        return found[0], found[1]

    def shape(self, start: int, end: int) -> shapely.LineString:
        steps = self._paths.route(self._leave + start, self._arrive + end)
        return shapely.LineString(shapely.get_coordinates(self.edges["geometry"].to_numpy()[steps]))

    def _access_links(
        self, links: gpd.GeoDataFrame, moves: pd.DataFrame, places: gpd.GeoSeries, nodes: int
    ) -> pd.DataFrame:
        core = largest_component(links["tail"].to_numpy(), links["head"].to_numpy(), nodes, both_ways=True)
        is_open = ~class_keys(links["road_class"], default_road_classes()).isin(NO_ACCESS)
        streets = links[is_open] if is_open.any() else links
        main = streets[core[streets["tail"]] & core[streets["head"]]]
        moves_along = moves.groupby("link")
        rows = []
        on_link = dict[int, list[tuple[int, float, shapely.Point]]]()

        def add_access(
            tail: int,
            head: int,
            link: pd.Series,
            span: tuple[float, float],
            before: list,
            after: list,
            turn: float = 0.0,
        ) -> None:
            part = list(substring(link["geometry"], *span, normalized=True).coords)
            km = (
                sum(np.hypot(*np.subtract(end[0], foot)) for end, foot in ((before, part[0]), (after, part[-1])) if end)
                / 1000
            )
            share = span[1] - span[0]
            minutes = share * link["minutes"] + 60 * km / DRIVE_SPEED + turn
            rows.append(
                (
                    tail,
                    head,
                    share * link["length"] + km,
                    minutes,
                    share * link["deterrent"],
                    shapely.LineString([*before, *part, *after]),
                )
            )

        for place, spot in enumerate(places):
            for row in _nearest(streets, main, spot):
                link = links.loc[row]
                at = link["geometry"].project(spot, normalized=True) if link["geometry"].length else 0.0
                is_carried = self._at_kerb[place] and link["geometry"].distance(spot) <= MAX_CARRY
                point = link["geometry"].interpolate(at, normalized=True) if is_carried else spot
                onto = moves_along.get_group(row)
                # The first is that of a route which starts on the link, and so remembers no earlier turn.
                add_access(self._leave + place, onto["head"].iloc[0], link, (at, 1), [point.coords[0]], [])
                for tail, turn in zip(onto["tail"], onto["turn"], strict=True):
                    add_access(tail, self._arrive + place, link, (0, at), [], [point.coords[0]], turn)
                on_link.setdefault(row, []).append((place, at, point))
        for row, neighbours in on_link.items():
            for one, at, point in neighbours:
                for other, further, far_point in neighbours:
                    if one != other and at <= further:
                        ends = [point.coords[0]], [far_point.coords[0]]
                        add_access(self._leave + one, self._arrive + other, links.loc[row], (at, further), *ends)
        return pd.DataFrame(rows, columns=["tail", "head", "km", "minutes", "deterrent", "geometry"])


def _nearest(streets: gpd.GeoDataFrame, main: gpd.GeoDataFrame, point: shapely.Point | None) -> list[int]:
    """The links that are nearest, to within half a metre."""
    if point is None or point.is_empty:
        return []
    away = [part.sindex.nearest(point, return_distance=True)[1].min(initial=np.inf) for part in (streets, main)]
    chosen, metres = (main, away[1]) if away[1] <= away[0] + PREFERENCE else (streets, away[0])
    return (
        list(chosen.index[chosen.sindex.query(point, "dwithin", distance=metres + 0.5)]) if metres <= MAX_DRIVE else []
    )
