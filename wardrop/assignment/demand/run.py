"""Builds a study's demand with a doubly constrained gravity model."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from wardrop.assignment.demand.gravity import Distribution, distribute
from wardrop.assignment.demand.model import DemandSettings
from wardrop.assignment.engine.warm_up import load_kernels
from wardrop.assignment.problem import AssignmentProblem
from wardrop.core.arrays import Floats
from wardrop.core.columns import Column
from wardrop.core.errors import InputError
from wardrop.core.progress import Monitor
from wardrop.core.registry import SCHEMAS
from wardrop.core.result import Figure, Result, Table
from wardrop.core.views import Chart
from wardrop.core.wording import counted, number, percent
from wardrop.network.geometry import local_crs, point_array, project
from wardrop.network.roads.topology import zone_nodes
from wardrop.network.segments.demand_edits import MODELLED, with_modelled_trips
from wardrop.network.segments.names import UNNAMED, Segment, default_name, is_divided, segment_words
from wardrop.network.segments.totals import chosen_segment, segment_hours, trips_unit
from wardrop.network.study import Study
from wardrop.network.zones.zoning import STREET_KM

LENGTHS = Chart(
    title="Trip lengths",
    table="lengths",
    x=Column(name="length", label="Trip length", unit="{length}"),
    series=[Column(name="share", label="Share of trips", unit="%", digits=1)],
    y_label="Share of trips (%)",
)
# The steepest deterrence tried, as a multiple of one over the mean time.
STEEPEST = 40
NO_EXTERNALS = (
    "None comes from outside the area, so roads near its edge will look too empty. External stations add those."
)


def run_demand(study: Study, settings: DemandSettings, monitor: Monitor) -> Result:
    if len(study.zones) - len(study.tables["externals"]) < 2:
        raise InputError("The study needs zones first. Import some (--zones), or have them made (--generate-zones).")
    if _is_by_purpose(study, settings):
        # The one gravity model is quick, and should not wait for these imports.
        from wardrop.assignment.demand.by_purpose import run_by_purpose

        return run_by_purpose(study, settings, monitor)
    return _run_gravity(study, settings, monitor)


def _is_by_purpose(study: Study, settings: DemandSettings) -> bool:
    """Unless it is asked for, any setting of the one gravity model chooses that."""
    if settings.fit or settings.purposes or settings.by_purpose is not None:
        return settings.by_purpose is not False
    return bool(study.row_counts("purposes", "externals")) and not (settings.trips or settings.gravity_flags)


def _run_gravity(study: Study, settings: DemandSettings, monitor: Monitor) -> Result:
    zones = study.zones
    units = study.info.units
    homes, jobs, warnings = _sizes(zones)
    if len(study.tables["externals"]):
        warnings.append(
            "The external stations get no trips from one gravity model, but only by purpose (--by-purpose)."
        )
    if settings.trips is None and not zones["population"].sum() > 0:
        raise InputError("The zones have no population to apply a trip rate to. Give the number of trips (--trips).")
    segment = {**UNNAMED, **chosen_segment(study, settings.vehicle_class, settings.period)}
    hours = segment_hours(study, segment)
    total = settings.trips or settings.trip_rate * hours * zones["population"].sum()
    load_kernels(monitor, "skims")
    monitor.step("Finding times between zones")
    time, length, has_route = _separations(study, intrazonal=settings.intrazonal)
    last: list[Distribution] = []

    def spread(deterrence: float) -> Distribution:
        monitor.step(f"Distributing trips with a deterrence of {deterrence:.4f}")
        last[:] = [
            distribute(total * homes / homes.sum(), jobs, time, deterrence, last[0].column_factors if last else None)
        ]
        return last[0]

    def mean(measure: Floats, trips: Floats) -> float:
        return float(np.sum(trips * np.nan_to_num(measure, posinf=0.0)) / trips.sum())

    deterrence = settings.deterrence
    if not spread(0.0).trips.any():
        raise InputError("All people and jobs are in one zone, so no trip leaves it. Use more zones.")
    if target := settings.mean_length or settings.mean_time:
        measure, unit = (length, units.length) if settings.mean_length else (time, units.time)
        longest = mean(measure, last[0].trips)
        high = 1 / max(mean(time, last[0].trips), 1e-9)
        steepest = STEEPEST * high
        while (shortest := mean(measure, spread(high).trips)) > target and high < steepest:
            high *= 2
        if not shortest <= target <= longest:
            limit = f"at most {number(longest)}" if target > longest else f"no less than about {number(shortest)}"
            raise InputError(f"A mean of {number(target)} {unit} is out of reach: these zones give {limit} {unit}.")
        deterrence = brentq(lambda trial: mean(measure, spread(trial).trips) - target, 0, high, rtol=1e-6)
    made = spread(deterrence)
    trips = made.trips
    made_total = float(made.trips.sum())
    if (stranded := float(trips[~has_route].sum())) > 0:
        warnings.append(
            f"{number(stranded)} trips ({percent(stranded / total)}) are between zones that no route joins. An "
            "assignment lists them."
        )
    if made.misplaced > 1e-4 * total or made_total < total * (1 - 1e-9):
        warnings.append(
            f"The totals cannot all be met, because one zone has most of both homes and jobs: {number(made.misplaced)} "
            f"trips end elsewhere, and {number(total - made_total)} are not made. Allow trips within zones "
            "(--intrazonal)."
        )
    origin, destination = np.nonzero(trips)
    ids = zones["zone_id"].array
    demand = pd.DataFrame(
        {"origin": ids.take(origin), "destination": ids.take(destination), "trips": trips[origin, destination]}
    )
    shares, edges = np.histogram(length[origin, destination], 30, weights=100 * demand["trips"] / made_total)
    means = {"mean_length": mean(length, trips), "mean_time": mean(time, trips)}
    chart = study.info.chart(LENGTHS)
    source = "as given" if settings.trips else f"at {number(settings.trip_rate)} a resident{' per hour' * (hours != 1)}"
    summary = (
        f"{number(made_total)} trips {_segment_words(study, segment)} were made between "
        f"{counted(len(zones), 'zone')}, with a mean length of {number(means['mean_length'], 1)} {units.length}. "
        f"{MODELLED}"
    )
    changed = with_modelled_trips(study, segment, demand, summary)
    return Result(
        title="Gravity model of demand",
        summary=[summary, *[NO_EXTERNALS] * study.tables["externals"].empty],
        values={"trips": made_total, "pairs": len(demand), "deterrence": deterrence, "unreachable": stranded, **means}
        | {"purposes": {}, "external_trips": 0.0, "through_trips": 0.0},
        figures=[
            Figure(label="Trips", value=made_total, unit=trips_unit(study, segment)),
            Figure(label="Mean trip length", value=means["mean_length"], unit=units.length, digits=1),
            Figure(label="Mean free-flow time", value=means["mean_time"], unit=units.time, digits=1),
            Figure(label="Deterrence", value=deterrence, unit=f"per {units.time}", digits=3),
        ],
        tables={
            "demand": changed.described("demand"),
            "lengths": Table(
                title=chart.title,
                columns=[chart.x, *chart.series],
                data=pd.DataFrame({"length": (edges[1:] + edges[:-1]) / 2, "share": shares}),
            ),
        },
        charts=[chart],
        warnings=warnings,
        assumptions=[
            f"Trips ({source}) leave zones in proportion to population and arrive in proportion to jobs, as in a "
            "morning peak.",
            f"They fall off as exp(-{deterrence:.4g} × free-flow time), which is "
            + ("fitted to the mean that was given." if target else "not fitted to any survey."),
        ],
        makes=["demand"],
        findings=[finding for finding in changed.findings if finding.kind in SCHEMAS["demand"].findings],
        # The other classes and periods are handed back as they were, so they must not change meanwhile.
        inputs={"demand": study.fingerprint("demand")} if is_divided(study) else {},
    )


def _segment_words(study: Study, segment: Segment) -> str:
    if is_divided(study):
        return f"of {segment_words({column: name or default_name(study, column) for column, name in segment.items()})}"
    hours = segment_hours(study, segment)
    return "per hour" if hours == 1 else f"in {counted(hours, 'hour')}"


def _sizes(zones: pd.DataFrame) -> tuple[Floats, Floats, list[str]]:
    """What sends trips and what draws them, with a stand-in for either that is missing."""
    known = {
        name: zones[name].fillna(0.0).to_numpy(float) for name in ("population", "jobs", STREET_KM) if name in zones
    }
    if any((values < 0).any() for values in known.values()):
        raise InputError("The zones table has a negative population or number of jobs. Correct it.")
    known = {name: values for name, values in known.items() if values.sum() > 0}
    if not known:
        raise InputError(
            "The zones have no population or jobs. Import zones that do (--zones), or type them in the table."
        )
    stand_in = next(iter(known))
    words = "the length of their streets" if stand_in == STREET_KM else f"their {stand_in}"
    warnings = [
        f"The zones have no {name}, so {words} stands in. Use real figures before deciding anything."
        for name in ("population", "jobs")
        if name not in known
    ]
    return known.get("population", known[stand_in]), known.get("jobs", known[stand_in]), warnings


def _separations(study: Study, *, intrazonal: bool) -> tuple[Floats, Floats, np.ndarray]:
    """Free-flow times and lengths between zones, and which pairs have a route.

    A pair with none gets an estimate from the straight line, so that its trips are made and then reported.
    """
    time, length = AssignmentProblem(study).free_flow_skims()
    has_route = np.isfinite(time)
    if not has_route.all():
        points = project(point_array(study.nodes.geometry)[zone_nodes(study)], study.crs, local_crs(study.nodes))
        straight = np.hypot(*(points[:, None, axis] - points[:, axis] for axis in (0, 1)))
        if not straight[has_route].any():
            raise InputError("No route joins any two zones. Check the import's findings on islands and directions.")
        for measure in (time, length):
            measure[~has_route] = straight[~has_route] * measure[has_route].sum() / straight[has_route].sum()
    for measure in (time, length):
        np.fill_diagonal(measure, np.inf)
        np.fill_diagonal(measure, measure.min(axis=1) / 2 if intrazonal else np.inf)
    return time, length, has_route
