"""Finds the front of plans under uncertain demand."""

from itertools import islice

import numpy as np

from wardrop.core.errors import InputError
from wardrop.core.progress import Monitor
from wardrop.core.result import Result
from wardrop.network.study import Study
from wardrop.optimization.road_design.cautions import plan_cautions
from wardrop.optimization.road_design.compiling import build_problem
from wardrop.optimization.road_design.pareto.draws import draw_demand
from wardrop.optimization.road_design.pareto.front import ParetoProblem, allowed_plans, find_front
from wardrop.optimization.road_design.pareto.model import ParetoSettings
from wardrop.optimization.road_design.pareto.results import pareto_result
from wardrop.optimization.road_design.portfolio import Portfolio, build_portfolio
from wardrop.optimization.road_design.rules import Plan, Rules

MAX_ENUMERATED = 1_000_000


def run_pareto(study: Study, settings: ParetoSettings, monitor: Monitor) -> Result:
    portfolio = build_portfolio(study, settings, monitor)
    problem = _pareto_problem(portfolio, settings, monitor)
    outcome = find_front(problem, settings, monitor)
    result = pareto_result(portfolio, settings, outcome)
    on_front = Plan().union(*(point.plan for point in outcome.front))
    result.warnings.extend(plan_cautions(portfolio, problem.design.base, on_front))
    return result


def _pareto_problem(portfolio: Portfolio, settings: ParetoSettings, monitor: Monitor) -> ParetoProblem:
    """What may be refused comes before the first solve."""
    rules = portfolio.rules_within(np.inf if settings.budget is None else settings.budget)
    draws = draw_demand(portfolio.od_trips, settings) * portfolio.traffic.pair_pce
    plan_count = _count_to_enumerate(rules, settings)
    return ParetoProblem(build_problem(portfolio, rules, settings, monitor, algorithm="paths"), draws, plan_count)


def _count_to_enumerate(rules: Rules, settings: ParetoSettings) -> int:
    """How many plans there are, or 0 if they are not all to be tried."""
    by_method = {"auto": settings.population * settings.generations, "enumerate": MAX_ENUMERATED, "nsga2": 1}
    max_plans = MAX_ENUMERATED if rules.count == 1 else min(by_method[settings.method], MAX_ENUMERATED)
    count = sum(1 for _ in islice(allowed_plans(rules), max_plans + 1))
    if count > max_plans and settings.method == "enumerate":
        raise InputError(
            f"There are over {max_plans:,} plans, too many to try. Use NSGA-II (--method nsga2), or a budget."
        )
    return count if count <= max_plans else 0
