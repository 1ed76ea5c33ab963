"""The total travel time of one plan at user equilibrium."""

from dataclasses import dataclass, replace

import numpy as np

from wardrop.assignment.equilibrium import Effort, Equilibrium, NoRouteError
from wardrop.assignment.gradient_projection import solve_paths
from wardrop.assignment.kernels.arrays import Curves, Floats
from wardrop.errors import Stopped
from wardrop.optimization.executor import Halted
from wardrop.optimization.roads.kernels import time_and_error
from wardrop.optimization.roads.problem import DesignProblem
from wardrop.optimization.roads.rules import Plan

# Most plans can be ruled out at this gap, which takes about half the work of the final one.
SCREENING_GAP = 1e-5


@dataclass(frozen=True)
class Context:
    """What every worker holds: the problem, and solutions to start from."""

    problem: DesignProblem
    gap: float
    user_start: Equilibrium
    system_start: Equilibrium | None = None

    def solve(self, curves: Curves, gap: float, start: Equilibrium | None, halted: Halted) -> Equilibrium:
        effort = Effort(gap, keep_going=lambda _: not halted())
        solution = solve_paths(self.problem.graph, self.problem.pairs, curves, effort, start)
        if halted():
            raise Stopped
        return solution


@dataclass(frozen=True)
class Evaluation:
    """`time` is infinite if the plan cuts trips off. `flow` is kept only for a plan that may be the best.

    The exact equilibrium's time is at most `error` below `time`.
    """

    plan: Plan
    time: float
    error: float = 0.0
    gap: float = 0.0
    flow: Floats | None = None


def measure(problem: DesignProblem, plan: Plan, solution: Equilibrium) -> Evaluation:
    time, error = time_and_error(problem.curves(plan)[0], solution.flow, solution.gap)
    return Evaluation(plan, time, error, solution.gap, solution.flow)


def evaluate(
    context: Context, plan: Plan, to_beat: float, start: Equilibrium, halted: Halted
) -> tuple[Evaluation, Equilibrium]:
    """Solve to the context's gap, or only until the plan is proven no better than `to_beat`."""
    time_curves, cost_curves = context.problem.curves(plan)
    # With tolls or distance in the route cost, the gap does not bound the error in time.
    screen = context.problem.routes_by_time and to_beat < np.inf
    gap = max(SCREENING_GAP, context.gap) if screen else context.gap
    while True:
        try:
            start = context.solve(cost_curves, gap, start, halted)
        except NoRouteError:
            return Evaluation(plan, np.inf), start
        time, error = time_and_error(time_curves, start.flow, start.gap)
        if gap <= context.gap or start.gap <= context.gap or time - error >= to_beat:
            return Evaluation(plan, time, error, start.gap, start.flow if time - error <= to_beat else None), start
        enough = 0.7 * start.gap * (max(time - to_beat, 0.0) / error) ** 2
        gap = max(min(enough, 0.5 * gap), context.gap)


def evaluate_task(context: Context, task: tuple[Plan, float], halted: Halted) -> Evaluation:
    return evaluate(context, *task, context.user_start, halted)[0]


def without_flow(evaluation: Evaluation) -> Evaluation:
    return evaluation if evaluation.flow is None else replace(evaluation, flow=None)
