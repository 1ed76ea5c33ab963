"""What a BRT run tells the planner."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from wardrop.assignment.transit import notes
from wardrop.assignment.transit.service import Service
from wardrop.assignment.transit.totals import add_up
from wardrop.network.result import Figure, Result, Table
from wardrop.network.study import Study, StudyInfo
from wardrop.network.transit.lines import candidate_costs
from wardrop.optimization.brt.evaluation import Context
from wardrop.optimization.brt.maps import LINES_LAYER, YearMaps, line_states
from wardrop.optimization.brt.model import INPUTS, OUTPUTS, SEARCH
from wardrop.optimization.brt.rankings import Rankings
from wardrop.optimization.brt.search import Search
from wardrop.optimization.pricing import cost_scale
from wardrop.progress import Monitor
from wardrop.wording import counted, listed, number, percent, quoted, rounded


@dataclass(frozen=True)
class Finished:
    """`feasible` is None where there were too many schedules to count."""

    study: Study
    service: Service
    context: Context
    search: Search
    feasible: int | None
    reference_size: int
    is_complete: bool
    seconds: float


def brt_result(run: Finished, monitor: Monitor) -> Result:
    monitor.report("Mapping the best schedule")
    study, scorer, scores, system = run.study, run.search.scorer, run.search.scores(), run.context.system
    rankings, info, last = Rankings(scorer, scores, study.info), study.info, scorer.years[-1]
    by_score, by_benefit = rankings.entries(rankings.by_score), rankings.entries(rankings.by_benefit)
    richest = rankings.by_benefit[0]
    shown = rankings.by_score[0] if by_score else richest
    best, years = rankings.entry(shown), YearMaps(study, run.service, run.context, scorer, scores.schedules[shown])
    travel, lines = years.ridership.travel, years.ridership.lines()
    totals = add_up(system, travel)
    trips = notes.trip_totals(system, travel, totals)
    tables = {
        "ranking": rankings.table(f"Ranking by score, with the figures of year {last}", by_score, 10),
        "benefit_ranking": rankings.table("Ranking by net benefit", by_benefit, 5),
        **rankings.yearly_tables(shown),
        "ridership": lines.model_copy(update={"title": f"Lines in year {last}", "report_rows": 12}),
        **years.tables(),
        "segments": years.ridership.segments().model_copy(update={"title": f"Loads by segment in year {last}"}),
        **years.ridership.unserved(),
        "search": Table(
            title="Search",
            columns=[SEARCH.x, *SEARCH.series],
            data=pd.DataFrame(run.search.history, columns=["scored", "best"]),
        ),
    }
    maps, charts = years.views(), []
    plans = {"gantt": (shown, "Building and spending by year")}
    if richest != shown and scores.schedules[richest].any():
        plans["benefit_gantt"] = richest, "The schedule with the highest net benefit"
        tables["benefit_lines"] = line_states(study, scorer, scores.schedules[richest])
        layers = [LINES_LAYER.model_copy(update={"table": "benefit_lines"})]
        other = {"name": "benefit", "title": "Highest net benefit", "caption": "", "layers": layers}
        maps.append(maps[0].model_copy(update=other))
    for name, (row, title) in plans.items():
        if scores.schedules[row].any():
            tables[name], chart = rankings.gantt(row, name, title)
            charts.append(chart)
    is_exact = len(scores.score) == run.feasible
    return Result(
        title="BRT programme",
        summary=[*_verdict(run, best, by_benefit[0]), _extent(run, is_exact, len(rankings.by_score))],
        values={
            "feasible_schedules": run.feasible or len(scores.score),
            "all_counted": run.feasible is not None,
            "schedules_scored": len(scores.score),
            "proven_optimal": is_exact and bool(by_score),
            "ranking": by_score,
            "benefit_ranking": by_benefit,
            "equilibria": len(scorer.outcomes),
            "trips": trips,
            "seconds": run.seconds,
        },
        figures=[
            Figure(label="Lines built", value=f"{len(best['schedule'])} of {len(scorer.programme.names)}"),
            Figure(label="Cost", value=best["cost"], unit=info.cost_unit),
            Figure(label="Net benefit", value=best["net_benefit"], unit=info.cost_unit),
            Figure(label=f"Transit share in year {last}", value=percent(best["transit_share"])),
        ],
        tables=tables,
        maps=maps,
        charts=[*charts, *([SEARCH] if by_score and len(run.search.history) > 1 else [])],
        warnings=[*_warnings(run, rankings, best), *notes.travel_warnings(system, totals, lines.data)],
        assumptions=[
            f"In year {last}: {notes.trip_account(trips)}",
            *_assumptions(run),
            *notes.travel_assumptions(study, run.service, system, travel.penalty, ~system.existing),
        ],
    )


def _in_words(entry: dict[str, Any], info: StudyInfo) -> str:
    if not entry["schedule"]:
        return "builds no line"
    years = sorted(set(entry["schedule"].values()))
    steps = [
        f"{listed((quoted(name) for name, opens in entry['schedule'].items() if opens == year), 12)} in year {year}"
        for year in years
    ]
    return f"opens {', then '.join(steps)}, for {info.money(entry['cost'])}"


def _verdict(run: Finished, best: dict[str, Any], richest: dict[str, Any]) -> list[str]:
    info, scorer = run.study.info, run.search.scorer
    last, lead = scorer.years[-1], "best score" if best["score"] is not None else "highest net benefit"
    sentences = [f"The schedule with the {lead} {_in_words(best, info)}."]

    def worth(entry: dict[str, Any]) -> str:
        return f"{rounded(entry['net_benefit'])} {info.cost_unit}".strip()

    if best["schedule"]:
        before = scorer.outcomes[scorer.case(0, last)].totals.transit_share
        sentences.append(
            f"In year {last}, {percent(best['transit_share'])} of trips go by transit, against {percent(before)} "
            f"with no new line. All travel in the modelled hour takes {rounded(abs(best['time_saved']) / 60)} "
            f"person-hours {'less' if best['time_saved'] >= 0 else 'more'}. Over {scorer.settings.benefit_years} "
            f"years, its net benefit is {worth(best)} today."
        )
    if richest["schedule"] != best["schedule"]:
        sentences.append(
            "The score measures how output for input grows from year to year, not value for money. The schedule with "
            "the highest "
            f"net benefit, {worth(richest)}, {_in_words(richest, info)}."
        )
    return sentences


def _extent(run: Finished, is_exact: bool, clearing: int) -> str:
    scored, clears = run.search.history[-1][0], f"{clearing:,} clear{'s' * (clearing == 1)} the breakdown points."
    if is_exact:
        return f"All {scored:,} feasible schedules were scored, so the ranking is exact. {clears}"
    of = f"{run.feasible:,} feasible schedules" if run.feasible else "feasible schedules, which are too many to count,"
    return f"{scored:,} of the {of} were scored, so a better one may exist. {clears}"


def _warnings(run: Finished, rankings: Rankings, best: dict[str, Any]) -> list[str]:
    scorer, scores, warnings = run.search.scorer, rankings.scores, []
    if not run.is_complete:
        warnings.append("The search was cut short by Stop or the time limit (--time-limit).")
    building = scores.schedules.any(axis=1)
    if building.any() and not scores.clears[building].any():
        index = scores.index[building]
        margin = index - scorer.breakdown
        nearest = margin.min(axis=1).argmax()
        hopeless = (margin < 0).all(axis=0)
        year = int(hopeless.argmax() if hopeless.any() else margin[nearest].argmin())
        reached = index[:, year].max() if hopeless.any() else index[nearest, year]
        warnings.append(
            f"No schedule that builds a line clears the breakdown points. Year {year + 1} binds: the "
            f"{'highest' if hopeless.any() else 'nearest schedule’s'} Malmquist index there is {number(reached, 3)}, "
            "against "
            f"{number(scorer.breakdown[year])}. With every point at "
            f"{number(np.floor(1000 * index.min(axis=1).max()) / 1000)} "
            "or less, one would clear them (--breakdown)."
        )
    if obstacles := scorer.programme.obstacles():
        warnings.append(f"No schedule can hold {counted(len(obstacles), 'line')}: {'; '.join(obstacles)}.")
    if best["net_benefit"] < 0:
        warnings.append("The schedule with the best score costs more than its benefits are worth.")
    if unsettled := sum(not outcome.converged for outcome in scorer.outcomes.values()):
        warnings.append(
            f"{unsettled:,} of {len(scorer.outcomes):,} assignments did not converge, so close scores may be in the "
            "wrong order. Allow more iterations (--max-iterations)."
        )
    return warnings + list(filter(None, [candidate_costs(run.study)[1]]))


def _assumptions(run: Finished) -> list[str]:
    scorer, labels = run.search.scorer, INPUTS | OUTPUTS
    settings = scorer.settings

    def named(names: Any) -> str:
        return listed((labels[name] if name == "co" else labels[name].lower() for name in names), 12)

    reference = (
        f"all {run.reference_size:,} feasible"
        if run.reference_size == run.feasible
        else f"a fixed sample of {run.reference_size:,}"
    )
    sentences = [
        "A schedule's score is the product, over the evaluation years, of its Malmquist index less the breakdown "
        "point. An index above 1 means that the network gives more for what it uses than in the year before.",
        f"Efficiency is measured against {reference} schedules, with {named(settings.inputs)} as inputs and "
        f"{named(settings.outputs)} as outputs. Buses, stations, boardings and revenue are those of "
        f"{'BRT lines' if settings.counted_lines == 'brt' else 'all transit'}.",
        "A line is in service in the year in which its building ends. Money is spent as late as the limits allow.",
        f"Trips {'fall' if settings.growth < 0 else 'grow'} by {percent(abs(settings.growth))} a year until year "
        f"{settings.evaluation_years}.",
        f"Net benefit is travellers' gain at {number(settings.value_of_time)} an hour, "
        f"{number(settings.annualisation)} "
        f"times a year, less building and running costs, discounted at {percent(settings.discount_rate)}. Fares only "
        "move money from riders to the operator, and are left out. So are emissions, safety and the value left at "
        "the end.",
    ]
    if scorer.shifted:
        sentences.append(
            f"Some years have no {named(scorer.shifted)}, so for efficiency each of these is raised by "
            f"{percent(settings.zero_shift)} of its largest value."
        )
    if cost_scale(settings.cost_scale, run.study.info.cost_unit, scorer.programme.limits.cost)[1]:
        sentences.append(
            f"A unit of cost is taken to be {number(scorer.money)} in plain money, going by the costs' size."
        )
    return sentences
