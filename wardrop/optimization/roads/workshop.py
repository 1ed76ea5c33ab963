"""What every road model does first: solve today's network, and set up the workers that try plans."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from wardrop.assignment.equilibrium import Effort, Equilibrium, NoRouteError
from wardrop.assignment.gradient_projection import solve_paths
from wardrop.assignment.threads import thread_count
from wardrop.assignment.warm_up import load_engine, two_roads
from wardrop.errors import InputError, Stopped
from wardrop.optimization.executor import Executor, Halted, LocalExecutor, open_executor
from wardrop.optimization.roads.branching import Branch, relax
from wardrop.optimization.roads.evaluation import Context, Evaluation, measure
from wardrop.optimization.roads.kernels import Changes
from wardrop.optimization.roads.model import PlanSettings
from wardrop.optimization.roads.problem import DesignProblem, Portfolio
from wardrop.optimization.roads.rules import Plan, Rules
from wardrop.optimization.roads.search import Record, Search
from wardrop.progress import Monitor
from wardrop.wording import listed, quoted

ROOT_ROUNDS = 8


@dataclass
class Workshop:
    portfolio: Portfolio
    settings: PlanSettings
    monitor: Monitor
    context: Context
    nothing: Evaluation

    @classmethod
    def open(cls, portfolio: Portfolio, settings: PlanSettings, monitor: Monitor) -> "Workshop":
        today = solve_plan(portfolio.problem, frozenset(), settings, monitor, None, "Solving today's network")
        context = Context(portfolio.problem, settings.gap, today)
        return cls(portfolio, settings, monitor, context, measure(portfolio.problem, frozenset(), today))

    def solve(self, plan: Plan) -> Evaluation:
        """One plan in full, on all cores."""
        if not plan:
            return self.nothing
        problem, start = self.context.problem, self.context.user_start
        try:
            solution = solve_plan(problem, plan, self.settings, self.monitor, start, "Solving the plan")
        except NoRouteError:
            raise InputError(
                f"With {listed(map(quoted, self.portfolio.names(plan)))} built, some trips have no route. "
                "Leave out the closure that cuts them off, or add a road for them."
            ) from None
        return measure(problem, plan, solution)

    def root(self, rules: Rules, halted: Halted) -> Branch:
        """All plans within the rules, with a first bound. Only Stop can cut the first round short."""
        root = Branch.root(rules)
        rules.propagate(root.decisions)
        self.monitor.report("Finding a bound")
        for number in range(ROOT_ROUNDS):
            try:
                start = relax(self.context, rules, root, self.context.system_start, halted if number else self.stopped)
            except Stopped:
                break
            self.context = replace(self.context, system_start=start)
            root.survives(rules, np.inf)
        return root

    def stopped(self) -> bool:
        return self.monitor.stopped

    @contextmanager
    def workers(self) -> Iterator[Executor]:
        threads = thread_count(self.settings.threads)
        with closing(open_executor(self.context, threads, self.settings.scheduler, self.monitor)) as executor:
            yield executor


def solve_plan(
    problem: DesignProblem, plan: Plan, settings: PlanSettings, monitor: Monitor, start: Equilibrium | None, task: str
) -> Equilibrium:
    def keep_going(gap: float) -> bool:
        monitor.step(f"{task}: gap {gap:.1e}")
        return True

    effort = Effort(settings.gap, threads=thread_count(settings.threads), keep_going=keep_going)
    return solve_paths(problem.graph, problem.pairs, problem.curves(plan)[1], effort, start)


def load_design(monitor: Monitor) -> None:
    load_engine(monitor)
    _smallest_search()


@cache
def _smallest_search() -> None:
    road_graph, pairs, curves = two_roads()
    both, rules = np.arange(2), Rules(np.ones(2), 1.0)
    changes = Changes(both, both, curves.constant / 2, curves.coefficient, np.zeros(2))
    problem = DesignProblem(road_graph.graph, pairs, curves, np.zeros(2), changes, rules)
    context = Context(problem, 1e-8, solve_paths(problem.graph, pairs, curves, Effort(1e-8)))
    root = Branch.root(rules)
    context = replace(context, system_start=relax(context, rules, root, None, bool))
    with closing(LocalExecutor(context, 1)) as executor:
        Search(context, rules, executor, Record(), bool, lambda _: None).run(root)
