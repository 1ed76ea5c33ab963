"""From a study's tables to the design problem."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from wardrop.assignment.engine.delay_functions import DelayFunctions, end_to_end
from wardrop.assignment.engine.equilibrium import Equilibrium, StoppingRule
from wardrop.assignment.engine.links import Links
from wardrop.assignment.problem import AssignmentProblem
from wardrop.core.arrays import Floats, Ints
from wardrop.core.progress import Monitor
from wardrop.optimization.road_design.effects import sharing_pairs
from wardrop.optimization.road_design.kernels.plans import NO_PARTNER, ArcChanges, DesignNetwork, EdgeChanges
from wardrop.optimization.road_design.model import PlanSettings
from wardrop.optimization.road_design.portfolio import Portfolio, refusing_cut_off_trips
from wardrop.optimization.road_design.problem import LARGE_SIZE, DesignProblem, SolvedPlan
from wardrop.optimization.road_design.rules import Plan, Rules
from wardrop.optimization.road_design.sample import MIN_SAMPLED
from wardrop.optimization.road_design.warm_up import load_design


def build_problem(
    portfolio: Portfolio,
    rules: Rules,
    settings: PlanSettings,
    monitor: Monitor,
    *,
    elasticity: float = 0.0,
    algorithm: str | None = None,
    weights: Floats | None = None,
    today: Equilibrium | None = None,
) -> DesignProblem:
    """Compile the network, and solve the base and the do-minimum plan on all cores.

    `weights` are those of each period and class in total time. `today` is the base, if that is solved already.
    """
    network = compile_network(portfolio)
    shares = network.vehicle_shares
    if weights is not None:
        network = network._replace(vehicle_shares=(weights * shares).ravel())
    algorithm = algorithm or design_algorithm(portfolio.traffic, elasticity)
    load_design(monitor, algorithm)
    started = time.perf_counter()
    stopping_rule = StoppingRule.watched(settings.deciding_gap, settings.threads, monitor, "Solving today's network")
    base = SolvedPlan.of(network, rules, Plan(), today or portfolio.traffic.solve(stopping_rule, algorithm=algorithm))
    is_unique = not portfolio.swapping_classes
    problem = DesignProblem(network, rules, settings.deciding_gap, base, base, 0.0, shares, is_unique)
    problem = problem.with_elasticity(elasticity)
    do_minimum = solve_plan(portfolio, problem, rules.do_minimum, settings, monitor, "Solving the plan")
    return replace(problem, do_minimum=do_minimum, seconds=time.perf_counter() - started)


def design_algorithm(traffic: AssignmentProblem, elasticity: float) -> str:
    origins = traffic.pairs.origin_node.size
    can_screen = origins >= 3 * MIN_SAMPLED and origins * traffic.road_graph.edge_count > LARGE_SIZE
    return "bushes" if elasticity or can_screen else traffic.usual_algorithm


def solve_plan(
    portfolio: Portfolio, problem: DesignProblem, plan: Plan, settings: PlanSettings, monitor: Monitor, task: str
) -> SolvedPlan:
    if not plan:
        return problem.base
    with refusing_cut_off_trips(portfolio.names(plan)):
        stopping_rule = StoppingRule.watched(problem.gap, settings.threads, monitor, task)
        return problem.solve(plan, stopping_rule, problem.base.equilibrium)


class _Variant(NamedTuple):
    """Some links as a project leaves them, alone or with a partner."""

    project: int
    partner: int
    rows: Ints
    links: Links


def compile_network(portfolio: Portfolio) -> DesignNetwork:
    """The assignment problem and the projects as arrays for the search's kernels. Nothing else here reads its arcs."""
    traffic = portfolio.traffic
    costs = traffic.costs
    road_graph = traffic.road_graph
    variants = _variants(portfolio)
    times, changes = _arc_changes(traffic, variants)
    besides_time = costs.money_and_distance(traffic.links)
    weighed = [costs.money_and_distance(variant.links).any() for variant in variants]
    network = DesignNetwork(
        graph=road_graph.graph,
        pairs=traffic.pairs,
        time=times._replace(surcharge=np.empty(0)),
        extra_cost=np.tile(road_graph.arc_sum(besides_time.min(axis=0)), len(traffic.periods)),
        changes=changes,
        routes_by_time=not (besides_time.any() or any(weighed)),
        vehicle_shares=np.array([1 / vehicle.pce for vehicle in traffic.classes]),
        max_visits=road_graph.max_visits,
    )
    weights_differ = bool(np.ptp(costs.toll_weights) or np.ptp(costs.distance_weights))
    if not (traffic.turns.sequences or costs.bans.any() or weights_differ):
        return network
    projects = range(portfolio.rules.count)
    turn_projects = filter(portfolio.effects.changes_turns, projects)
    turn_time, turn_changes = _edge_changes(portfolio, costs.turns_and_bans, turn_projects)
    class_cost, class_cost_changes = _edge_changes(portfolio, costs.above_common, projects if weights_differ else ())
    return network._replace(
        time=times._replace(surcharge=turn_time),
        turn_changes=turn_changes,
        class_cost=class_cost,
        class_cost_changes=class_cost_changes,
    )


def _variants(portfolio: Portfolio) -> list[_Variant]:
    """Those of single projects come first."""
    is_routable = portfolio.traffic.road_graph.arc_of_link >= 0
    retimed = [portfolio.effects.retimed_links(Plan({project})) for project in range(portfolio.rules.count)]
    retimed = [rows[is_routable[rows]] for rows in retimed]
    owners = np.repeat(np.arange(len(retimed)), [rows.size for rows in retimed])
    partners = sharing_pairs(np.concatenate(retimed), owners) - set(portfolio.effects.rivals())
    parts = [(project, NO_PARTNER, rows) for project, rows in enumerate(retimed)]
    parts += [(one, other, np.intersect1d(retimed[one], retimed[other])) for one, other in sorted(partners)]
    return [
        _Variant(project, partner, rows, portfolio.links_with(Plan({project, partner} - {NO_PARTNER})).of_rows(rows))
        for project, partner, rows in parts
    ]


def _arc_changes(traffic: AssignmentProblem, variants: list[_Variant]) -> tuple[DelayFunctions, ArcChanges]:
    """Today's times, with the changes' curves after their own, and the changes."""
    road_graph = traffic.road_graph
    cases = list(product(variants, range(len(traffic.periods))))
    sizes = [variant.rows.size for variant, _ in cases]
    project = np.repeat([variant.project for variant, _ in cases], sizes).astype(np.int64)
    partner = np.repeat([variant.partner for variant, _ in cases], sizes).astype(np.int64)
    arc = np.concatenate([period * road_graph.arc_count + road_graph.arc_of_link[one.rows] for one, period in cases])
    entry = {
        (one, on): row for row, (one, on) in enumerate(zip(project, arc, strict=True)) if partner[row] == NO_PARTNER
    }
    alone = [(entry[one, on], entry.get((other, on), -1)) for one, other, on in zip(project, partner, arc, strict=True)]
    today = traffic.costs.time(traffic.links)
    both = end_to_end([today, *(variant.links.delay_functions(traffic.periods[period]) for variant, period in cases)])
    arcs = today.constant.size
    changes = ArcChanges(
        project=project,
        partner=partner,
        alone=np.array(alone, np.int64).reshape(-1, 2),
        arc=arc.astype(np.int64),
        constant=both.constant[arcs:],
        coefficient=both.coefficient[arcs:],
        curve_range=both.curve_range[arcs:],
        extra_cost=np.concatenate([traffic.costs.money_and_distance(one.links).min(axis=0) for one, _ in cases]),
    )
    return today._replace(curve_range=both.curve_range[:arcs], curves=both.curves), changes


def _edge_changes(
    portfolio: Portfolio, by_class: Callable[[Links], Floats], projects: Iterable[int]
) -> tuple[Floats, EdgeChanges]:
    """Today's value on every edge, and where these projects change it."""
    in_every_period = portfolio.traffic.road_graph.in_every_period
    today = in_every_period(by_class(portfolio.traffic.links))
    parts = [EdgeChanges()]
    for project in projects:
        built = in_every_period(by_class(portfolio.links_with(Plan({project}))))
        edges = np.flatnonzero(built != today)
        parts.append(EdgeChanges(np.full(edges.size, project), edges, built[edges]))
    return today, EdgeChanges(*map(np.concatenate, zip(*parts, strict=True)))
