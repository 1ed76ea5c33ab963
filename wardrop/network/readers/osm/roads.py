"""The roads of an OpenStreetMap file."""

from collections import Counter, defaultdict
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from wardrop.errors import InputError
from wardrop.network.geometry import WGS84
from wardrop.network.readers.job import ImportJob, RoadNetwork
from wardrop.network.readers.limits import check_links
from wardrop.network.readers.links import Declared, build_links
from wardrop.network.readers.osm import tags as osm_tags
from wardrop.network.readers.osm.files import CREDIT, osm_file
from wardrop.network.readers.osm.simplify import Piece, simplify_ways
from wardrop.network.readers.source import Source
from wardrop.network.readers.topology import Topology
from wardrop.wording import counted, listed

# Each kind of finding: its status, and what follows the count of ways.
NOTES = {
    "access bans": ("dropped", "closed to cars"),
    "reversible": ("dropped", "whose direction changes with the time of day (oneway=reversible)"),
    "clipped ways": ("repaired", "cut at nodes that are missing from the extract"),
    "barriers": ("repaired", "cut at a bollard, block or closed gate"),
    "unreadable speed": ("defaulted", "with a maxspeed that gives no number, which get their class's speed"),
}


def highway_values(classes: tuple[str, ...]) -> set[str]:
    """Slip roads go with their class, and a road of unknown class with the unclassified."""
    return {*classes, *(f"{name}_link" for name in classes), *["road"] * ("unclassified" in classes)}


def read_osm_roads(path: Path, name: str, job: ImportJob) -> RoadNetwork:
    job.monitor.step(f"Reading {name}")
    reader = _Reader(name, job)
    with osm_file(path) as file:
        reader.read(file)
    if not reader.ways:
        raise InputError(
            f"{name}: it holds no roads for cars of the classes chosen ({listed(job.options.osm_classes, 9)}). "
            "Choose a larger area, or more classes (--osm-classes)."
        )
    reader.report()
    job.monitor.step("Simplifying the roads")
    pieces = simplify_ways(reader.ways)
    cells = pd.DataFrame([piece.road for piece in pieces])
    forward, backward = (cells.pop(column).to_numpy() for column in ("forward", "backward"))
    cells = cells.astype({column: float for column in cells if column.endswith(("_ab", "_ba"))})
    fields = {column: column for column in cells}
    cells["osm_way_ids"] = [";".join(map(str, piece.ways)) for piece in pieces]
    points = np.array([reader.places[node] for piece in pieces for node in piece.nodes])
    lines = shapely.linestrings(points, indices=np.repeat(np.arange(len(pieces)), [len(p.nodes) for p in pieces]))
    source = Source(name, cells, np.arange(len(pieces)) + 1, job, "road", geometry=lines, crs=WGS84, fields=fields)
    ids, ends = np.unique([piece.nodes[end] for end in (0, -1) for piece in pieces], return_inverse=True)
    places = np.array([reader.places[node] for node in ids.tolist()])
    topology = Topology(source, pd.Series(ids).astype("str"), places, ends[: len(pieces)], ends[len(pieces) :], WGS84)
    network = build_links(topology, forward, backward, Declared(speed="km/h"))
    network.info = network.info.model_copy(update={"credit": CREDIT})
    return network


class _Reader:
    def __init__(self, name: str, job: ImportJob) -> None:
        self.name, self.job = name, job
        self.ways: list[Piece] = []
        self.places: dict[int, tuple[float, float]] = {}
        self._barriers: set[int] = set()
        self._noted: dict[str, list[tuple[float, float] | None]] = defaultdict(list)
        self._other_classes: Counter[str] = Counter()
        self._restrictions = 0

    def read(self, file: Any) -> None:
        """Nodes, ways and relations are read in turn, because a file may hold them in any order."""
        import osmium
        from osmium.filter import KeyFilter

        def objects(kind: Any, *filters: Any) -> Any:
            return reduce(osmium.FileProcessor.with_filter, filters, osmium.FileProcessor(file, kind))

        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        for node in objects(osmium.osm.NODE, locations, KeyFilter("barrier")):
            if osm_tags.blocks_cars(dict(node.tags)):
                self._barriers.add(node.id)
        wanted, drawn_nodes_read = highway_values(self.job.options.osm_classes), False
        for number, way in enumerate(objects(osmium.osm.WAY, KeyFilter("highway"), locations), 1):
            if number % 5000 == 0:
                self.job.monitor.step(f"Reading {self.name}: {number:,} ways")
                check_links(self.name, len(self.ways))
            if way.tags["highway"] not in wanted or way.tags.get("area") == "yes":
                self._other_classes[way.tags["highway"]] += 1
                continue
            nodes = []
            for node in way.nodes:
                nodes.append(node.ref)
                if (location := node.location).valid():
                    self.places[nodes[-1]] = (location.lon, location.lat)
            # Nodes drawn in an editor have negative ids, which osmium's index does not keep.
            if min(nodes, default=0) < 0 and not drawn_nodes_read:
                drawn_nodes_read = True
                self.places |= {n.id: (n.lon, n.lat) for n in objects(osmium.osm.NODE) if n.id < 0}
            self._add_way(way.id, nodes, dict(way.tags))
        relations = objects(osmium.osm.RELATION)
        self._restrictions = sum(relation.tags.get("type", "").startswith("restriction") for relation in relations)

    def report(self) -> None:
        findings, others = self.job.findings, self._other_classes
        commonest = listed((f"{name} {count:,}" for name, count in others.most_common()), 4)
        text = f"{self.name}: {counted(others.total(), 'way')} of other classes not kept ({commonest})."
        findings.add("read", "other classes", text, others.total())
        for kind, places in self._noted.items():
            status: Any = NOTES[kind][0]
            text = f"{self.name}: {counted(len(places), 'way')} {NOTES[kind][1]}."
            findings.add(status, kind, text, len(places), points=filter(None, places))
        text = f"{self.name}: {counted(self._restrictions, 'turn restriction')} ignored. Every turn is allowed."
        findings.add("dropped", "turn restrictions", text, self._restrictions)

    def _add_way(self, way: int, nodes: list[int], tags: dict[str, str]) -> None:
        road, present = osm_tags.read_road(tags), [node for node in nodes if node in self.places]
        is_open = not osm_tags.is_banned(tags) and (road.forward or road.backward)
        is_reversible = is_open and osm_tags.one_way_value(tags) == "reversible"
        is_kept = is_open and not is_reversible
        for kind, applies in (
            ("access bans", not is_open),
            ("reversible", is_reversible),
            ("clipped ways", is_kept and len(present) < len(nodes)),
            ("barriers", is_kept and not self._barriers.isdisjoint(nodes)),
            ("unreadable speed", is_kept and "maxspeed" in tags and not (road.speed_ab or road.speed_ba)),
        ):
            if applies:
                self._noted[kind].append(self.places[present[len(present) // 2]] if present else None)
        runs: list[list[int]] = [[]]
        for node in nodes if is_kept else ():
            if node not in self.places or node in self._barriers:
                runs.append([])
            elif runs[-1][-1:] != [node]:
                runs[-1].append(node)
        self.ways += [Piece([way], run, road) for run in runs if len(run) > 1]
