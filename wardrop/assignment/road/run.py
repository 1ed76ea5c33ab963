"""Runs an assignment on a study and presents the outcome."""

import time
from dataclasses import replace

import numpy as np
import pandas as pd

from wardrop.assignment.engine.equilibrium import Equilibrium, StoppingRule
from wardrop.assignment.engine.threads import thread_count
from wardrop.assignment.engine.warm_up import load_kernels
from wardrop.assignment.loads import Loads
from wardrop.assignment.problem import AssignmentProblem
from wardrop.assignment.road import flow_results, junction_results, notes
from wardrop.assignment.road.count_fit import with_count_fit
from wardrop.assignment.road.model import ALGORITHMS, CONVERGENCE, AssignSettings
from wardrop.assignment.road.segment_results import SegmentTotals, link_segments, segment_keys
from wardrop.core.columns import Column
from wardrop.core.progress import Monitor
from wardrop.core.result import Figure, Result, Table
from wardrop.core.wording import counted, number, percent
from wardrop.network.segments.periods import period_named, study_periods
from wardrop.network.study import Study
from wardrop.network.zones.schema import ZONE_PAIR

# With more zones than this, a table of all pairs would dwarf the study.
FULL_SKIM_ZONES = 2000
SKIM_COLUMNS = [
    flow_results.TIME,
    Column(name="distance", label="Distance", unit="{length}", digits=2),
    Column(name="cost", label="Route cost", unit="{time}", digits=2),
]


def run_assignment(study: Study, settings: AssignSettings, monitor: Monitor) -> Result:
    monitor.report("Preparing the network")
    period = period_named(study_periods(study), settings.period) if settings.period else None
    problem = AssignmentProblem(study, settings, growth=settings.growth_factor, period=period)
    units = study.info.units
    monitor.step("Loading the engine")
    algorithm = problem.usual_algorithm if settings.algorithm == "auto" else settings.algorithm
    load_kernels(monitor, algorithm, *["skims"] * settings.skims)
    equilibrium, seconds = _solve(problem, algorithm, settings, monitor)
    loads = problem.loads(equilibrium)
    total_time = loads.total_time
    distance = loads.total_distance
    segments = SegmentTotals(problem, loads)
    by_segment = link_segments(loads)
    links = flow_results.flow_table(study.links, loads, **by_segment.values)
    columns = study.info.columns(flow_results.flow_columns(loads, *by_segment.columns))
    junctions = junction_results.junction_table(problem, loads)
    tables = {
        "links": Table(title="Link flows", columns=columns, data=links),
        **segments.tables(),
        "busiest": flow_results.busiest_table(study, loads),
        **({"junctions": junctions} if junctions else {}),
        **flow_results.unreachable_table(study, problem.trips),
        "convergence": flow_results.convergence_table(equilibrium.gaps),
    }
    if equilibrium.paths or equilibrium.bushes:
        tables["turns"] = junction_results.turn_table(study, loads, problem.turning_flows(equilibrium))
    warnings = notes.trip_warnings(problem)
    if settings.principle == "system" and len({vehicle.pce for vehicle in problem.classes}) > 1:
        warnings.append(
            "This system optimum counts each vehicle's time by its car units. The totals count vehicles, so they are "
            "not the least possible."
        )
    if settings.skims and not monitor.stopped:
        monitor.report("Finding skims")
        # The routes and the skims of a city would not fit in a gigabyte together.
        equilibrium = replace(equilibrium, paths=None, bushes=None)
        tables["skims"] = _skims(problem, loads)

    converged = equilibrium.gap <= settings.gap
    totals = problem.trips.totals()
    reached = f"relative gap is {equilibrium.gap:.1e} after {counted(len(equilibrium.gaps), 'iteration')}"
    if not converged:
        cure = "Run it again to the end." if monitor.stopped else "Allow more iterations, or use gradient projection."
        warnings.insert(0, f"Not converged: the {reached}, above the target of {settings.gap:g}. {cure}")
    warnings += notes.overload_warnings(links)
    overloaded = int((links["volume_capacity"] > 1).sum())
    mean_time = total_time / totals["assigned"] if totals["assigned"] else 0.0
    result = Result(
        title="Traffic assignment"
        + " at system optimum" * (settings.principle == "system")
        + (f", {period.name}" if period else "")
        + settings.when,
        summary=[
            notes.trip_account(problem.trips),
            f"They spend {study.info.hours(total_time)} on the road, {number(mean_time, 1)} "
            f"{units.time} per trip. Traffic exceeds capacity on {overloaded:,} of {counted(len(links), 'link')}.",
            *_speed_and_year(problem, loads, segments),
            f"The run {'converged' if converged else 'did not converge'}: its {reached}.",
        ],
        values={
            "relative_gap": equilibrium.gap,
            "converged": converged,
            "iterations": len(equilibrium.gaps),
            "objective": problem.objective(equilibrium),
            "total_travel_time": total_time,
            "total_distance": distance,
            "trips": totals,
            **segments.values(),
            "seconds": seconds,
        },
        figures=[
            Figure(label="Total travel time", value=units.total(total_time), unit=units.total_time),
            Figure(label="Mean trip time", value=mean_time, unit=units.time, digits=1),
            Figure(label="Total distance", value=distance, unit=f"vehicle-{units.length}"),
            Figure(label="Links over capacity", value=overloaded),
        ],
        tables=tables,
        maps=[
            flow_results.flow_map("Traffic and congestion", periods=problem.periods),
            *[junction_results.DELAY_MAP] * bool(junctions),
            *by_segment.maps,
        ],
        charts=[CONVERGENCE],
        warnings=warnings,
        assumptions=notes.road_assumptions(problem, settings),
    )
    return with_count_fit(result, study, loads)


def _solve(
    problem: AssignmentProblem, algorithm: str, settings: AssignSettings, monitor: Monitor
) -> tuple[Equilibrium, float]:
    gaps: list[float] = []

    def keep_going(gap: float) -> bool:
        gaps.append(gap)
        done = np.log(max(min(gaps), settings.gap)) / np.log(settings.gap)
        message = f"{ALGORITHMS[algorithm]}, iteration {len(gaps)}: gap {gap:.1e}"
        monitor.report(message, float(done), iteration=len(gaps), relative_gap=gap)
        return not monitor.stopped

    stopping_rule = StoppingRule(settings.gap, settings.max_iterations, thread_count(settings.threads), keep_going)
    problem.prepare()
    start = time.perf_counter()
    equilibrium = problem.solve(stopping_rule, principle=settings.principle, algorithm=algorithm)
    return equilibrium, time.perf_counter() - start


def _speed_and_year(problem: AssignmentProblem, loads: Loads, segments: SegmentTotals) -> list[str]:
    info = problem.study.info
    sentences = []
    if problem.junctions and loads.total_time:
        waiting = (loads.vehicles.sum(axis=1) * loads.junction_delay).sum()
        text = f"Junctions take {percent(waiting / loads.total_time)} of that time."
        speed = f" The mean speed is {number(60 * loads.total_distance / loads.total_time, 1)} km/h."
        sentences.append(text + speed * info.units.kilometres)
    if segments.yearly_time is not None:
        sentences.append(f"In a year, that comes to {info.hours(segments.yearly_time)}.")
    return sentences


def _skims(problem: AssignmentProblem, loads: Loads) -> Table:
    """The first columns are the cars' in the first period. Every other class and period with trips has its own."""
    study = problem.study
    zones = len(study.zones)
    rows = problem.demand_rows
    layers = np.unique(problem.period_of_row[rows] * len(problem.classes) + problem.class_of_row[rows])
    others = [divmod(layer, len(problem.classes)) for layer in layers.tolist() if layer != problem.cars]
    is_full = zones**2 * (1 + len(others)) <= FULL_SKIM_ZONES**2
    with_trips = problem.trips.origin[rows] * zones + problem.trips.destination[rows]
    origin, destination = np.divmod(np.arange(zones**2) if is_full else np.unique(with_trips), zones)
    ids = study.zones["zone_id"].array
    data = pd.DataFrame({"origin": ids.take(origin), "destination": ids.take(destination)})
    columns = list(ZONE_PAIR)
    period_keys, class_keys = segment_keys(loads)
    for place, (period, vehicle) in enumerate([(0, problem.cars), *others]):
        segment = [(period_keys[period], problem.periods[period].name)] * (len(period_keys) > 1)
        segment += [(class_keys[vehicle], problem.classes[vehicle].name)] * (len(class_keys) > 1)
        skims = problem.skims(loads, period, vehicle, (origin, destination))
        for column, values in zip(SKIM_COLUMNS, skims, strict=True):
            name = "_".join([column.name, *(key for key, _ in segment if place)])
            label = ", ".join([column.label, *(words for _, words in segment)])
            columns.append(column.model_copy(update={"name": name, "label": label}))
            data[name] = np.where(np.isinf(values), np.nan, values)
    title = "Skims" if is_full else "Skims (pairs with trips)"
    return Table(title=title, columns=study.info.columns(columns), data=data)
