"""The study's trips, sorted into those that can be routed and those that cannot."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wardrop.network.connectivity import Flags, Ints, has_route
from wardrop.network.schema import positions
from wardrop.network.study import Study


@dataclass(frozen=True)
class Trips:
    """One entry a row of the demand table. Origins and destinations are rows of the zones table."""

    origin: Ints
    destination: Ints
    trips: np.ndarray
    intrazonal: Flags
    unreachable: Flags

    @property
    def routable(self) -> Flags:
        return ~self.intrazonal & ~self.unreachable & (self.trips > 0)

    def totals(self) -> dict[str, float]:
        parts = {"assigned": self.routable, "intrazonal": self.intrazonal, "unreachable": self.unreachable}
        return {name: float(self.trips[rows].sum()) for name, rows in parts.items()}


def link_nodes(study: Study, links: pd.DataFrame | None = None) -> tuple[Ints, Ints]:
    """Rows of the nodes table at the two ends of each link."""
    links, node_ids = study.links if links is None else links, study.nodes["node_id"]
    return positions(node_ids, links["from_node"]), positions(node_ids, links["to_node"])


def zone_nodes(study: Study) -> Ints:
    return positions(study.nodes["node_id"], study.zones["node_id"])


def sort_trips(study: Study) -> Trips:
    """Zones that share a node count as one: trips between them are intrazonal."""
    zones, demand, node = study.zones, study.demand, zone_nodes(study)
    origin, destination = (positions(zones["zone_id"], demand[end]) for end in ("origin", "destination"))
    closed = node[~zones["through_traffic"].to_numpy()]
    reachable = has_route(*link_nodes(study), closed, node[origin], node[destination])
    trips = demand["trips"].to_numpy()
    return Trips(origin, destination, trips, node[origin] == node[destination], ~reachable & (trips > 0))
