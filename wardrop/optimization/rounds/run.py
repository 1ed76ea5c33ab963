"""Plans the rounds, and for comparison those of only diesel and only electric trucks."""

import math
from dataclasses import dataclass

import numpy as np

from wardrop.core.errors import InputError, Stopped, WardropError
from wardrop.core.progress import Deadline, Monitor
from wardrop.core.result import Result
from wardrop.network.rounds.from_waste import waste_run, with_waste_plan
from wardrop.network.study import Study
from wardrop.optimization.rounds.case import Case, Inputs, Round
from wardrop.optimization.rounds.charging import charges
from wardrop.optimization.rounds.checker import plan_faults
from wardrop.optimization.rounds.legs import Legs
from wardrop.optimization.rounds.model import RoundSettings
from wardrop.optimization.rounds.plan import Plan
from wardrop.optimization.rounds.results import rounds_result
from wardrop.optimization.rounds.search import Search, start_count, usual_iterations


def run_rounds(study: Study, settings: RoundSettings, monitor: Monitor) -> Result:
    notes: list[str] = []
    relied_on = {}
    if settings.from_waste is not None or study.tables["stops"].empty:
        if settings.from_waste is None and not any(run.model == "waste" for run in study.results.values()):
            raise InputError(
                "The study has no stops. Click some on the map, import them (--stops), or run the waste model."
            )
        relied_on = waste_run(study).inputs
        study, notes = with_waste_plan(study, settings.from_waste or 0)
    inputs = Inputs(study, settings)
    inputs.notes[:0] = notes
    legs = Legs(study, inputs.places, settings, monitor)
    case = Case(inputs.places, inputs.fleet, legs.km, legs.minutes, inputs.days, settings)
    clock = Deadline(monitor, None)
    plan, compared = Planner(case, monitor, clock).plans()
    monitor.report("Drawing the rounds")
    result = rounds_result(inputs, legs, plan, compared, clock.elapsed)
    return result.model_copy(update={"inputs": relied_on})


@dataclass
class Planner:
    case: Case
    monitor: Monitor
    clock: Deadline

    def plans(self) -> tuple[Plan, dict[str, Plan]]:
        """The plan, and those of each kind of truck alone."""
        case = self.case
        if not case.settings.compare or case.fleet["battery"].notna().nunique() < 2:
            return self._search(case, "Planning the rounds", 0, 1), {}
        plan = self._search(case, "Planning the rounds", 0, 3)
        compared = {}
        for place, kind in enumerate(("diesel", "electric"), 1):
            alone = case.with_only(electric=kind == "electric").unlimited()
            try:
                compared[kind] = self._search(alone, f"Planning with only {kind} trucks", place, 3)
            except Stopped:
                return plan, {}
        # The same rounds may do with the fleet as it is, and one search may have had more luck than another.
        for other in compared.values():
            plan = min(plan, other.within(case) or plan, key=lambda one: one.rank)
        for kind, other in compared.items():
            compared[kind] = min(other, plan.within(other.case) or other, key=lambda one: one.rank)
        return plan, compared

    def _search(self, case: Case, title: str, place: int, fleets: int) -> Plan:
        settings = case.settings
        iterations = settings.iterations or usual_iterations(case)
        starts = start_count(case, iterations)
        searches: list[Search] = []
        least = math.inf

        def tell(share: float, best: float) -> None:
            nonlocal least
            least = min(least, best)
            point = {} if place else {"seconds": self.clock.elapsed, "best": least}
            self.monitor.report(title, (place + (len(searches) + share) / starts) / fleets, **point)

        for seed in np.random.default_rng(settings.seed).integers(2**31, size=starts).tolist():
            try:
                search = Search(case, seed, self.monitor, tell)
            except Stopped:
                if not searches:
                    raise
                break
            search.improve(iterations // starts, settings.time_limit / fleets / starts)
            searches.append(search)
        was_cut_short = len(searches) < starts or any(one.was_cut_short for one in searches)
        return _checked_plan(min(searches, key=lambda one: one.cost), was_cut_short=was_cut_short)


def _checked_plan(search: Search, *, was_cut_short: bool) -> Plan:
    case = search.case
    tours = [(day, *tour) for day in range(case.days) for tour in search.tours(day)]
    rounds = [Round(truck, day, tuple(places), charges(case, truck, places)) for day, truck, places in tours]
    if faults := plan_faults(case, rounds, search.unserved()):
        raise WardropError(
            f"The plan failed its check, which is a fault in Wardrop. Try another seed (--seed). {faults[0]}"
        )
    return Plan(case, rounds, search.unserved(), was_cut_short)
