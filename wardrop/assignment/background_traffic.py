"""The study's own traffic, for a model that only reads it."""

from wardrop.assignment.engine.equilibrium import Equilibrium, StoppingRule
from wardrop.assignment.engine.threads import thread_count
from wardrop.assignment.engine.warm_up import load_kernels
from wardrop.assignment.problem import AssignmentProblem
from wardrop.core.progress import Monitor


def solve_background(problem: AssignmentProblem, gap: float, threads: int | None, monitor: Monitor) -> Equilibrium:
    load_kernels(monitor, problem.usual_algorithm)
    monitor.step("Assigning the study's traffic")
    return problem.solve(StoppingRule(gap, threads=thread_count(threads), keep_going=lambda _: not monitor.stopped))
