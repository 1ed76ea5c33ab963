"""The sentences that every road model gives: its account of trips, its warnings and its assumptions."""

import numpy as np
import pandas as pd

from wardrop.assignment.problem import AssignmentProblem
from wardrop.assignment.settings import RouteSettings, YearSettings
from wardrop.core.wording import counted, listed, number, percent, quoted
from wardrop.network.junctions.approaches import CYCLE, JunctionControls
from wardrop.network.roads.schema import GIVE_WAY, SIGNALS
from wardrop.network.segments.classes import VehicleClass
from wardrop.network.segments.periods import days_a_year, modelled_time
from wardrop.network.zones.trips import Trips, banned_trip_notes

MAX_LIKELY_LOAD = 2.0


def trip_account(trips: Trips) -> str:
    totals = trips.totals()
    total = sum(totals.values())
    if totals["assigned"] == total:
        return f"All {number(total)} trips are assigned to the network."
    return (
        f"Of {number(total)} trips, {number(totals['assigned'])} are assigned to the network, "
        f"{number(totals['intrazonal'])} stay within their zone and {number(totals['unreachable'])} have no route."
    )


def trip_warnings(traffic: AssignmentProblem, *, is_listed: bool = True) -> list[str]:
    trips = traffic.trips
    lost = trips.totals()["unreachable"]
    if not lost:
        return []
    pairs = np.unique([trips.origin[trips.unreachable], trips.destination[trips.unreachable]], axis=1).shape[1]
    return [
        f"{number(lost)} trips ({percent(lost / trips.trips.sum())}) between "
        f"{counted(pairs, 'pair')} of zones have no route on today's network, and are left out "
        + "of every total. "
        + ('The table "Trips with no route" lists them.' if is_listed else "An assignment lists them."),
        *banned_trip_notes(traffic.study, trips),
    ]


def road_assumptions(traffic: AssignmentProblem, settings: RouteSettings) -> list[str]:
    grown = []
    if isinstance(settings, YearSettings) and settings.year and settings.growth:
        grown.append(
            f"Trips are those of year {settings.year}: {number(settings.growth_factor)} times the study's own."
        )
    return [
        *grown,
        f"Demand is fixed: the same trips are made in {modelled_time(traffic.periods)} however good or bad the "
        "roads are.",
        *_periods(traffic),
        *(_route_choice(traffic, vehicle) for vehicle in traffic.classes),
        _delays(traffic),
        *_junctions(traffic.junctions),
    ]


def is_overloaded_street(links: pd.DataFrame) -> pd.Series:
    """Only named streets count: published test networks are overloaded on purpose."""
    return (links["volume_capacity"] > MAX_LIKELY_LOAD) & (links["name"] != "")


def overload_warnings(links: pd.DataFrame) -> list[str]:
    worst = links[is_overloaded_street(links)].sort_values("volume_capacity")
    if worst.empty:
        return []
    return [
        f"The model puts over {number(MAX_LIKELY_LOAD)} times their capacity on {counted(len(worst), 'link')}, of "
        f"{listed(worst['name'][::-1].unique(), 3)}. No real road carries that. Check their lanes, and the number of "
        "trips, before you trust a project's saving there."
    ]


def yearly_values(traffic: AssignmentProblem, value_of_time: float, annualisation: float) -> str:
    """How time is turned into a year's money, given the values for classes and periods that have none."""
    values = [
        f"{number(vehicle.hour_value(value_of_time))} {traffic.study.info.currency}".strip()
        for vehicle in traffic.classes
    ]
    if len(values) > 1:
        values = [f"{value} for {quoted(one.name)}" for value, one in zip(values, traffic.classes, strict=True)]
    days = zip(days_a_year(traffic.periods, annualisation), traffic.periods, strict=True)
    times = (f"{modelled_time((period,))} {number(count)} times" for count, period in days)
    return f"A vehicle's hour is worth {listed(values, 12)}. A year has {listed(times, 12)}."


def _periods(traffic: AssignmentProblem) -> list[str]:
    periods = traffic.periods
    if len(periods) == 1 and periods[0].hours == periods[0].capacity_factor == 1:
        return []
    lengths = (
        f"{quoted(one.name)} lasts {number(one.hours)} h"
        + f" (with {number(one.capacity_factor)} hours' capacity)" * (one.capacity_factor != one.hours)
        for one in periods
    )
    return [f"{listed(lengths, 12)}. No queue is carried from one period into the next."]


def _route_choice(traffic: AssignmentProblem, vehicle: VehicleClass) -> str:
    units = traffic.study.info.units
    toll_weight, distance_weight = traffic.settings.weights_of(vehicle)
    weighed = ["travel time"]
    if toll_weight:
        weighed.append(f"tolls ({number(toll_weight)} {units.time} a unit)")
    if distance_weight:
        weighed.append(f"distance ({number(distance_weight)} {units.time} per {units.length})")
    ignores_tolls = not toll_weight and bool(traffic.links.toll.any())
    ignored = " Tolls are ignored, because the toll weight is 0." * ignores_tolls
    who = "Drivers choose"
    if len(traffic.classes) > 1 or vehicle.pce != 1:
        size = f"{number(vehicle.pce)} car unit{'s' * (vehicle.pce != 1)}"
        who = f"The class {quoted(vehicle.name)}, of {size} per vehicle, chooses"
    return f"{who} routes by {' plus '.join(weighed)}.{ignored}"


def _delays(traffic: AssignmentProblem) -> str:
    links = traffic.links
    kinds = {"BPR": ~links.is_conical & ~links.is_akcelik, "conical": links.is_conical, "Akçelik": links.is_akcelik}
    used = [name for name, rows in kinds.items() if rows.any()]
    text = f"Link times rise with flow by the {listed(used)} formula{'s' * (len(used) > 1)}."
    if preloaded := (links.preload > 0).sum():
        text += f" The preload on {counted(preloaded, 'link')} slows the traffic, but counts in no flow or total."
    turns = len(traffic.study.tables["turns"])
    if turns:
        text += (
            f" Routes obey the {counted(turns, 'row')} of the turns table, and make no U-turn that it does not allow."
        )
    text += " No turn is banned." * (not turns)
    missing = ["junction delays"] * (not traffic.junctions)
    return f"{text} {listed([*missing, 'queues that block other links']).capitalize()} are not modelled."


def _junctions(junctions: JunctionControls | None) -> list[str]:
    if junctions is None:
        return []
    today = junctions.today
    cluster = junctions.layout.cluster[junctions.layout.head]
    signals, signs = (
        np.unique(cluster[today.is_default & (today.control == kind)]).size for kind in (SIGNALS, GIVE_WAY)
    )
    notes = [
        f"{counted(today.is_controlled.sum(), 'approach', 'approaches')} to junctions have a delay, by the Highway "
        "Capacity Manual's formulas. It depends on the approach's own flow: the traffic that it crosses is assumed "
        "from the road's class."
    ]
    if signals or signs:
        guesses = [f"signals at {counted(signals, 'crossing')} of main roads"] * bool(signals)
        guesses += [f"that the minor road gives way at {counted(signs, 'junction')}"] * bool(signs)
        notes.append(f"Where the network names no control, Wardrop assumes {' and '.join(guesses)}.")
    if untimed := (today.has_signal & ~junctions.is_timed).sum():
        notes.append(
            f"{counted(untimed, 'approach', 'approaches')} to signals lack a cycle or a green share. Wardrop assumes a "
            f"cycle of {CYCLE} s, shared out by road class, and green waves along main roads."
        )
    return notes
