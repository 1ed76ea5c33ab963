"""A programme, as it is presented."""

from typing import Any

import numpy as np
import pandas as pd

from wardrop.assignment.road import flow_results, notes
from wardrop.core.columns import Column, text_column
from wardrop.core.result import Figure, Result, Table
from wardrop.core.views import Chart, MapClass, MapView
from wardrop.core.wording import counted, listed, number, percent
from wardrop.network.projects.schema import COST, NUMBER, PROJECT
from wardrop.optimization.pricing import guessed_scale_warning, placeholder_warning
from wardrop.optimization.road_design import plan_results
from wardrop.optimization.road_design.cautions import plan_cautions
from wardrop.optimization.road_design.portfolio import Portfolio
from wardrop.optimization.road_design.programme.model import ProgrammeSettings
from wardrop.optimization.road_design.programme.search import ProgrammeOutcome, additions
from wardrop.optimization.road_design.rules import Plan

YEAR = Column(name="year", label="Year", digits=0)
STAGE = text_column("stage", "Opens in")
STAGE_COLUMNS = [
    YEAR,
    Column(name="budget", label="Budget", unit="{cost}"),
    COST,
    Column(name="yearly_benefit", label="Benefit in each year", unit="{cost}"),
]
PROJECT_COLUMNS = [NUMBER, PROJECT, STAGE, *plan_results.PROJECT_COLUMNS[2:]]
TIMELINE = Chart(
    title="When each project opens",
    table="timeline",
    x=PROJECT,
    series=[COST],
    y_label="Years from now",
    kind="timeline",
)
KIND_COLORS = 7


def programme_result(
    portfolio: Portfolio,
    settings: ProgrammeSettings,
    outcome: ProgrammeOutcome,
    cost_scale: tuple[float, bool],
    seconds: float,
) -> Result:
    info = portfolio.study.info
    schedule = tuple(one.plan for one in outcome.plans)
    built = additions(schedule)
    stages = _stage_values(portfolio, settings, outcome, built)
    benefits = sum(stage.benefit(one.time) for stage, one in zip(outcome.stages, outcome.plans, strict=True))
    spending = sum(stage.discount * row["cost"] for stage, row in zip(outcome.stages, stages, strict=True))
    value = benefits - settings.net * spending
    is_proven = outcome.ended_by == "proof"
    most = value if is_proven else max(outcome.most_benefit, value)
    gap = None if most == np.inf else min(1 - value / most, 1.0) if most > 0 else 0.0
    labels = [f"Year {year}" for year in settings.stage_starts]
    projects = _project_table(portfolio, built, labels)
    columns = [*STAGE_COLUMNS, *[plan_results.INDUCED_TRIPS] * bool(settings.elasticity)]
    stage_table = pd.DataFrame(stages)[[column.name for column in columns]]
    stage_table = stage_table.assign(**plan_results.plan_cells(portfolio, built))
    certainty = "Proven best" if is_proven else "Best found"
    return Result(
        title="Programme by stage",
        summary=[
            *_advice(portfolio, settings, built),
            f"Over {counted(settings.end_year - settings.year, 'year')}, the "
            f"{'surplus gained' if settings.elasticity else 'time saved'} is worth "
            f"{info.about(benefits)} today, against {info.about(spending)} for building.",
            _certainty(outcome, gap),
        ],
        values={
            "stages": stages,
            "present_value": value,
            "present_benefit": benefits,
            "present_cost": spending,
            "proven_optimal": is_proven,
            "upper_bound": None if most == np.inf else most,
            "gap": gap,
            "ended_by": outcome.ended_by,
            "equilibria": outcome.solves,
            "trips": portfolio.traffic.trips.totals(),
            "seconds": seconds,
        },
        figures=[
            Figure(label="Projects to build", value=f"{len(schedule[-1])} of {portfolio.rules.count}"),
            Figure(label="Cost", value=number(portfolio.rules.cost(schedule[-1])), unit=info.cost_unit),
            Figure(label="Net present value" if settings.net else "Benefit today", value=value, unit=info.cost_unit),
            Figure(label="Certainty", value=certainty),
        ],
        tables={
            "stages": Table(
                title="The stages",
                columns=info.columns([*columns, plan_results.plan_column(portfolio)]),
                data=stage_table,
                report_rows=len(stages),
            ),
            "projects": projects,
            "timeline": _timeline(portfolio, settings, built),
            "plan_projects": plan_results.frames_table(portfolio, dict(zip(labels, schedule, strict=True))),
            **flow_results.unreachable_table(portfolio.study, portfolio.traffic.trips),
        },
        maps=[_stage_map(labels), plan_results.frames_map("Open by each stage", labels, labels[0])],
        charts=[info.chart(TIMELINE)] * bool(schedule[-1]),
        warnings=_warnings(portfolio, settings, outcome, cost_scale, pays=benefits >= spending),
        assumptions=[
            f"A stage's projects are paid for and open in its first year. Traffic is modelled in years "
            f"{listed(settings.stage_starts, 10)}, with growth of {percent(settings.growth)} a year, and held until "
            "the next of those.",
            f"One unit of project cost is {number(cost_scale[0])} {portfolio.study.info.currency or 'in money'}, "
            "and the discount rate is "
            f"{percent(settings.discount_rate)}.",
            notes.yearly_values(portfolio.traffic, settings.value_of_time, settings.annualisation),
            "Only travellers' time is valued. Appraise a stage's plan for upkeep, operating costs and CO2.",
            *plan_results.plan_assumptions(portfolio, settings, settings.elasticity, counts_days=True),
        ],
    )


def _stage_values(
    portfolio: Portfolio, settings: ProgrammeSettings, outcome: ProgrammeOutcome, built: list[Plan]
) -> list[dict[str, Any]]:
    return [
        {
            "year": stage.year,
            "selected": portfolio.names(plan),
            "cost": portfolio.rules.cost(plan),
            "budget": budget,
            "yearly_benefit": stage.benefit(solved.time) / stage.years,
            "induced_trips": solved.induced_trips,
        }
        for stage, solved, plan, budget in zip(outcome.stages, outcome.plans, built, settings.budget, strict=True)
    ]


def _advice(portfolio: Portfolio, settings: ProgrammeSettings, built: list[Plan]) -> list[str]:
    info = portfolio.study.info
    sentences = [
        f"In year {year}, open {plan_results.plan_words(portfolio, plan)}, for "
        f"{info.money(portfolio.rules.cost(plan))}."
        for year, plan in zip(settings.stage_starts, built, strict=True)
        if plan
    ]
    return sentences or [f"Build nothing: no project was found that fits a stage and {_helps(settings)}."]


def _helps(settings: ProgrammeSettings) -> str:
    return "pays for itself" if settings.net else "saves time"


def _certainty(outcome: ProgrammeOutcome, gap: float | None) -> str:
    if outcome.ended_by == "proof":
        return "This programme is proven to be the best: every plan that a stage could have was solved."
    if outcome.is_finished:
        return plan_results.NO_PROOF
    left = "." if gap is None else f": the bound leaves {percent(gap)} of the possible value open."
    settled = "No change that was tried improves it. " * (outcome.ended_by == "settled")
    return f"{settled}This programme is not proven to be the best{left}"


def _warnings(
    portfolio: Portfolio,
    settings: ProgrammeSettings,
    outcome: ProgrammeOutcome,
    cost_scale: tuple[float, bool],
    *,
    pays: bool,
) -> list[str]:
    problem = outcome.stages[0].trials.problem
    endings = {"stop": ["You stopped the search."], "time": ["The time limit ended the search."]}
    is_usual = settings.value_of_time == ProgrammeSettings.model_fields["value_of_time"].default
    has_placeholder = is_usual and any(vehicle.value_of_time is None for vehicle in portfolio.traffic.classes)
    worst_gap = max(one.gap for one in outcome.plans)
    return [
        *endings.get(outcome.ended_by, []),
        *["The programme costs more than its benefits are worth. To build only what pays, count the costs (--net)."]
        * (not pays and not settings.net),
        *["The network's unit of time is not known, and is taken to be minutes. Import it with --time-unit."]
        * (not portfolio.study.info.units.minutes),
        *[guessed_scale_warning(cost_scale[0])] * cost_scale[1],
        *[placeholder_warning(settings.value_of_time, portfolio.study.info.currency)] * has_placeholder,
        *[plan_results.NO_BOUND] * (not problem.has_bound),
        *[f"Not converged: an equilibrium stopped at a relative gap of {worst_gap:.1e}."] * (worst_gap > problem.gap),
        *plan_results.traffic_warnings(portfolio),
        *plan_cautions(portfolio, problem.base, outcome.plans[-1].plan),
    ]


def _project_table(portfolio: Portfolio, built: list[Plan], labels: list[str]) -> Table:
    projects = plan_results.project_shapes(portfolio)
    place = np.full(len(projects), len(built))
    for stage, plan in enumerate(built):
        place[sorted(plan)] = stage
    projects.insert(1, STAGE.name, pd.array(np.array([*labels, plan_results.REJECTED])[place], dtype="str"))
    data = projects.iloc[np.argsort(place, kind="stable")].reset_index(drop=True)
    return Table(title="Projects", columns=portfolio.study.info.columns(PROJECT_COLUMNS), data=data, report_rows=200)


def _timeline(portfolio: Portfolio, settings: ProgrammeSettings, built: list[Plan]) -> Table:
    costs = portfolio.rules.costs
    rows = [
        (portfolio.projects["project"][project], year, costs[project])
        for year, plan in zip(settings.stage_starts, built, strict=True)
        for project in sorted(plan, key=lambda project: (-costs[project], project))
    ]
    data = pd.DataFrame(rows, columns=[PROJECT.name, YEAR.name, COST.name])
    data = data.astype({PROJECT.name: "str", YEAR.name: float, COST.name: float})
    data["_until"] = float(settings.stage_starts[-1] + settings.stage_years)
    return Table(title="Timeline", columns=portfolio.study.info.columns([PROJECT, YEAR, COST]), data=data)


def _stage_map(labels: list[str]) -> MapView:
    stages = [
        MapClass(label=label, color=f"kind {1 + place % KIND_COLORS}", value=label, labelled=True)
        for place, label in enumerate(labels)
    ]
    own = {
        "classes": [plan_results.PLAN_LAYER.classes[0], *stages],
        "color_by": STAGE.name,
        "identity": [PROJECT.name, STAGE.name],
        "tooltip": [column.name for column in PROJECT_COLUMNS],
    }
    layer = plan_results.PLAN_LAYER.model_copy(update=own)
    return MapView(
        name="stages", title="The programme", caption="The year in which each project opens.", layers=[layer]
    )
