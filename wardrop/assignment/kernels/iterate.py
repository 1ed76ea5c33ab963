"""Iterations of the path-based method."""

import numpy as np
from numpy.typing import NDArray

from wardrop.assignment.kernels.arrays import Curves, Floats, Graph, NewPaths, Pairs, Paths
from wardrop.assignment.kernels.balance import balance
from wardrop.assignment.kernels.costs import update_costs, weighted_sum
from wardrop.assignment.kernels.jit import kernel
from wardrop.assignment.kernels.paths import find_paths, store_paths

# Balancing stops at this share of the last excess cost: routes still to be found undo finer work.
BALANCE_SHARE = 0.03


@kernel
def relative_gap(total_cost: float, shortest_cost: float) -> float:
    return max(total_cost - shortest_cost, 0.0) / total_cost if total_cost > 0.0 else 0.0


@kernel
def improve(
    graph: Graph, pairs: Pairs, curves: Curves, paths: Paths, new: NewPaths, flow: Floats, gap: float, target_gap: float
) -> Paths:
    """Store the new routes and balance trips over all routes. Changes `flow`."""
    paths = store_paths(graph, pairs, paths, new, flow)
    cost, slope = np.empty(flow.size), np.empty(flow.size)
    total = update_costs(curves, flow, cost, slope)
    balance(paths, curves, flow, cost, slope, total * max(BALANCE_SHARE * gap, 0.2 * target_gap))
    return paths


@kernel
def iterate(
    graph: Graph,
    pairs: Pairs,
    curves: Curves,
    paths: Paths,
    orders: NDArray[np.uint32],
    flow: Floats,
    cost: Floats,
    pair_cost: Floats,
    target_gap: float,
    gaps: Floats,
) -> tuple[Paths, int]:
    """Iterate on one thread until the target gap, or until `gaps` is full. Returns how many it holds.

    A design search solves small networks many thousands of times, so the whole loop is compiled.
    """
    slope = np.empty(flow.size)
    done = 0
    while True:
        total = update_costs(curves, flow, cost, slope)
        new = find_paths(graph, pairs, cost, orders, pair_cost, paths, np.int64(0), pairs.origin_node.size)
        gap = gaps[done] = relative_gap(total, weighted_sum(pairs.trips, pair_cost))
        done += 1
        if gap <= target_gap or done == gaps.size:
            return paths, done
        paths = improve(graph, pairs, curves, paths, new, flow, gap, target_gap)
