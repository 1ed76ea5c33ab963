"""Depth-first branch and bound over one part of the plans: the unit of work that a core or a machine takes."""

import os
from dataclasses import dataclass, field

import numpy as np

from wardrop.assignment.equilibrium import Equilibrium, NoRouteError
from wardrop.assignment.kernels.arrays import Floats
from wardrop.optimization.executor import Halted
from wardrop.optimization.roads.evaluation import Context, Evaluation, evaluate
from wardrop.optimization.roads.kernels import linear_bound, relaxed_prices, spread_budget, tighten
from wardrop.optimization.roads.rules import BUILT, LEFT_OUT, UNDECIDED, Decisions, Rules, plan_of

BOUND_GAP = float(os.environ.get("BG", 3e-3))
STEP = float(os.environ.get("STEP", 0.5))
FEW = int(os.environ.get("FEW", 1))
BR = int(os.environ.get("BR", 0))


@dataclass
class Branch:
    """The plans that agree with `decisions`. None of them has a total time under `bound`.

    `level` and `gains` are the last linear bound, and `shares` the next guess at a fractional plan.
    """

    decisions: Decisions
    bound: float
    level: float
    gains: Floats
    shares: Floats

    @classmethod
    def root(cls, rules: Rules) -> "Branch":
        return cls(rules.start(), 0.0, 0.0, np.zeros(rules.count), np.ones(rules.count))

    def child(self, project: int, choice: int) -> "Branch":
        decisions = self.decisions.copy()
        decisions[project] = choice
        return Branch(decisions, self.bound, self.level, self.gains, self.shares)

    def survives(self, rules: Rules, to_beat: float) -> bool:
        """Apply the rules and the linear bound. False if no plan here can be the best."""
        if not rules.propagate(self.decisions):
            return False
        room = rules.room(self.decisions)
        self.bound = max(self.bound, tighten(self.level, self.gains, rules.costs, self.decisions, room, to_beat))
        return self.bound < to_beat and rules.propagate(self.decisions)


@dataclass(frozen=True)
class Exploration:
    branch: Branch
    rules: Rules
    to_beat: float
    most_solves: int


@dataclass
class Explored:
    evaluations: list[Evaluation] = field(default_factory=list)
    left: list[Branch] = field(default_factory=list)
    solves: int = 0


def relax(context: Context, rules: Rules, branch: Branch, start: Equilibrium | None, halted: Halted) -> Equilibrium:
    """Give the branch a new linear bound, from the system optimum of its fractional plan."""
    problem, decisions = context.problem, branch.decisions
    shares = spread_budget(branch.shares, rules.costs, decisions, rules.room(decisions))
    prices = relaxed_prices(problem.time, problem.changes, decisions, shares)
    solution = context.solve(prices, BOUND_GAP, start, halted)
    branch.level, branch.gains = linear_bound(
        problem.time, problem.changes, decisions, solution.cost, solution.pair_cost, problem.pairs.trips
    )
    worth = np.maximum(branch.gains, 0.0) / np.maximum(rules.costs, 1e-9 * rules.costs.max() + 1e-300)
    branch.shares = shares * (worth / max(np.median(worth[decisions == UNDECIDED]), 1e-6 * worth.max(), 1e-300)) ** STEP
    return solution


def explore(context: Context, task: Exploration, halted: Halted) -> Explored:
    rules, to_beat, found = task.rules, task.to_beat, Explored()
    first = task.branch
    stack = [
        (Branch(first.decisions.copy(), first.bound, first.level, first.gains, first.shares), context.system_start)
    ]
    user_start = context.user_start
    while stack and found.solves < task.most_solves:
        branch, system_start = stack.pop()
        if not branch.survives(rules, to_beat):
            continue
        if (branch.decisions == UNDECIDED).sum() > FEW:
            found.solves += 1
            try:
                system_start = relax(context, rules, branch, system_start, halted)
            except NoRouteError:
                continue
            if not branch.survives(rules, to_beat):
                continue
        undecided = np.flatnonzero(branch.decisions == UNDECIDED)
        if undecided.size:
            sh = np.minimum(branch.shares, 1)
            score = [
                branch.gains * branch.shares,
                branch.gains * sh,
                branch.shares * rules.costs,
                branch.gains,
                sh * rules.costs,
                branch.shares,
            ][BR]
            project = undecided[np.argmax(score[undecided])]
            stack += [(branch.child(project, choice), system_start) for choice in (LEFT_OUT, BUILT)]
            continue
        found.solves += 1
        evaluation, user_start = evaluate(context, plan_of(branch.decisions), to_beat, user_start, halted)
        found.evaluations.append(evaluation)
        to_beat = min(to_beat, evaluation.time)
    found.left = [branch for branch, _ in stack]
    return found
