"""One plan's cost and saving, quickly, while a planner tries plans in the window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from wardrop.assignment.engine.equilibrium import Equilibrium, StoppingRule, closeness
from wardrop.assignment.engine.threads import thread_count
from wardrop.assignment.problem import AssignmentProblem
from wardrop.core.progress import Monitor
from wardrop.core.settings import parse_settings
from wardrop.network.study import Study
from wardrop.optimization.road_design.compiling import build_problem, design_algorithm, solve_plan
from wardrop.optimization.road_design.model import PLAN_TABLES, DesignSettings
from wardrop.optimization.road_design.portfolio import Portfolio, build_portfolio
from wardrop.optimization.road_design.problem import DesignProblem
from wardrop.optimization.road_design.rules import Plan
from wardrop.optimization.road_design.warm_up import load_design

TODAY = "Solving today's traffic, once"


class TriedPlan(NamedTuple):
    """`added` names the projects that the rules brought in. The `benefit` is in vehicles × time."""

    cost: float
    benefit: float
    added: list[str]


@dataclass
class _Kept:
    """What the last call worked out. Today's traffic outlasts a change of projects, and a stop."""

    inputs: str = ""
    design: tuple[Portfolio, DesignProblem] | None = None
    shape: tuple[np.ndarray, ...] = ()
    today: Equilibrium | None = None


_kept = _Kept()


def try_plan(study: Study, names: Sequence[str], values: Mapping[str, Any], monitor: Monitor) -> TriedPlan:
    """With the projects that the named ones require. `values` are settings of a design.

    Trying no project solves today's traffic ahead of the first plan.
    """
    settings = parse_settings(DesignSettings, {**values, "budget": 0, "scheduler": None})
    if study.projects.empty:
        every_link = np.arange(len(study.links))
        traffic = AssignmentProblem(study, settings, growth=settings.growth_factor, changeable=every_link)
        _solve_today(traffic, settings, monitor)
        return TriedPlan(0.0, 0.0, [])
    portfolio, problem = _design(study, settings, monitor)
    named = portfolio.plan_named(names)
    plan = portfolio.plan_named(portfolio.names(portfolio.rules.with_required(named)))
    solved = solve_plan(portfolio, problem, plan, settings, monitor, "Solving the plan")
    return TriedPlan(portfolio.rules.cost(plan), problem.base.time - solved.time, portfolio.names(plan - named))


def _design(study: Study, settings: DesignSettings, monitor: Monitor) -> tuple[Portfolio, DesignProblem]:
    inputs = repr(([study.fingerprint(name) for name in PLAN_TABLES], study.info, study.settings, settings))
    if _kept.design is None or _kept.inputs != inputs:
        _kept.design = None
        # With every link apart, the graph stays the same whichever of them the projects change.
        portfolio = build_portfolio(study, settings, monitor, keeps_links_apart=True)
        today = _solve_today(portfolio.traffic, settings, monitor)
        rules = replace(portfolio.rules, must_build=Plan())
        problem = build_problem(portfolio, rules, settings, monitor, elasticity=settings.elasticity, today=today)
        _kept.design = portfolio, problem
        _kept.inputs = inputs
    return _kept.design


def _solve_today(traffic: AssignmentProblem, settings: DesignSettings, monitor: Monitor) -> Equilibrium:
    """Any solution on the same graph and pairs is a valid start, whatever its costs were."""
    algorithm = design_algorithm(traffic, settings.elasticity)
    load_design(monitor, algorithm)
    shape = (np.array(algorithm), *traffic.road_graph.graph[:4], *traffic.pairs)
    if len(shape) != len(_kept.shape) or not all(map(np.array_equal, shape, _kept.shape)):
        _kept.today = None
        _kept.shape = shape

    def keep_going(gap: float) -> bool:
        monitor.report(TODAY, closeness(gap, settings.deciding_gap))
        return not monitor.stopped

    rule = StoppingRule(settings.deciding_gap, threads=thread_count(settings.threads), keep_going=keep_going)
    _kept.today = traffic.solve(rule, start=_kept.today, algorithm=algorithm)
    monitor.step(TODAY, 1.0)
    return _kept.today
