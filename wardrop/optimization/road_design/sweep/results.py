"""A budget sweep, as it is presented."""

import numpy as np
import pandas as pd

from wardrop.assignment.road import flow_results
from wardrop.core.columns import Column, text_column
from wardrop.core.result import Figure, Result, Table
from wardrop.core.wording import counted, number, percent
from wardrop.network.projects.schema import COST, NUMBER
from wardrop.network.segments.periods import modelled_time
from wardrop.optimization.road_design import induced, plan_results
from wardrop.optimization.road_design.model import SAVING_BY_BUDGET, SweepSettings
from wardrop.optimization.road_design.portfolio import Portfolio
from wardrop.optimization.road_design.results import certainty_values, certainty_words
from wardrop.optimization.road_design.search.best_plan import SearchState
from wardrop.optimization.road_design.sweep.search import SweepOutcome

COLUMNS = [
    SAVING_BY_BUDGET.x,
    COST,
    plan_results.SAVING,
    text_column("certainty", "Certainty"),
]
MAX_SAVING = Column(name="most_saving", label="No plan saves more", unit="{total_time}")
FIRST_BUDGET = Column(name="first_budget", label="First chosen at a budget of", unit="{cost}")
TIMES_CHOSEN = Column(name="times_chosen", label="Budgets that choose it", digits=0)
# A budget that gives this share of the largest saving gives "most of it".
ENOUGH_SHARE = 0.8


def sweep_result(portfolio: Portfolio, settings: SweepSettings, outcome: SweepOutcome) -> Result:
    info = portfolio.study.info
    rules = portfolio.rules
    points = outcome.points
    base_time = outcome.base.time
    total = info.units.total
    frames = [f"Budget {info.money(point.budget)}" for point in points]
    table = pd.DataFrame(
        {
            "budget": point.budget,
            "cost": rules.cost(point.best.plan),
            "saving": total(base_time - point.best.time),
            "certainty": certainty_words(point),
            "most_saving": total(base_time - point.lower_bound) if np.isfinite(point.lower_bound) else np.nan,
            "induced_trips": point.best.induced_trips,
            "plan": frame,
        }
        for point, frame in zip(points, frames, strict=True)
    )
    table = table.assign(**plan_results.plan_cells(portfolio, (point.best.plan for point in points)))
    last = points[-1]
    columns = [
        *COLUMNS[:3],
        *[plan_results.INDUCED_TRIPS] * bool(settings.elasticity),
        *COLUMNS[3:],
        plan_results.plan_column(portfolio),
    ]
    added = [induced.added_traffic(portfolio, outcome.base, one.best) if settings.elasticity else {} for one in points]
    unproven = [point for point in points if not point.proven]
    max_saving = base_time - last.best.time
    enough = next((point for point in points if base_time - point.best.time >= ENOUGH_SHARE * max_saving), last)
    if max_saving > 0:
        summary = [
            f"With {info.money(last.budget)}, the best plan {'found ' * (not last.proven)}saves "
            f"{info.hours(max_saving)}{' of surplus' * bool(settings.elasticity)} in "
            f"{modelled_time(portfolio.traffic.periods)} "
            f"({percent(max_saving / base_time)}), and costs "
            f"{info.money(rules.cost(last.best.plan))}.",
            f"A budget of {info.money(enough.budget)} already gives "
            f"{percent((base_time - enough.best.time) / max_saving)} of that saving, with "
            f"{plan_results.plan_words(portfolio, enough.best.plan)}.",
        ]
        if settings.elasticity:
            summary.insert(1, induced.benefit_sentences(portfolio, outcome.base, last.best, added[-1])[-1])
    else:
        summary = [f"No plan was found that saves time with a budget of up to {info.money(last.budget)}."]
    warnings = plan_results.plan_warnings(portfolio, outcome.base, last.best, settings.deciding_gap)
    warnings += [plan_results.NO_BOUND] * (not outcome.has_bound)
    if len(points) < outcome.budget_count:
        warnings.insert(0, f"You stopped the sweep after {len(points)} of {outcome.budget_count} budgets.")
    if unproven and all(point.is_finished for point in unproven):
        summary.append(plan_results.NO_PROOF)
    elif unproven:
        settled = sum(point.no_better_exchange for point in unproven)
        worst = percent(max(point.saving_gap(outcome.base) for point in unproven))
        summary.append(
            f"At {counted(len(unproven), 'budget')} the plan is not proven best. At {settled or 'none'} of those, no "
            "exchange of one project improves it."
            + f" Up to {worst} of the possible saving is left open."
            * outcome.has_bound
        )
    else:
        within = plan_results.tolerance_words(info, max(point.tolerance for point in points))
        summary.append(f"Each plan is proven to be the best for its budget{within}")
    series = [*SAVING_BY_BUDGET.series, *[MAX_SAVING] * bool(unproven and outcome.has_bound)]
    return Result(
        title="Budget sweep" + settings.when,
        summary=summary,
        values={
            "budgets": [
                {
                    "budget": point.budget,
                    "selected": portfolio.names(point.best.plan),
                    "cost": rules.cost(point.best.plan),
                    **induced.benefit_values(outcome.base, point.best),
                    **traffic,
                    **certainty_values(outcome.base, point),
                }
                for point, traffic in zip(points, added, strict=True)
            ],
            "benefit": max_saving,
            "induced_trips": last.best.induced_trips,
            "do_nothing_travel_time": base_time,
            "trips": portfolio.traffic.trips.totals(),
            "seconds": outcome.seconds,
        },
        figures=[
            Figure(label="Largest saving", value=total(max_saving), unit=info.units.total_time),
            Figure(label="Its cost", value=number(rules.cost(last.best.plan)), unit=info.cost_unit),
            Figure(label="Budget for most of it", value=number(enough.budget), unit=info.cost_unit),
            Figure(label="Budgets proven", value=f"{len(points) - len(unproven)} of {len(points)}"),
        ],
        tables={
            "budgets": Table(
                title="The plan at each budget", columns=info.columns(columns), data=table, report_rows=30
            ),
            "projects": _project_table(portfolio, points),
            "plan_projects": plan_results.frames_table(
                portfolio, {frame: point.best.plan for frame, point in zip(frames, points, strict=True)}
            ),
            **flow_results.unreachable_table(portfolio.study, portfolio.traffic.trips),
        },
        maps=[plan_results.frames_map("Best plan", frames, frames[points.index(enough)])],
        charts=[info.chart(SAVING_BY_BUDGET.model_copy(update={"series": series, "frame_by": "plan"}))],
        warnings=warnings,
        assumptions=plan_results.plan_assumptions(portfolio, settings, settings.elasticity),
    )


def _project_table(portfolio: Portfolio, points: tuple[SearchState, ...]) -> Table:
    projects = plan_results.project_shapes(portfolio)
    budgets = [[point.budget for point in points if project in point.best.plan] for project in projects.index]
    projects = projects.assign(
        first_budget=[min(b, default=np.nan) for b in budgets], times_chosen=[*map(len, budgets)]
    )
    columns = [NUMBER, plan_results.PROJECT, COST, FIRST_BUDGET, TIMES_CHOSEN]
    data = projects.sort_values("first_budget", kind="stable", ignore_index=True)
    return Table(title="Projects", columns=portfolio.study.info.columns(columns), data=data, report_rows=100)
