"""What the equilibrium methods take and return."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wardrop.assignment.engine.threads import thread_count
from wardrop.assignment.kernels.arrays import Bushes, Graph, Pairs, Paths
from wardrop.core.arrays import Floats
from wardrop.core.progress import Monitor

# Origins beyond this many remembered node positions (1 GB) grow each tree from scratch.
ORDER_MEMORY = 250_000_000


@dataclass(frozen=True)
class StoppingRule:
    """When to stop. `keep_going` hears each iteration's gap, and ends the run by returning False.

    The bush method also shows each iteration's whole solution to `is_enough`.
    """

    gap: float
    max_iterations: int = 1000
    threads: int = 1
    keep_going: Callable[[float], bool] | None = None
    is_enough: "Callable[[Equilibrium], bool] | None" = None

    @classmethod
    def watched(cls, gap: float, threads: int | None, monitor: Monitor, task: str) -> "StoppingRule":
        """For a solve that is of no use unfinished: it reports its gap, and Stop abandons it."""

        def keep_going(reached: float) -> bool:
            monitor.step(f"{task}: gap {reached:.1e}", closeness(reached, gap))
            return True

        return cls(gap, threads=thread_count(threads), keep_going=keep_going)

    def is_met(self, gaps: list[float]) -> bool:
        stopped = self.keep_going is not None and not self.keep_going(gaps[-1])
        return stopped or gaps[-1] <= self.gap or len(gaps) >= self.max_iterations


def closeness(reached: float, target: float) -> float:
    """From 0 to 1, for a progress bar. Each tenfold fall of the gap takes about as long."""
    return 1.0 if reached <= target else max(0.0, math.log(reached) / math.log(max(target, 1e-16)))


@dataclass(frozen=True)
class Equilibrium:
    """Flows with the costs, shortest routes and gap at exactly those flows. It can warm-start another run.

    `flow` and `cost` are by edge, and flows and trips are in car units. `AssignmentProblem.loads` gives those of links.
    It has `paths` or `bushes`, or after Frank-Wolfe neither. If it `is_partial`, its bushes are a sample of the flow.
    """

    flow: Floats
    cost: Floats
    pair_cost: Floats
    trips: Floats
    gaps: list[float]
    orders: NDArray[np.uint32]
    paths: Paths | None = None
    bushes: Bushes | None = None
    is_partial: bool = False

    @property
    def gap(self) -> float:
        return self.gaps[-1]

    @property
    def arc_flow(self) -> Floats:
        routes = self.paths or self.bushes
        assert routes is not None
        return routes.arc_flow


class NoRouteError(Exception):
    """Some pair with trips has no route over the open edges."""


def starting_orders(graph: Graph, pairs: Pairs, start: Equilibrium | None) -> NDArray[np.uint32]:
    if start is not None:
        return start.orders.copy()
    nodes = graph.first_out.size - 1
    orders = np.empty((min(pairs.origin_node.size, ORDER_MEMORY // max(nodes, 1)), nodes), np.uint32)
    orders[:, :1] = nodes
    return orders


def require_routes(pairs: Pairs, pair_cost: Floats) -> None:
    if np.isinf(pair_cost[pairs.trips > 0]).any():
        raise NoRouteError
