"""Exchanges for a good plan, then branch and bound for as long as a proof is in reach.

Work goes out in rounds whose size depends on the problem alone, so a search that ends by itself gives the same answer
on any number of cores or machines.
"""

from collections.abc import Callable, Collection
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from typing import Literal, NamedTuple

import numpy as np

from wardrop.core.progress import Monitor
from wardrop.optimization.road_design.evaluator import PlanTask
from wardrop.optimization.road_design.kernels.plans import Accuracy
from wardrop.optimization.road_design.model import DesignSettings, SearchSettings
from wardrop.optimization.road_design.problem import DesignProblem, Evaluation, RunClock, SolvedPlan
from wardrop.optimization.road_design.search import moves
from wardrop.optimization.road_design.search.exchanges import EFFORT_SECONDS, ExchangeCount, ExchangeSearch
from wardrop.optimization.road_design.search.proof import Proof
from wardrop.optimization.road_design.search.trials import BudgetTrials, EvaluationCache
from wardrop.optimization.road_design.search.worth import Pair, Worth, measure_worth
from wardrop.optimization.road_design.workers import Workers
from wardrop.optimization.solvers.executor import Halted

# With more projects than this, a proof may be out of reach, so exchanges keep a part of the effort.
MANY_PROJECTS = 24
# This many pairs of projects are tried for paying only together.
MAX_PAIRS = 64

Ending = Literal["proof", "settled", "time", "stop"]


@dataclass(frozen=True)
class SearchState:
    """Where a search stands. No plan within the budget takes less time than `lower_bound`.

    One that `is_finished` has tried or ruled out every plan. `ended_by` is None while it goes on.
    """

    budget: float
    best: Evaluation
    lower_bound: float
    proven: bool
    solves: int
    is_finished: bool
    no_better_exchange: bool
    ended_by: Ending | None

    @property
    def tolerance(self) -> float:
        """The most that another plan could save. After a proof, it is only the equilibria's error."""
        return self.best.time - self.lower_bound

    @property
    def gap(self) -> float:
        return 0.0 if self.proven or not self.tolerance else self.tolerance / self.best.travel_time

    def saving_gap(self, base: Evaluation) -> float:
        """The share of the most that any plan could save which this one may miss."""
        most = base.time - self.lower_bound
        return 0.0 if self.proven or not self.tolerance else self.tolerance / most if self.tolerance < most else 1.0


class SearchStep(NamedTuple):
    seconds: float
    best_time: float
    lower_bound: float


@dataclass(frozen=True)
class DesignOutcome:
    """`ranking` has the best plan, then the best others that were tried."""

    base: SolvedPlan
    final: SearchState
    ranking: tuple[Evaluation, ...]
    worth: Worth
    exchanges: ExchangeCount
    has_bound: bool
    history: tuple[SearchStep, ...]
    seconds: float


def find_best_plan(
    problem: DesignProblem,
    touching: Collection[Pair],
    settings: DesignSettings,
    monitor: Monitor,
    on_round: Callable[[SearchState, SearchStep], None],
) -> DesignOutcome:
    clock = RunClock(monitor, settings.time_limit, problem.seconds)
    history: list[SearchStep] = []

    def log(state: SearchState) -> None:
        step = SearchStep(clock.elapsed, state.best.time, state.lower_bound)
        # A chart needs the changes, and the latest moment.
        if len(history) > 1 and history[-2][1:] == history[-1][1:]:
            history.pop()
        history.append(step)
        on_round(state, step)

    with closing(Workers(problem, settings, monitor)) as workers:
        cache = EvaluationCache.of(problem.base, problem.do_minimum)
        limit = TimeLimit(settings.time_limit, clock.has_passed)
        search = PlanSearch(problem, workers, cache, settings, limit, monitor, log, touching)
        search.run()
        ranking = search.best_plans(settings.plans)
    state = search.state
    log(state)
    exchanges = search.exchanges.count(state.best.plan)
    facts = search.worth, exchanges, problem.has_bound
    return DesignOutcome(problem.base, state, tuple(ranking), *facts, tuple(history), clock.elapsed)


class TimeLimit(NamedTuple):
    seconds: float
    halted: Halted


class PlanSearch:
    """Given the pairs of projects that are `touching`, it also measures each project's `worth`."""

    def __init__(
        self,
        problem: DesignProblem,
        workers: Workers,
        cache: EvaluationCache,
        settings: SearchSettings,
        limit: TimeLimit,
        monitor: Monitor,
        on_round: Callable[[SearchState], None],
        touching: Collection[Pair] | None = None,
    ) -> None:
        self.problem = problem
        self.rules = problem.rules
        self.halted = limit.halted
        self.monitor = monitor
        self.trials = BudgetTrials(problem, workers, cache, limit.halted, lambda: on_round(self.state), settings.gap)
        self.exchanges = ExchangeSearch(self.trials, measures=touching is not None)
        self.proof = Proof(self.trials, None if settings.prove else limit.seconds)
        self.worth = Worth((None,) * self.rules.count)
        self._may_prove = settings.prove is not False
        self._touching = touching
        self._measured_for: Evaluation | None = None
        self._ended_by: Ending | None = None

    @property
    def state(self) -> SearchState:
        best = self.trials.best
        is_finished = self.proof.is_finished
        return SearchState(
            budget=self.rules.budget,
            best=best,
            lower_bound=self.proof.lower_bound,
            proven=is_finished and self.problem.is_provable,
            solves=self.trials.cache.solves,
            is_finished=is_finished,
            no_better_exchange=is_finished or self.exchanges.settled == best.plan,
            ended_by=self._ended_by,
        )

    def run(self) -> None:
        self.trials.start()
        has_choice = self.proof.has_choice
        if has_choice:
            self._search()
        else:
            self.proof.accept_only_plan()
        halt: Ending = "stop" if self.monitor.stopped else "time"
        is_cut_short = self.halted() and not self.proof.is_finished
        self._ended_by = "proof" if self.state.proven else halt if is_cut_short else "settled"
        if self.proof.is_finished and (has_choice or not self.problem.is_large):
            self.proof.narrow_errors()
        if self.rules.do_minimum != set(range(self.rules.count)):
            self._measure()

    def best_plans(self, count: int) -> list[Evaluation]:
        """The best plan, then the best others that were tried, each solved in full if there is time."""
        trials = self.trials
        known = trials.known

        def leaders(count: int) -> list[Evaluation]:
            others = (one for one in known.values() if one.plan != trials.best.plan and one.time < np.inf)
            ordered = sorted(others, key=lambda one: (one.time, sorted(one.plan)))
            return list(islice((one for one in ordered if self.rules.allows(one.plan)), count))

        spare = 0 if self.problem.is_large else count - 1
        rough = [one.plan for one in leaders(count - 1 + spare) if one.gap > self.problem.gap]
        tasks = [PlanTask(plan, np.inf, Accuracy(self.problem.gap)) for plan in rough]
        for evaluation in filter(None, trials.workers.evaluate(tasks, self.halted)):
            known[evaluation.plan] = evaluation.without_traffic()
        return [trials.best, *leaders(count - 1)]

    def _search(self) -> None:
        steps = [self._bound, self.exchanges.find_first_plan]
        for step in reversed(steps) if self.problem.is_large else steps:
            step()
        self.monitor.report("Trying exchanges")
        self.exchanges.descend()
        if self._may_prove and not self.halted() and self.proof.is_within_reach():
            self._branch_and_bound()
        if not self.proof.is_finished:
            self._settle()

    def _bound(self) -> None:
        self.monitor.report("Finding a bound")
        self.proof.bound_root(lambda: self.monitor.stopped)

    def _branch_and_bound(self) -> None:
        """A proof that takes long may not end in time, so the plan is made fit to hand over beside it."""
        proof = self.proof
        patience = self.exchanges.effort
        if self.rules.count <= MANY_PROJECTS:
            patience = int(EFFORT_SECONDS / self.problem.rough_seconds)
        while not proof.is_finished and not self.halted() and proof.is_closing():
            if proof.solves >= patience:
                self._settle()
                if self.rules.count > MANY_PROJECTS:
                    self.exchanges.look_further()
            proof.branch()

    def _settle(self) -> None:
        while self.exchanges.settled != self.trials.best.plan and not self.halted():
            self.monitor.report("Valuing each project, and trying exchanges")
            self.exchanges.settle()
            was_settled = self.exchanges.settled == self.trials.best.plan
            least_time = self.trials.least_time
            self._measure()
            # Dropping an idle project unsettles nothing.
            if was_settled and least_time - self.trials.least_time <= self.trials.best.error:
                self.exchanges.settled = self.trials.best.plan

    def _measure(self) -> None:
        """That may come upon a better plan, which is then measured in its turn."""
        trials = self.trials
        while trials.best is not self._measured_for:
            trials.drop_idle_projects()
            best = self._measured_for = trials.best
            if self._touching is None:
                return
            effort = self.exchanges.effort
            self.worth = measure_worth(trials, self._touching, min(effort, MAX_PAIRS))
            joint = [self.rules.with_required(frozenset(one.pair)) for one in self.worth.joint]
            if joint and trials.best is best and not self.proof.is_finished:
                worth = trials.worth_around(best.plan)
                plans = (moves.greedy(self.rules, worth, pair) for pair in joint[:effort])
                trials.times(list(filter(self.rules.allows, plans)))
