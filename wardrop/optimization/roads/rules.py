"""Which sets of projects may be built."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Plan = frozenset[int]
Decisions = NDArray[np.int8]
LEFT_OUT, BUILT, UNDECIDED = 0, 1, 2

# Costs such as 10 + 8.6 + 4 + 7.4 do not add to exactly 30 in floating point.
ROUNDING = 1e-12


@dataclass(frozen=True)
class Rules:
    """In `requires`, the first project of a pair needs the second."""

    costs: NDArray[np.float64]
    budget: float = np.inf
    requires: tuple[tuple[int, int], ...] = ()
    excludes: tuple[tuple[int, int], ...] = ()
    must_build: Plan = frozenset()

    @property
    def count(self) -> int:
        return self.costs.size

    @property
    def least(self) -> Plan:
        return self.with_needs(self.must_build)

    def with_budget(self, budget: float) -> "Rules":
        return replace(self, budget=budget)

    def cost(self, plan: Plan) -> float:
        return float(self.costs[sorted(plan)].sum())

    def room(self, decisions: Decisions) -> float:
        return float(self.budget * (1 + ROUNDING) - self.costs[decisions == BUILT].sum())

    def allows(self, plan: Plan) -> bool:
        return self.is_consistent(plan) and self.cost(plan) <= self.budget * (1 + ROUNDING)

    def is_consistent(self, plan: Plan) -> bool:
        return (
            self.must_build <= plan
            and all(needed in plan for project, needed in self.requires if project in plan)
            and not self.has_conflict(plan)
        )

    def has_conflict(self, plan: Plan) -> bool:
        return any(one in plan and other in plan for one, other in self.excludes)

    def with_needs(self, plan: Plan) -> Plan:
        """The plan with everything that it requires."""
        while missing := {needed for project, needed in self.requires if project in plan} - plan:
            plan |= missing
        return plan

    def without(self, plan: Plan, project: int) -> Plan:
        """The plan without a project and whatever requires it."""
        plan -= {project}
        while stranded := {one for one, needed in self.requires if one in plan and needed not in plan}:
            plan -= stranded
        return plan

    def start(self) -> Decisions:
        decisions = np.full(self.count, UNDECIDED, np.int8)
        decisions[sorted(self.must_build)] = BUILT
        return decisions

    def propagate(self, decisions: Decisions) -> bool:
        """Make the decisions that follow from the others, in place. False if they contradict each other."""
        while True:
            room = self.room(decisions)
            if room < 0:
                return False
            decisions[(decisions == UNDECIDED) & (self.costs > room)] = LEFT_OUT
            forced = [(b, BUILT) for a, b in self.requires if decisions[a] == BUILT]
            forced += [(a, LEFT_OUT) for a, b in self.requires if decisions[b] == LEFT_OUT]
            forced += [(b, LEFT_OUT) for a, b in self.excludes if decisions[a] == BUILT]
            forced += [(a, LEFT_OUT) for a, b in self.excludes if decisions[b] == BUILT]
            forced = [(project, choice) for project, choice in forced if decisions[project] != choice]
            if not forced:
                return True
            for project, choice in forced:
                if decisions[project] not in (UNDECIDED, choice):
                    return False
                decisions[project] = choice


def plan_of(decisions: Decisions) -> Plan:
    return frozenset(np.flatnonzero(decisions == BUILT).tolist())
