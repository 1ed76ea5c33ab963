"""An appraisal, as it is presented."""

from typing import Any

import numpy as np
import pandas as pd

from wardrop.analysis.appraisal import shares
from wardrop.analysis.appraisal.model import AppraisalSettings
from wardrop.analysis.appraisal.money import TrafficTotals
from wardrop.analysis.appraisal.money_results import with_money
from wardrop.analysis.appraisal.traffic import AppraisalOutcome
from wardrop.assignment.road import flow_results
from wardrop.core.columns import Column, text_column
from wardrop.core.result import Figure, Result, Table
from wardrop.core.views import Chart, Layer, MapClass, MapView
from wardrop.core.wording import counted, listed, number
from wardrop.network.projects.schema import NUMBER, PROJECT
from wardrop.network.segments.periods import modelled_time
from wardrop.optimization.road_design import induced, plan_results
from wardrop.optimization.road_design.portfolio import Portfolio
from wardrop.optimization.road_design.rules import Plan

PLAN_LAYER = Layer(
    title="Projects",
    table="projects",
    classes=[
        MapClass(label="Harmful", color="over", value=shares.HARMFUL, labelled=True),
        MapClass(label="In the plan", color="chosen", labelled=True),
    ],
    color_by="verdict",
    width=5,
    cased=True,
    label_by="project",
    number_by=NUMBER.name,
    identity=["project"],
    tooltip=[column.name for column in shares.WORTH_COLUMNS],
)
WORTH_CHART = Chart(
    title="What each project saves",
    table="projects",
    x=PROJECT,
    series=[shares.ALONE, shares.IN_PLAN],
    y_label="Travel time ({total_time})",
    kind="bars",
)


def appraisal_result(portfolio: Portfolio, settings: AppraisalSettings, outcome: AppraisalOutcome) -> Result:
    study = portfolio.study
    info = study.info
    base = outcome.base
    built = outcome.built
    plan = built.plan
    cost = portfolio.rules.cost(plan)
    opening = outcome.years[settings.year]
    worth = shares.project_worth(portfolio, outcome)
    zones = shares.zone_gains(portfolio, outcome.pair_gains)
    per_trip = zones.data["saving_per_trip"]
    small = shares.small_change(zones)
    slower = (per_trip < -small).sum()
    added = {"added_distance": -opening.saved.distance, "added_co2": _known(-opening.saved.co2)}
    result = Result(
        title="Appraisal of a road plan" + f" that opens in year {settings.year}" * bool(settings.growth),
        summary=[
            f"The plan costs {info.money(cost)}: {plan_results.plan_words(portfolio, plan)}.",
            " ".join(induced.benefit_sentences(portfolio, base, built, added)),
            f"Trips start in {counted(len(per_trip), 'zone')}. They get quicker by over {number(small)} "
            f"{info.units.time} in {(per_trip >= small).sum():,} of them, and slower by as much in "
            f"{f'{slower:,}' if slower else 'none'}.",
        ],
        values={
            "selected": portfolio.names(plan),
            "cost": cost,
            **_totals(opening.built),
            "do_nothing": _totals(opening.base),
            **induced.benefit_values(base, built),
            **added,
            "npv": None,
            "benefit_cost_ratio": None,
            "sensitivity": None,
            "projects": [
                {"project": row.project, "verdict": row.verdict}
                | {key: _known(getattr(row, key) / info.units.total(1.0)) for key in ("alone", "in_plan")}
                for row in worth.data.itertuples()
            ],
            "trips": portfolio.traffic.trips.totals(),
        },
        figures=[
            Figure(label="Cost", value=number(cost), unit=info.cost_unit),
            *induced.benefit_figures(info, base, built, settings.elasticity),
        ],
        tables={
            "projects": worth,
            "traffic": _traffic_table(portfolio, opening.base, opening.built, settings.year),
            **plan_results.segment_savings(portfolio, base, built),
            "zones": zones,
            "links": plan_results.link_table(portfolio, base, built),
            **flow_results.unreachable_table(study, portfolio.traffic.trips),
        },
        maps=[
            shares.zone_map(zones, PLAN_LAYER),
            MapView(name="plan", title="The plan", layers=[PLAN_LAYER]),
            *plan_results.plan_maps(portfolio, PLAN_LAYER)[1:],
        ],
        charts=[info.chart(WORTH_CHART)] * settings.each_project,
        warnings=[
            *_rule_warnings(portfolio, plan),
            *plan_results.plan_warnings(portfolio, base, built, settings.gap),
            *_worth_warnings(worth),
        ],
        assumptions=[
            *["Gains by zone weigh tolls and distance in, as drivers do."] * (not outcome.routes_by_time),
            *plan_results.plan_assumptions(portfolio, settings, settings.elasticity),
        ],
    )
    if info.units.minutes:
        result = with_money(result, portfolio, settings, outcome)
    if not (info.units.minutes and info.units.kilometres):
        lacking = "Emissions and operating costs" if info.units.minutes else "Money and emissions"
        result.warnings.append(
            f"{lacking} are left out, because the network's units are not known. Import it with its units named "
            "(--time-unit and --length-unit)."
        )
    result.values["seconds"] = outcome.seconds
    return result


def _rule_warnings(portfolio: Portfolio, plan: Plan) -> list[str]:
    rules = portfolio.rules
    missing = portfolio.names(rules.with_required(plan | rules.must_build) - plan)
    return [f"By the rules this plan also needs {listed(missing)}. It is appraised without."] * bool(missing)


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _totals(traffic: TrafficTotals) -> dict[str, Any]:
    return dict(zip(("total_travel_time", "total_distance", "co2", "co"), map(_known, traffic), strict=True))


def _traffic_table(portfolio: Portfolio, before: TrafficTotals, after: TrafficTotals, year: int) -> Table:
    info = portfolio.study.info
    names = [
        info.fill(name) for name in ("Travel time ({total_time})", "Distance (vehicle-{length})", "CO2 (kg)", "CO (kg)")
    ]
    without, built = (np.array(one._replace(time=info.units.total(one.time))) for one in (before, after))
    data = pd.DataFrame({"measure": names, "without": without, "with_plan": built, "change": built - without})
    data["percent"] = 100 * data["change"] / data["without"].where(data["without"] > 0)
    columns = [
        text_column("measure", "Measure"),
        *(
            Column(name=name, label=label)
            for name, label in (("without", "Nothing built"), ("with_plan", "With the plan"), ("change", "Change"))
        ),
        Column(name="percent", label="Change", unit="%", digits=1),
    ]
    data = data.dropna(subset="without").reset_index(drop=True)
    title = f"Traffic in {modelled_time(portfolio.traffic.periods)}, in year {year}"
    return Table(title=title, columns=columns, data=data, report_rows=4)


def _worth_warnings(worth: Table) -> list[str]:
    texts = {
        shares.HARMFUL: "Harmful: the plan saves more time without {}.",
        shares.HARMFUL_ALONE: "Do not build {} first: alone, it makes traffic worse.",
        shares.NOISE: "What {} adds to the plan is within convergence noise: nothing, or too little to tell.",
    }
    named = {verdict: worth.data.loc[worth.data["verdict"] == verdict, "project"] for verdict in texts}
    return [text.format(listed(named[verdict])) for verdict, text in texts.items() if len(named[verdict])]
