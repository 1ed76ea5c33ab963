"""Which nodes and zones can reach which, and by what shortest path."""

import numpy as np
import scipy  # It loads its parts on first use, and a plain assignment uses none.

from wardrop.core.arrays import Flags, Floats, Ints

# On a network this small, sweeping its links costs far less than importing SciPy's graph searches.
MAX_SWEPT_LINKS = 5_000


def adjacency(tail: Ints, head: Ints, node_count: int) -> "scipy.sparse.csr_array":
    return scipy.sparse.csr_array((np.ones(tail.size, bool), (tail, head)), shape=(node_count, node_count))


def largest_component(tail: Ints, head: Ints, node_count: int, *, both_ways: bool) -> Flags:
    """Nodes of the largest part: one in which all reach all, or with `both_ways` off, one that just touches."""
    graph = adjacency(tail, head, node_count)
    _, part = scipy.sparse.csgraph.connected_components(graph, connection="strong" if both_ways else "weak")
    return np.asarray(part == np.bincount(part).argmax())


def reached_from(sources: Ints, tail: Ints, head: Ints, node_count: int) -> Flags:
    graph = adjacency(np.append(tail, np.full(sources.size, node_count)), np.append(head, sources), node_count + 1)
    return _reached(graph, node_count)[:node_count]


def _reached(graph: "scipy.sparse.csr_array", start: int) -> Flags:
    reached = np.zeros(graph.shape[0], bool)
    reached[scipy.sparse.csgraph.breadth_first_order(graph, start, return_predecessors=False)] = True
    return reached


def arrival_nodes(node_count: int, closed_nodes: Ints) -> Ints:
    """Where links end once each closed node is split in two, so that no route passes through it."""
    arrival = np.arange(node_count)
    closed = np.unique(closed_nodes)
    arrival[closed] = node_count + np.arange(closed.size)
    return arrival


def has_route(tail: Ints, head: Ints, closed_nodes: Ints, origin: Ints, destination: Ints) -> Flags:
    """For each pair of nodes, whether some route joins them without passing through a closed node."""
    node_count = 1 + int(max(part.max(initial=0) for part in (tail, head, closed_nodes, origin, destination)))
    arrival = arrival_nodes(node_count, closed_nodes)
    head = arrival[head]
    if 0 < tail.size <= MAX_SWEPT_LINKS and _share_a_hub(tail, head, origin, arrival[destination], 2 * node_count):
        return np.ones(origin.size, bool)
    graph = adjacency(tail, head, int(arrival.max()) + 1)
    count, part = scipy.sparse.csgraph.connected_components(graph, connection="strong")
    crossing = part[tail] != part[head]
    between_parts = adjacency(part[tail[crossing]], part[head[crossing]], count).astype(float)
    source = part[origin]
    sink = part[arrival[destination]]
    found = origin == destination
    order = np.argsort(source, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(source[order])) + 1) if order.size else []:
        found[group] |= _reached(between_parts, source[group[0]])[sink[group]]
    return np.asarray(found)


def _share_a_hub(tail: Ints, head: Ints, origin: Ints, destination: Ints, node_count: int) -> bool:
    """Whether every origin reaches one busy node, and that node every destination."""
    hub = (np.bincount(tail, minlength=node_count) * np.bincount(head, minlength=node_count)).argmax()
    for near, far, wanted in ((tail, head, destination), (head, tail, origin)):
        reached = np.arange(node_count) == hub
        while (onward := reached[near] & ~reached[far]).any():
            reached[far[onward]] = True
        if not reached[wanted].all():
            return False
    return True


class ShortestPaths:
    """Over any links with fixed costs. An infinite cost closes a link. For road traffic, ask `AssignmentProblem`."""

    def __init__(self, tail: Ints, head: Ints, cost: Floats, node_count: int) -> None:
        self.node_count = node_count
        order = np.argsort(cost, kind="stable")
        order = order[np.isfinite(cost[order])]
        # Of parallel links the matrix would hold the sum, so only the cheapest goes in.
        self._keys, first = np.unique(self._key(tail[order], head[order]), return_index=True)
        self._links = kept = order[first]
        self._graph = scipy.sparse.csr_array((cost[kept], (tail[kept], head[kept])), (node_count, node_count))

    def costs_from(self, start: int | Ints, limit: float = np.inf) -> Floats:
        """To every node, with a row for each start if there are several. Infinite beyond `limit`."""
        return np.asarray(scipy.sparse.csgraph.dijkstra(self._graph, indices=start, limit=limit))

    def sums_from(self, start: int, values: Floats) -> Floats:
        """For each column of the links' `values`, its sum along the route to each node. Infinite with no route."""
        before = scipy.sparse.csgraph.dijkstra(self._graph, indices=start, return_predecessors=True)[1]
        nodes = np.flatnonzero(before >= 0)
        sums = np.zeros((values.shape[1], self.node_count))
        sums[:, nodes] = values[self.links_between(before[nodes], nodes)].T
        above = np.where(before >= 0, before, start).astype(np.int64)
        # Each round doubles the stretch of the route that a node's sum covers.
        while (above != start).any():
            sums += sums.take(above, axis=1)
            above = above[above]
        sums[:, (before < 0) & (np.arange(self.node_count) != start)] = np.inf
        return sums

    def routes(self, start: int, ends: Ints) -> Ints:
        """A row for each end: its route's links from the last to the first, then -1. Only -1 if it has none."""
        before = scipy.sparse.csgraph.dijkstra(self._graph, indices=start, return_predecessors=True)[1]
        node = ends.copy()
        steps = []
        while (going := before[node] >= 0).any():
            step = np.full(ends.size, -1)
            step[going] = self.links_between(before[node[going]], node[going])
            steps.append(step)
            node[going] = before[node[going]]
        return np.column_stack([*steps, np.full(ends.size, -1)])

    def route(self, start: int, end: int) -> Ints:
        """Its links in order. Empty if there is none."""
        return self.routes(start, np.array([end]))[0, :-1][::-1]

    def links_between(self, tail: Ints, head: Ints) -> Ints:
        """The cheapest link for each of these pairs of nodes, which must have one."""
        return self._links[np.searchsorted(self._keys, self._key(tail, head))]

    def _key(self, tail: Ints, head: Ints) -> Ints:
        return tail.astype(np.int64) * self.node_count + head


def least_costs(tail: Ints, head: Ints, cost: Floats, node_count: int, start: int) -> Floats:
    """From `start` to every node."""
    return ShortestPaths(tail, head, cost, node_count).costs_from(start)
