"""The best plan within a budget, as it is presented."""

from typing import Any

import numpy as np
import pandas as pd

from wardrop.assignment.road import flow_results
from wardrop.assignment.road.model import CONVERGENCE
from wardrop.core.columns import Column
from wardrop.core.result import Figure, Result, Table
from wardrop.core.wording import number, percent
from wardrop.network.projects.schema import COST, NUMBER
from wardrop.network.study import StudyInfo
from wardrop.optimization.road_design import induced, plan_results, worth_results
from wardrop.optimization.road_design.model import CO2_PER_HOUR, CO2_PER_KM, SEARCH, DesignSettings
from wardrop.optimization.road_design.portfolio import Portfolio
from wardrop.optimization.road_design.problem import Evaluation
from wardrop.optimization.road_design.search.best_plan import DesignOutcome, SearchState, SearchStep

RANK = Column(name="rank", label="Rank", digits=0)
WORTH_LAYER = plan_results.PLAN_LAYER.model_copy(
    update={"tooltip": [*plan_results.PLAN_LAYER.tooltip, NUMBER.name, worth_results.WORTH.name]}
)
ELASTIC_SEARCH = SEARCH.model_copy(update={"y_label": "Time with nothing built, less surplus ({total_time})"})


def chart_point(info: StudyInfo, step: SearchStep) -> dict[str, float]:
    """A row of the search's chart. Until there is a bound, it has none."""
    total = info.units.total
    bound = step.lower_bound if step.lower_bound and np.isfinite(step.lower_bound) else np.nan
    return {"seconds": step.seconds, "best": total(step.best_time), "bound": total(bound)}


def certainty_words(state: SearchState) -> str:
    if state.proven:
        return "Proven best"
    if state.is_finished or not np.isfinite(state.gap):
        return "Best found"
    return "No better exchange" if state.no_better_exchange else "Not proven"


def _certainty_figure(state: SearchState) -> Figure:
    if state.no_better_exchange and not state.is_finished:
        return Figure(label="Certainty", value="Best found", unit="no swap improves it")
    return Figure(label="Certainty", value=certainty_words(state))


def certainty_values(base: Evaluation, state: SearchState) -> dict[str, Any]:
    is_bounded = np.isfinite(state.lower_bound)
    return {
        "lower_bound": state.lower_bound if is_bounded else None,
        "proven_optimal": state.proven,
        "gap": state.gap if is_bounded else None,
        "saving_gap": state.saving_gap(base) if is_bounded else None,
        "tolerance": state.tolerance if state.proven else None,
        "ended_by": state.ended_by,
        "no_better_exchange": state.no_better_exchange,
    }


def design_result(portfolio: Portfolio, settings: DesignSettings, outcome: DesignOutcome) -> Result:
    final = outcome.final
    base = outcome.base
    best = final.best
    rules = portfolio.rules
    info = portfolio.study.info
    cost = rules.cost(best.plan)
    plans = [
        {
            "selected": portfolio.names(one.plan),
            "cost": rules.cost(one.plan),
            "total_travel_time": one.travel_time,
            "benefit": base.time - one.time,
        }
        for one in outcome.ranking
    ]
    added = induced.added_traffic(portfolio, base, best)
    worth = worth_results.worth_values(portfolio, best, outcome.worth)
    chart = info.chart(ELASTIC_SEARCH if settings.elasticity else SEARCH)
    history = pd.DataFrame(chart_point(info, step) for step in outcome.history)
    bound = f" The lower bound on total travel time is {info.hours(final.lower_bound)}." if best.elastic is None else ""
    emissions = f"CO2 is {number(CO2_PER_KM)} g per km and {number(CO2_PER_HOUR)} g per hour, which are placeholders."
    return Result(
        title=("Best road plan" if final.proven else "Best road plan found") + settings.when,
        summary=_summary(portfolio, outcome, added),
        values={
            **plans[0],
            **certainty_values(base, final),
            "exchanges_solved": outcome.exchanges.solved,
            "exchanges_screened": 0 if final.is_finished else outcome.exchanges.screened,
            "budget": final.budget,
            "do_nothing_travel_time": base.time,
            **induced.benefit_values(base, best),
            **added,
            "projects": worth,
            "plans": plans,
            "equilibria": final.solves,
            "trips": portfolio.traffic.trips.totals(),
            "seconds": outcome.seconds,
        },
        figures=[
            Figure(label="Projects to build", value=f"{len(best.plan)} of {rules.count}"),
            Figure(label="Cost", value=number(cost), unit=info.cost_unit),
            *induced.benefit_figures(info, base, best, settings.elasticity),
            _certainty_figure(final),
        ],
        tables={
            "projects": worth_results.worth_table(portfolio, base, best, outcome.worth, worth),
            "ranking": _ranking_table(portfolio, outcome),
            **plan_results.segment_savings(portfolio, base, best),
            "links": plan_results.link_table(portfolio, base, best),
            **flow_results.unreachable_table(portfolio.study, portfolio.traffic.trips),
            "search": Table(title="Search", columns=[chart.x, *chart.series], data=history),
            "convergence": flow_results.convergence_table(base.equilibrium.gaps),
        },
        maps=plan_results.plan_maps(portfolio, WORTH_LAYER),
        charts=[chart, CONVERGENCE.model_copy(update={"title": "Convergence of today's equilibrium"})],
        warnings=[
            *_ending_warnings(final),
            *[plan_results.NO_BOUND] * (not outcome.has_bound),
            *plan_results.plan_warnings(portfolio, base, best, settings.deciding_gap),
            *worth_results.worth_warnings(portfolio, outcome.worth, worth),
        ],
        assumptions=[
            f"The plan's equilibrium is solved to a relative gap of {best.gap:.1e}.{bound}",
            *_search_assumptions(outcome),
            worth_results.MEANING,
            *[emissions] * bool(settings.elasticity and added["added_co2"] is not None),
            *plan_results.plan_assumptions(portfolio, settings, settings.elasticity),
        ],
    )


def _ending_warnings(final: SearchState) -> list[str]:
    if final.is_finished or final.ended_by == "settled":
        return []
    why = "You stopped the search" if final.ended_by == "stop" else "The time limit ended the search"
    return [f"{why}. A longer search may find a better plan."]


def _summary(portfolio: Portfolio, outcome: DesignOutcome, added: dict[str, Any]) -> list[str]:
    info = portfolio.study.info
    rules = portfolio.rules
    final = outcome.final
    best = final.best
    budget = info.money(final.budget)
    certainty = _certainty(info, outcome)
    pairs = worth_results.worth_sentences(portfolio, outcome.worth)
    if best.plan:
        advice = (
            f"Build {len(best.plan)} of the {plan_results.candidates_phrase(portfolio)}, for "
            f"{info.money(rules.cost(best.plan))} of a budget of {budget}: "
            f"{plan_results.plan_words(portfolio, best.plan)}."
        )
        saving = induced.benefit_sentences(portfolio, outcome.base, best, added)
        return [advice, *saving, *pairs, certainty]
    if rules.costs.min() > final.budget:
        return [f"Build nothing: the cheapest project costs {info.money(rules.costs.min())}, more than the budget."]
    if not final.is_finished and final.ended_by != "settled":
        return [
            f"No answer yet: the search was ended before it found a plan within the budget of {budget} that saves "
            "time. Run it for longer.",
            certainty,
        ]
    found = "saves" if final.proven else "was found that saves"
    return [f"Build nothing: no plan within the budget of {budget} {found} time.", *pairs, certainty]


def _certainty(info: StudyInfo, outcome: DesignOutcome) -> str:
    final = outcome.final
    if final.proven:
        better = "less travel time" if final.best.elastic is None else "more surplus"
        claim = f"This plan is proven to be the best: no other within the budget gives {better}"
        return claim + plan_results.tolerance_words(info, final.tolerance)
    if final.is_finished:
        return plan_results.NO_PROOF
    text = "This plan is not proven to be the best."
    if np.isfinite(final.tolerance):
        text = (
            f"{text[:-1]}: in theory, another could save up to {info.hours(final.tolerance)} more. That limit is "
            "generous, as it assumes that drivers take whichever routes are best for everyone."
        )
    checked = "No better plan was found by adding, dropping or swapping any one project. "
    return checked * final.no_better_exchange + text


def _search_assumptions(outcome: DesignOutcome) -> list[str]:
    final = outcome.final
    if final.is_finished:
        return []
    solved, screened = outcome.exchanges
    exchanges = f"Of the plan's single exchanges, {solved:,} were solved and {screened:,} only screened."
    share = f"The bound leaves {percent(final.saving_gap(outcome.base))} of the possible saving open."
    return [exchanges] * final.no_better_exchange + [share] * bool(np.isfinite(final.tolerance))


def _ranking_table(portfolio: Portfolio, outcome: DesignOutcome) -> Table:
    info = portfolio.study.info
    ranking = outcome.ranking
    data = pd.DataFrame(
        {
            RANK.name: np.arange(1, len(ranking) + 1),
            **plan_results.plan_cells(portfolio, (one.plan for one in ranking)),
            COST.name: [portfolio.rules.cost(one.plan) for one in ranking],
            plan_results.TOTAL_TIME.name: [info.units.total(one.travel_time) for one in ranking],
            plan_results.SAVING.name: [info.units.total(outcome.base.time - one.time) for one in ranking],
        }
    )
    columns = [RANK, plan_results.plan_column(portfolio), COST, plan_results.TOTAL_TIME, plan_results.SAVING]
    return Table(title="The best of the plans tried", columns=info.columns(columns), data=data, report_rows=10)
