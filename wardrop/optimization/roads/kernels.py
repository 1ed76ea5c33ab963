"""The arithmetic of the bounds. docs/road-design.md gives the argument."""

from typing import NamedTuple

import numpy as np

from wardrop.assignment.kernels.arrays import Curves, Floats, Offsets
from wardrop.assignment.kernels.jit import kernel
from wardrop.optimization.roads.rules import BUILT, UNDECIDED, Decisions

SMALLEST_SHARE = 0.01


class Changes(NamedTuple):
    """One entry for each arc that a project changes, with the arc's time curve and other costs once built."""

    project: Offsets
    arc: Offsets
    constant: Floats
    coefficient: Floats
    extra_cost: Floats


@kernel
def relaxed_prices(time: Curves, changes: Changes, decisions: Decisions, shares: Floats) -> Curves:
    """Marginal times, with a share of each undecided project's added capacity and none of its harm."""
    constant, coefficient = time.constant.copy(), time.coefficient.copy()
    for row in range(changes.arc.size):
        arc, project = changes.arc[row], changes.project[row]
        if decisions[project] == BUILT:
            constant[arc], coefficient[arc] = changes.constant[row], changes.coefficient[row]
        elif decisions[project] == UNDECIDED and changes.constant[row] < np.inf:
            power = time.power[arc]
            capacity = 0.0 if constant[arc] == np.inf else coefficient[arc] ** (-1 / power)
            added = changes.coefficient[row] ** (-1 / power) - capacity
            if added > 0.0:
                coefficient[arc] = (capacity + shares[project] * added) ** -power
            constant[arc] = min(constant[arc], changes.constant[row])
    return Curves(constant, coefficient * (time.power + 1), time.power)


@kernel
def surplus(price: float, constant: float, coefficient: float, power: float, most_flow: float) -> float:
    """The largest price × flow - time × flow that an arc can reach: the conjugate of its total time."""
    if constant == np.inf or price <= constant:
        return 0.0
    flow = most_flow
    if coefficient > 0.0:
        flow = min(flow, ((price - constant) / ((power + 1) * coefficient)) ** (1 / power))
    return flow * (price - constant - coefficient * flow**power)


@kernel
def linear_bound(
    time: Curves, changes: Changes, decisions: Decisions, price: Floats, pair_price: Floats, trips: Floats
) -> tuple[float, Floats]:
    """`level` and `gains`: no plan under these decisions beats level - Σ gains of its undecided projects.

    This is weak duality, so it holds for any prices, however roughly they were found.
    """
    level, most_flow = 0.0, trips.sum()
    for pair in range(trips.size):
        level += trips[pair] * pair_price[pair]
    arc_surplus = np.empty(price.size)
    for arc in range(price.size):
        arc_surplus[arc] = surplus(price[arc], time.constant[arc], time.coefficient[arc], time.power[arc], most_flow)
    gains = np.zeros(decisions.size)
    for row in range(changes.arc.size):
        arc, project = changes.arc[row], changes.project[row]
        changed = surplus(price[arc], changes.constant[row], changes.coefficient[row], time.power[arc], most_flow)
        if decisions[project] == BUILT:
            arc_surplus[arc] = changed
        elif decisions[project] == UNDECIDED:
            gains[project] += changed - arc_surplus[arc]
    return level - arc_surplus.sum(), gains


@kernel
def tighten(level: float, gains: Floats, costs: Floats, decisions: Decisions, room: float, to_beat: float) -> float:
    """A linear bound at its least within the budget. Decides, in place, projects whose other choice cannot win."""
    rate, spent = 0.0, 0.0
    worth = np.where((decisions == UNDECIDED) & (gains > 0.0), gains / costs, 0.0)
    for project in np.argsort(-worth):
        spent += costs[project]
        if spent > room or worth[project] == 0.0:
            rate = worth[project]
            break
    bound = level - rate * room if rate > 0.0 else level
    for project in range(gains.size):
        if decisions[project] == BUILT:
            bound -= gains[project]
        elif decisions[project] == UNDECIDED:
            bound -= max(gains[project] - rate * costs[project], 0.0)
    for project in range(gains.size):
        profit = gains[project] - rate * costs[project]
        if decisions[project] == UNDECIDED and bound + abs(profit) >= to_beat:
            decisions[project] = profit > 0.0
    return bound


@kernel
def spread_budget(wanted: Floats, costs: Floats, decisions: Decisions, room: float) -> Floats:
    """Shares of the undecided projects, in proportion to `wanted` and at most 1, that spend the budget."""
    shares = np.ones(costs.size)
    low, high = 1e-9, 1e9
    for _ in range(24):
        scale, spent = np.sqrt(low * high), 0.0
        for project in range(costs.size):
            if decisions[project] == UNDECIDED and costs[project] > 0.0:
                shares[project] = min(max(scale * wanted[project], SMALLEST_SHARE), 1.0)
                spent += shares[project] * costs[project]
        low, high = (low, scale) if spent > room else (scale, high)
    return shares


@kernel
def time_and_error(time: Curves, flow: Floats, gap: float) -> tuple[float, float]:
    """Total time at an inexact user equilibrium, and the most by which the exact one's can be lower."""
    total = sensitivity = 0.0
    for arc in range(flow.size):
        if flow[arc] > 0.0 and time.constant[arc] < np.inf:
            power = time.power[arc]
            delay = time.coefficient[arc] * flow[arc] ** power
            total += flow[arc] * (time.constant[arc] + delay)
            sensitivity += max(power, 1.0) * power * flow[arc] * delay
    excess = gap * total
    return total, excess + np.sqrt(sensitivity * excess)
