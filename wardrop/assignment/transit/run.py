"""Runs a transit assignment on a study and presents the outcome."""

import time

import numpy as np
import pandas as pd

from wardrop.assignment.engine.threads import thread_count
from wardrop.assignment.road import flow_results
from wardrop.assignment.transit import notes
from wardrop.assignment.transit.crowding.results import with_crowding
from wardrop.assignment.transit.equilibrium import Scenario, Travel, base_travel, pivoted, share_to_fit, solve_travel
from wardrop.assignment.transit.model import SETTLING, TransitSettings
from wardrop.assignment.transit.problem import MultimodalProblem, multimodal_problem
from wardrop.assignment.transit.service import study_service
from wardrop.assignment.transit.tables import LOAD_LAYER, QUIET_LAYER, STATION_LAYER, Ridership
from wardrop.assignment.transit.totals import add_up, road_loads
from wardrop.core.columns import Column
from wardrop.core.errors import InputError
from wardrop.core.progress import Monitor
from wardrop.core.registry import SCHEMAS
from wardrop.core.result import Figure, Result, Table
from wardrop.core.views import Layer, MapClass, MapView
from wardrop.core.wording import counted, listed, number, percent, quoted, rounded
from wardrop.network.study import Study
from wardrop.network.transit.lines import exclusions

LOAD_MAP = MapView(
    name="loads",
    title="Transit loads and boardings",
    caption="Wider bands carry more riders, and larger dots have more boardings.",
    layers=[LOAD_LAYER, QUIET_LAYER, STATION_LAYER],
)
SHARE_LAYER = Layer(
    title="Transit share",
    table="zones",
    classes=[
        MapClass(label="No transit", color="minor road", below=1e-6),
        MapClass(label="under 10%", color="amount 1", below=10),
        MapClass(label="10 to 20%", color="amount 2", below=20),
        MapClass(label="20 to 30%", color="amount 3", below=30),
        MapClass(label="30 to 50%", color="amount 4", below=50),
        MapClass(label="50% and over", color="amount 5"),
    ],
    color_by="transit_share",
    width=12,
    tooltip=["zone_id", "persons", "transit_share"],
)
SHARE_MAP = MapView(
    name="shares", title="Transit share by zone", caption="Of the trips that start there.", layers=[SHARE_LAYER]
)


def run_transit(study: Study, settings: TransitSettings, monitor: Monitor) -> Result:
    service = study_service(study)
    candidates = study.candidates("lines")
    if unknown := [name for name in settings.line if name not in candidates]:
        offered = f"Choose from {listed(map(quoted, candidates), 12)}." if candidates else "The study has none."
        raise InputError(f"{quoted(unknown[0])} is not a candidate line (--line). {offered}")
    built = service.lines["line"].isin(settings.line).to_numpy()
    is_open = built | service.lines["existing"].to_numpy()
    if not is_open.any():
        raise InputError("No line runs today. Choose the candidate lines to open (--line).")
    problem = multimodal_problem(study, service, settings, monitor)
    start = time.perf_counter()
    travel = _solve(problem, Scenario(is_open, settings.growth_factor, settings.transit_penalty), monitor)
    seconds = time.perf_counter() - start
    totals = add_up(problem, travel)
    ridership = Ridership(study, service, problem, travel)
    lines = ridership.lines()
    trips = notes.trip_totals(problem, travel, totals)
    links = flow_results.flow_table(study.links, road_loads(problem, travel))
    history = pd.DataFrame(travel.history, columns=["unsettled", "gap"]).assign(iteration=lambda rows: rows.index + 1)
    chart = SETTLING.model_copy(update={"series": SETTLING.series[: 1 + settings.crowding]})
    unsettled, gap = travel.history[-1]
    reached = f"after {counted(len(history), 'round')}, the share who would still change mode is {unsettled:.1e}"
    reached += f", the crowding gap {gap:.1e}" * settings.crowding + f" and the car gap {travel.road.gap:.1e}"
    warnings = notes.travel_warnings(study, service, problem, travel, totals, lines.data)
    warnings += [
        f"{quoted(one)} and {quoted(other)} exclude each other, but both are open in this run."
        for one, other in exclusions(study)
        if one in settings.line and other in settings.line
    ]
    if not travel.converged:
        cure = "Run it again to the end." if monitor.stopped else "Allow more iterations, or a wider tolerance."
        warnings.insert(0, f"Not converged: {reached}. {cure}")
    parts = {"riding": totals.ride_time, "waiting": totals.wait_time, "walking": totals.walk_time}
    means = {name: minutes / totals.riders if totals.riders else 0.0 for name, minutes in parts.items()}
    boardings = float(lines.data["boardings"].sum())
    result = Result(
        title="Transit assignment" + settings.when,
        summary=[
            notes.trip_account(problem, travel, totals),
            f"A transit trip takes {number(sum(means.values()), 1)} min on average: "
            f"{listed(f'{number(mean, 1)} {name}' for name, mean in means.items())}. Transit joins "
            f"{percent(totals.equity)} of the pairs of zones, and cannot serve {rounded(totals.unserved)} persons.",
            *notes.slowed_lines(lines.data),
            *([f"Open besides today's service: {listed(map(quoted, settings.line), 12)}."] if settings.line else []),
            f"The run {'converged' if travel.converged else 'did not converge'}: {reached}.",
        ],
        values={
            "period": problem.period.name,
            "trips": trips,
            "other_trips": notes.other_trips(problem, travel),
            "transit_share": totals.transit_share,
            "unserved": totals.unserved,
            "boardings": boardings,
            "passenger_km": float(lines.data["passenger_km"].sum()),
            "mean_transit_time": sum(means.values()),
            "total_travel_time": totals.travel_time,
            "transit_penalty": travel.penalty,
            "converged": travel.converged,
            "seconds": seconds,
        },
        figures=[
            Figure(label="Transit share", value=percent(totals.transit_share)),
            Figure(label="Boardings", value=boardings, unit="persons/h"),
            Figure(label="Mean transit trip", value=sum(means.values()), unit="min", digits=1),
            Figure(label="Not served by transit", value=totals.unserved, unit="persons/h"),
        ],
        tables={
            "lines": lines,
            "stations": ridership.stations(),
            "segments": ridership.segments(),
            "loads": ridership.loads(),
            "zones": _zone_shares(study, problem, travel),
            **ridership.unserved(),
            "links": Table(title="Link flows", columns=study.info.columns(flow_results.FLOW_COLUMNS), data=links),
            "convergence": Table(title="Convergence", columns=[SETTLING.x, *SETTLING.series], data=history),
        },
        maps=[LOAD_MAP, SHARE_MAP, flow_results.flow_map("Car traffic")],
        charts=[chart] if len(history) > 1 else [],
        warnings=warnings,
        assumptions=notes.travel_assumptions(study, service, problem, travel.penalty, built),
    )
    return with_crowding(result, service.lines, service.segments["km"][is_open[service.segments["line"]]], settings)


def _solve(problem: MultimodalProblem, scenario: Scenario, monitor: Monitor) -> Travel:
    def report(iteration: int, unsettled: float, gap: float) -> None:
        message = f"Round {iteration}: {percent(unsettled)} would change mode"
        monitor.report(message, iteration=iteration, unsettled=unsettled, gap=gap or np.nan)

    threads = thread_count(problem.settings.threads)
    base = None
    if share_to_fit(problem) is not None or problem.mixed:
        monitor.step("Assigning today's travel")
        base = base_travel(problem, threads, lambda: monitor.stopped)
        if scenario.growth == 1 and (scenario.is_open == problem.existing).all():
            return base
        scenario = pivoted(problem, base, scenario.is_open, scenario.growth)
    monitor.step("Assigning cars and riders")
    return solve_travel(problem, scenario, start=base, threads=threads, halted=lambda: monitor.stopped, on_round=report)


def _zone_shares(study: Study, problem: MultimodalProblem, travel: Travel) -> Table:
    zones = study.zones[["zone_id", "geometry"]]
    origin = problem.travellers.origin
    persons, riders = (pd.Series(np.bincount(origin, part, len(zones))) for part in (travel.persons, travel.riders))
    columns = [
        SCHEMAS["zones"].column("zone_id"),
        Column(name="persons", label="Trips leaving", unit="persons/h", digits=0),
        Column(name="transit_share", label="Transit share", unit="%", digits=1),
    ]
    data = zones.assign(persons=persons, transit_share=100 * riders / persons)
    return Table(title="Mode share by zone", columns=columns, data=data)
