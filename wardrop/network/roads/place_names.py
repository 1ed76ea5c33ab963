"""Names for places on the roads that a councillor would know: streets and compass points, never node ids."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd
import shapely

from wardrop.core.arrays import Floats
from wardrop.network.geometry import local_crs, point_array, project
from wardrop.network.roads.schema import CONNECTOR
from wardrop.network.roads.topology import link_nodes
from wardrop.network.study import Study

COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
# Within this share of the network's half-width from its middle, a place is in the centre.
CENTRE_SHARE = 0.2
# A street this near to a corridor's end stands in for its cross street.
CORNER_METRES = 80.0
MAX_RUNS = 20


class PlaceNames:
    """`points` are the nodes' places in a plane, which is of metres if the study has a coordinate system."""

    def __init__(self, study: Study) -> None:
        links = study.links
        plane = local_crs(links)
        self.points = project(point_array(study.nodes.geometry), study.crs, plane)
        self._plane = plane
        self._shapes = links.geometry
        self._is_schematic = study.info.schematic
        self._reach = CORNER_METRES if plane and not study.info.schematic else 0.0
        self._names = links["name"].where(links["road_class"] != CONNECTOR, "").to_numpy(object)
        self._classes = links["road_class"].to_numpy(object)
        self._lengths = links["length"].fillna(0.0).to_numpy()
        self._capacity = links["capacity"].to_numpy()
        self._tail, self._head = link_nodes(study)
        self._named = np.flatnonzero(self._names != "")

    @cached_property
    def lines(self) -> np.ndarray:
        return np.asarray((self._shapes.to_crs(self._plane) if self._plane else self._shapes).to_numpy())

    def stretch(self, links: Sequence[int], *, both_ways: bool) -> str:
        """Links in any order and of either direction. They are named after the longest run along their main street."""
        street = self._commonest(self._names, links)
        steps = {(self._tail[link], self._head[link]): link for link in links if self._names[link] == street}
        onward: dict[int, list[int]] = {}
        for tail, head in steps:
            onward.setdefault(tail, []).append(head)
        entered = {head for tail, head in steps if onward.get(head) != [tail]}
        runs = []
        for node in [node for node in onward if node not in entered][:MAX_RUNS] or [next(iter(onward))]:
            nodes = {node: None}
            while ahead := [head for head in onward.get(node, ()) if head not in nodes]:
                node = ahead[0]
                nodes[node] = None
            runs.append([steps[step] for step in pairwise(nodes)])
        name = self.corridor(max(runs, key=len) or list(steps.values()), both_ways=both_ways)
        return name + ", and other streets" * (len(set(self._names[list(links)]) - {street, ""}) > 0)

    def corridor(self, links: Sequence[int], *, both_ways: bool) -> str:
        """The `links` are in driving order."""
        ends = self._tail[links[0]], self._head[links[-1]]
        street = self._commonest(self._names, links)
        start = self._street_at([ends[0]], {street}) or self._nearest(self.points[ends[0]], {street}, self._reach)
        end = self._street_at([ends[1]], {street, start})
        end = end or self._nearest(self.points[ends[1]], {street, start}, self._reach)
        middle = self.points[list(ends)].mean(axis=0)
        if not street:
            kind = self._commonest(self._classes, links).replace("_", " ")
            kind = kind if kind[:1].isalpha() else "unnamed"
            street = f"the {kind}" if kind.endswith(("road", "link", "street", "way")) else f"the {kind} road"
        if start and end:
            return f"{street} between {start} and {end}" if both_ways else f"{street} from {start} to {end}"
        heading = (
            ""
            if both_ways or self._is_schematic
            else f", {compass_point(np.subtract(*self.points[[*ends[::-1]]]))}bound"
        )
        return (
            f"{street} {f'at {start or end}' if start or end else self._whereabouts(middle, {street})}{heading}".strip()
        )

    def junction(self, nodes: Sequence[int]) -> str:
        first = self._street_at(nodes, set())
        second = self._street_at(nodes, {first})
        if first and second:
            return f"{first} and {second}"
        return f"{first or 'the junction'} {self._whereabouts(self.points[nodes[0]], {first})}".strip()

    def approach(self, link: int) -> str:
        street = self._names[link]
        crossed = self._street_at([self._head[link]], {street})
        place = f"at {crossed}" if crossed else self._whereabouts(self.points[self._head[link]], {street})
        step = self.points[self._head[link]] - self.points[self._tail[link]]
        heading = "" if self._is_schematic else f", {compass_point(step)}bound"
        return f"{f'on {street} ' * bool(street)}{place}{heading}".strip()

    def new_road(self, one: int, other: int) -> str:
        start = self._street_at([one], set())
        end = self._street_at([other], {start})
        if start and end:
            return f"between {start} and {end}"
        if not (start or end):
            return self._whereabouts(self.points[[one, other]].mean(axis=0), set())
        far_end = self._whereabouts(self.points[other if start else one], {start, end})
        return f"from {start or end}" + f" to a junction {far_end}" * bool(far_end)

    def _commonest(self, texts: np.ndarray, links: Sequence[int]) -> str:
        lengths = pd.Series(self._lengths[list(links)]).groupby(texts[list(links)]).sum().drop("", errors="ignore")
        return str(lengths.idxmax()) if len(lengths) else ""

    def _street_at(self, nodes: Iterable[int], other_than: set[str]) -> str:
        """The largest there."""
        nodes = list(nodes)
        meeting = np.flatnonzero(np.isin(self._tail, nodes) | np.isin(self._head, nodes))
        meeting = meeting[np.argsort(-self._capacity[meeting], kind="stable")]
        return next((str(name) for name in self._names[meeting] if name and name not in other_than), "")

    def _nearest(self, point: Floats, other_than: set[str], reach: float) -> str:
        others = self._named[~pd.Series(self._names[self._named]).isin(other_than).to_numpy()]
        distance = shapely.distance(shapely.Point(point), self.lines[others])
        return str(self._names[others[distance.argmin()]]) if distance.min(initial=np.inf) < reach else ""

    def _whereabouts(self, point: Floats, other_than: set[str]) -> str:
        if self._is_schematic:
            return ""
        if nearest := self._nearest(point, other_than, np.inf):
            return f"near {nearest}"
        offset = point - np.median(self.points, axis=0)
        is_central = np.hypot(*offset) <= CENTRE_SHARE * np.ptp(self.points, axis=0).max() / 2
        return f"in the {'centre' if is_central else compass_point(offset)}"


def compass_point(step: Floats) -> str:
    return COMPASS[round(np.arctan2(*step) / np.pi * 4) % len(COMPASS)]
