"""Drives a plan, visit by visit, and says what is wrong with it. It shares no code with the search."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from wardrop.network.rounds.schema import CHARGER, DEPOT, STOP, TIP
from wardrop.optimization.rounds.case import WEEKDAYS, WORKING_WEEK, Case, Round

TOLERANCE = 1e-4


class Visit(NamedTuple):
    """`km` is from the visit before. `load` and `charge` are on leaving, and `handled` is collected or tipped."""

    place: int
    km: float
    arrival: float
    start: float
    departure: float
    handled: float
    load: float
    taken: float
    charge: float


def drive(case: Case, one: Round) -> tuple[list[Visit], list[str]]:
    """The visits from depot to depot, and the faults."""
    truck = case.fleet.iloc[one.truck]
    places = case.places.iloc[[*one.places, truck["home"]]]
    has_tips = (case.places["kind"] == TIP).any()
    is_electric = truck["battery"] > 0
    visits = [
        Visit(truck["home"], 0.0, truck["start"], truck["start"], truck["start"], 0.0, 0.0, 0.0, truck["battery"])
    ]
    faults = []
    for place, taken in zip(places.itertuples(), [*one.charges, 0.0], strict=True):
        last = visits[-1]
        km = case.km[last.place, place.Index]
        arrival = last.departure + case.minutes[last.place, place.Index]
        start = max(arrival, place.earliest)
        charge = last.charge - km * truck["energy_use"]
        if place.kind == CHARGER and is_electric and case.settings.charging == "full":
            taken = truck["battery"] - charge
        is_emptied = place.kind == TIP or (place.kind == DEPOT and not has_tips)
        load = 0.0 if is_emptied else last.load + place.amount
        departure = start + place.service_time + (60 * taken / place.power if taken and place.kind == CHARGER else 0.0)
        wrongs = {
            "no road leads there": not arrival < float("inf"),
            "it comes too late": start > place.latest + TOLERANCE,
            "it is overloaded": load > truck["capacity"] + TOLERANCE,
            "its charge is below the reserve": charge < case.settings.reserve * truck["battery"] - TOLERANCE,
            "its battery is overfull": charge + taken > truck["battery"] + TOLERANCE,
            "it cannot charge there": taken < 0 or (taken > 0 and not (place.kind == CHARGER and is_electric)),
            "it calls at a depot on its way": place.kind == DEPOT and len(visits) <= len(one.places),
            "it comes home loaded": place.kind == DEPOT and load > TOLERANCE,
            "its shift is over": place.kind == DEPOT and arrival > truck["end"] + TOLERANCE,
        }
        faults += [f"At {place.name}, {wrong}." for wrong, is_so in wrongs.items() if is_so]
        visits.append(
            Visit(place.Index, km, arrival, start, departure, abs(load - last.load), load, taken, charge + taken)
        )
    return visits, faults


def plan_faults(case: Case, rounds: Sequence[Round], unserved: Collection[int]) -> list[str]:
    faults = [fault for one in rounds for fault in drive(case, one)[1]]
    for (truck, day), count in Counter((one.truck, one.day) for one in rounds).items():
        if count > case.fleet["count"][truck] or not 0 <= day < case.days:
            faults.append(f"On day {day + 1}, there are not {count} trucks of the type {case.fleet['vehicle'][truck]}.")
    served = defaultdict(list)
    for one in rounds:
        for place in one.places:
            served[place].append(one.day)
    for stop in case.places[case.places["kind"] == STOP].itertuples():
        days = sorted(served[stop.Index])
        wanted = 0 if stop.Index in unserved else stop.visits
        if len(days) != wanted or len(set(days)) != wanted:
            faults.append(f"{stop.name} has {len(days)} visits, and should have {wanted} on different days.")
        elif wanted > 1 and _unevenness(days, case.days) > min(
            _unevenness(other, case.days) for other in combinations(range(case.days), wanted)
        ):
            faults.append(f"The visits to {stop.name} are not evenly spread.")
    return faults


def _unevenness(days: Sequence[int], working_days: int) -> int:
    cycle = len(WEEKDAYS) if working_days >= WORKING_WEEK else working_days
    return sum((later - day) ** 2 for day, later in pairwise([*days, days[0] + cycle]))
