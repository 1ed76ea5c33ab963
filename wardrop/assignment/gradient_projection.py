"""Path-based gradient projection, the default method."""

from functools import partial

import numpy as np

from wardrop.assignment.equilibrium import Effort, Equilibrium, require_routes, starting_orders
from wardrop.assignment.kernels.arrays import Curves, Graph, NewPaths, Pairs, Paths
from wardrop.assignment.kernels.costs import update_costs, weighted_sum
from wardrop.assignment.kernels.iterate import improve, rebalance, relative_gap
from wardrop.assignment.kernels.paths import find_paths, repair_paths, store_paths
from wardrop.assignment.threads import OriginBlocks


def solve_paths(
    graph: Graph, pairs: Pairs, curves: Curves, effort: Effort, start: Equilibrium | None = None
) -> Equilibrium:
    """`start` may have had other curves, closures or trips, but the same graph and list of pairs."""
    orders = starting_orders(graph, pairs, start)
    earlier = start.paths if start is not None and start.paths is not None else _no_paths(graph, pairs)
    paths, complete = repair_paths(pairs, curves, earlier)
    flow = paths.arc_flow
    cost, slope, pair_cost = np.empty(flow.size), np.empty(flow.size), np.empty(pairs.trips.size)

    with OriginBlocks(pairs.origin_node.size, graph.head.size, effort.threads) as blocks:

        def search(stored: Paths) -> tuple[float, NewPaths]:
            total = update_costs(curves, flow, cost, slope)
            found = blocks.map(partial(find_paths, graph, pairs, cost, orders, pair_cost, stored))
            return total, found[0] if len(found) == 1 else NewPaths(*map(np.concatenate, zip(*found, strict=True)))

        if not complete:
            paths = store_paths(graph, pairs, paths, search(paths)[1])
            require_routes(pairs, pair_cost)
        if start is not None:
            rebalance(curves, paths, effort.gap)

        gaps: list[float] = []
        while True:
            total, new = search(paths)
            gaps.append(relative_gap(total, weighted_sum(pairs.trips, pair_cost)))
            if effort.is_spent(gaps):
                break
            paths = improve(graph, pairs, curves, paths, new, gaps[-1], effort.gap)
    return Equilibrium(flow, cost, pair_cost, pairs.trips, gaps, orders, paths)


def _no_paths(graph: Graph, pairs: Pairs) -> Paths:
    offsets, indices, flags = np.empty(0, np.int64), np.empty(0, np.uint32), np.empty(0, bool)
    first_path, arcs = np.zeros(pairs.trips.size + 1, np.int64), graph.head.size
    return Paths(
        first_path, offsets, indices, np.empty(0), offsets, flags, indices, 0, np.zeros(arcs), np.ones(arcs, bool)
    )
