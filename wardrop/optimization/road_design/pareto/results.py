"""The front of plans under uncertain demand, as it is presented."""

import numpy as np
import pandas as pd

from wardrop.assignment.road import flow_results
from wardrop.core.columns import Column
from wardrop.core.result import Figure, Result, Table
from wardrop.core.views import Chart, Layer, MapClass, MapView
from wardrop.core.wording import counted, number, percent
from wardrop.network.projects.schema import COST, NUMBER, PROJECT
from wardrop.optimization.road_design import plan_results
from wardrop.optimization.road_design.pareto.front import ParetoOutcome
from wardrop.optimization.road_design.pareto.model import GROWING_FRONT, ParetoSettings
from wardrop.optimization.road_design.portfolio import Portfolio

PLANS_IN_REPORT = 10
MEAN = Column(name="mean", label="Mean travel time", unit="{total_time}")
STD = Column(name="std", label="Standard deviation", unit="{total_time}")
SHARE = Column(name="share", label="Share of the front's plans", unit="%", digits=0)
COLUMNS = [Column(name="number", label="Plan", digits=0), COST, MEAN, STD]
SHARE_MAP = MapView(
    name="frequency",
    title="How often each project is on the front",
    caption="A project that most of the best plans share is a safe choice at almost any budget.",
    layers=[
        Layer(
            title="Share of the front's plans",
            table="projects",
            classes=[
                MapClass(label="none", color="rejected", below=1e-9, dashed=True),
                MapClass(label="under 25%", color="amount 2", below=25),
                MapClass(label="25% to 50%", color="amount 3", below=50),
                MapClass(label="50% to 75%", color="amount 4", below=75, labelled=True),
                MapClass(label="75% and over", color="amount 5", labelled=True),
            ],
            color_by="share",
            width=6,
            cased=True,
            label_by="project",
            number_by=NUMBER.name,
            tooltip=["project", "cost", "share"],
        )
    ],
)


def pareto_result(portfolio: Portfolio, settings: ParetoSettings, outcome: ParetoOutcome) -> Result:
    info = portfolio.study.info
    base = outcome.base
    plans = [point.plan for point in outcome.front]
    cost, mean, std = np.transpose([(point.cost, point.mean, point.std) for point in outcome.front])
    frames = [f"Plan {index}: cost {info.money(amount)}" for index, amount in enumerate(cost, 1)]
    table = pd.DataFrame({"number": np.arange(1, len(plans) + 1), "cost": cost})
    table = table.assign(mean=info.units.total(mean), std=info.units.total(std), plan=frames)
    table = table.assign(**plan_results.plan_cells(portfolio, plans))
    columns = info.columns([*COLUMNS, plan_results.plan_column(portfolio)])
    quickest = int(mean.argmin())
    # The knee lies furthest under the line from the cheapest plan to the quickest.
    knee = int(np.argmax((mean[0] - mean) * (cost[quickest] - cost[0]) - (cost - cost[0]) * (mean[0] - mean[quickest])))
    knee = knee or quickest
    picks = np.unique([knee, quickest, *np.linspace(0, len(plans) - 1, PLANS_IN_REPORT - 2).round().astype(int)])
    projects = plan_results.project_shapes(portfolio)
    projects["share"] = [100 * np.mean([project in plan for plan in plans]) for project in projects.index]
    projects = projects.sort_values("share", ascending=False, kind="stable", ignore_index=True)

    def in_words(row: int) -> str:
        return f"{info.hours(mean[row])}, give or take {info.hours(std[row]).split()[0]}, for {info.money(cost[row])}"

    complete = outcome.enumerated and outcome.finished
    summary = [
        f"Of {counted(outcome.plans_tried, 'plan')} tried, {len(plans):,} {'is' if len(plans) == 1 else 'are'} on the "
        "front: no other is cheaper, quicker and surer at once. With nothing built, total travel time averages "
        f"{info.hours(base.mean)}, give or take {info.hours(base.std).split()[0]} (one standard deviation).",
        f"The quickest, plan {quickest + 1}, gives {in_words(quickest)}.",
        f"Plan {knee + 1} is where more money starts to buy little. It gives {in_words(knee)}: "
        f"{plan_results.plan_words(portfolio, plans[knee])}." * (knee != quickest),
        "Every allowed plan was tried, so this is the whole front for these draws and this relative gap."
        if complete
        else "Not every plan was tried, so better ones may exist.",
    ]
    mean_column, std_column, cost_column = info.columns([MEAN, STD, COST])
    history = pd.DataFrame(outcome.history)
    dots = {"table": "front", "kind": "scatter", "frame_by": "plan"}
    return Result(
        title="Road plans under uncertain demand" + settings.when,
        summary=list(filter(None, summary)),
        values={
            "front": [
                {"selected": portfolio.names(point.plan), "cost": point.cost, "mean": point.mean, "std": point.std}
                for point in outcome.front
            ],
            "do_nothing": {"mean": base.mean, "std": base.std},
            "frequency": dict(zip(projects["project"], projects["share"] / 100, strict=True)),
            "method": "enumerate" if outcome.enumerated else "nsga2",
            "complete": complete,
            "plans_tried": outcome.plans_tried,
            "trips": portfolio.traffic.trips.totals(),
            "seconds": outcome.seconds,
        },
        figures=[
            Figure(label="Plans on the front", value=f"{len(plans):,} of {outcome.plans_tried:,}"),
            Figure(label=f"Cost of plan {knee + 1}", value=number(cost[knee]), unit=info.cost_unit),
            Figure(label="Its mean saving", value=info.units.total(base.mean - mean[knee]), unit=info.units.total_time),
            Figure(label="Certainty", value="Whole front" if complete else "Best found"),
        ],
        tables={
            "front": Table(title="Plans on the front", columns=columns, data=table),
            "picks": Table(
                title="A choice of plans along the front",
                columns=columns,
                data=table.iloc[picks].reset_index(drop=True),
                report_rows=PLANS_IN_REPORT,
            ),
            "projects": Table(
                title="Projects on the front",
                columns=[NUMBER, PROJECT, cost_column, SHARE],
                data=projects,
                report_rows=100,
            ),
            "plan_projects": plan_results.frames_table(portfolio, dict(zip(frames, plans, strict=True))),
            **flow_results.unreachable_table(portfolio.study, portfolio.traffic.trips),
            "search": Table(title="Search", columns=[GROWING_FRONT.x, *GROWING_FRONT.series], data=history),
        },
        maps=[plan_results.frames_map("On the front", frames, frames[knee]), SHARE_MAP],
        charts=[
            Chart(
                title="Mean travel time against cost",
                x=cost_column,
                series=[mean_column],
                y_label=mean_column.heading,
                **dots,
            ),
            Chart(
                title="Risk against mean travel time",
                x=mean_column,
                series=[std_column],
                y_label=std_column.heading,
                color_by=cost_column,
                **dots,
            ),
            Chart(
                title=SHARE_MAP.title, table="projects", x=PROJECT, series=[SHARE], y_label=SHARE.heading, kind="bars"
            ),
        ],
        warnings=_warnings(portfolio, settings, outcome),
        assumptions=[
            f"Every plan meets the same {settings.samples:,} draws of demand. Each pair's trips are normal, with a "
            f"standard deviation of {percent(settings.variation)}, cut off at zero. The correlation between pairs is "
            f"{number(settings.correlation)}.",
            "The draws are stratified (Latin hypercube). The mean with nothing built has a standard error of at most "
            f"{info.hours(base.std / np.sqrt(settings.samples - 1))}. Differences between plans are surer than "
            "that.",
            *plan_results.plan_assumptions(portfolio, settings),
        ],
    )


def _warnings(portfolio: Portfolio, settings: ParetoSettings, outcome: ParetoOutcome) -> list[str]:
    warnings = plan_results.traffic_warnings(portfolio)
    if not outcome.finished:
        why = "You stopped the search" if outcome.stopped else "The time limit ended the search"
        warnings.insert(0, f"{why} early. Allow more time, or use fewer draws.")
    if outcome.max_gap > settings.gap:
        warnings.append(
            f"Not converged: an equilibrium stopped at a relative gap of {outcome.max_gap:.1e}. Totals are approximate."
        )
    if settings.gap > ParetoSettings.model_fields["gap"].default:
        warnings.append(
            f"At a relative gap of {settings.gap:g}, a plan's total can be wrong by more than a small project saves, "
            "so the front may lack useful plans. Confirm it with the default gap (--gap)."
        )
    if not settings.correlation and outcome.base.std < 0.25 * settings.variation * outcome.base.mean:
        warnings.append(
            "Independent errors of many pairs cancel out, so the risk looks small. If the whole forecast may be too "
            "high or too low, raise the correlation (--correlation)."
        )
    return warnings
