"""What a way's tags mean for cars, by the definitions in the OpenStreetMap wiki."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from wardrop.network.readers.options import KM_PER_HOUR

Tags = Mapping[str, str]

# From the most particular to the most general; the first that is present decides.
ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
BANNED = {"no", "private", "agricultural", "forestry", "delivery", "customers", "permit", "military", "emergency"}
BANNED |= {"psv", "bus", "official"}
BLOCKING = {"bollard", "block", "bus_trap", "cycle_barrier", "jersey_barrier", "chain", "planter", "debris"}

# "none" is a German motorway, where 130 is advised.
NAMED_SPEEDS = {"none": 130.0, "walk": 6.0}
USUAL_LIMITS = {"urban": 50.0, "rural": 90.0, "trunk": 100.0, "expressway": 100.0, "motorway": 120.0}
USUAL_LIMITS |= {"living_street": 15.0, "bicycle_road": 30.0, "cyclestreet": 30.0}
USUAL_LIMITS |= {
    f"nsl_{kind}": mph * KM_PER_HOUR["mph"] for kind, mph in (("single", 60), ("dual", 70), ("restricted", 30))
}
NATIONAL_LIMITS = {
    "urban": {60: "ru by", 30: "be-bru", 48: "gb uk"},
    "rural": {100: "at de", 80: "ch li dk fi fr nl no", 70: "se be-vlg"},
    "motorway": {130: "at cz de dk fr hu it ro ua", 140: "pl bg", 110: "ru by no", 113: "gb uk"},
}


class Road(NamedTuple):
    """Lanes and speeds are along the way and against it; None where the tags do not say."""

    road_class: str
    name: str
    forward: bool
    backward: bool
    lanes_ab: float | None
    lanes_ba: float | None
    speed_ab: float | None
    speed_ba: float | None

    def turned(self) -> "Road":
        return Road(*self[:2], self.backward, self.forward, self.lanes_ba, self.lanes_ab, self.speed_ba, self.speed_ab)


def is_banned(tags: Tags, suffix: str = "") -> bool:
    value = next((tags[key + suffix] for key in ACCESS_KEYS if key + suffix in tags), "yes")
    return {part.strip() for part in value.split(";")} <= BANNED


def blocks_cars(node: Tags) -> bool:
    return is_banned(node) if any(key in node for key in ACCESS_KEYS) else node.get("barrier") in BLOCKING


def one_way_value(tags: Tags) -> str:
    implied = tags.get("junction") == "roundabout" or tags["highway"] in ("motorway", "motorway_link")
    keys = ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway")
    return next((tags[key].strip().lower() for key in keys if key in tags), "yes" if implied else "no")


def read_road(tags: Tags) -> Road:
    one_way = one_way_value(tags)
    forward = one_way not in ("-1", "reverse") and not is_banned(tags, ":forward")
    backward = one_way not in ("yes", "true", "1") and not is_banned(tags, ":backward")
    general = ("maxspeed", "maxspeed:type", "zone:maxspeed", "source:maxspeed")
    along, against = (
        next(
            (speed for key in (f"maxspeed:{side}", *general) if key in tags and (speed := speed_limit(tags[key]))), None
        )
        for side in ("forward", "backward")
    )
    name = tags.get("name") or tags.get("ref") or ""
    speeds = along if forward else None, against if backward else None
    return Road(tags["highway"], name, forward, backward, *_lanes(tags, forward, backward), *speeds)


def speed_limit(value: str) -> float | None:
    """In km/h. Of several values, as in 50;80 or 50|30, the lowest."""
    return min(filter(None, (_one_limit(part.strip().lower()) for part in re.split(r"[;|]", value))), default=None)


def _one_limit(text: str) -> float | None:
    if found := re.fullmatch(r"([0-9]{1,3}(?:[.,][0-9]+)?) *(mph|knots|km/?h|kph)?", text):
        return float(found[1].replace(",", ".")) * {**KM_PER_HOUR, "knots": 1.852}.get(found[2], 1.0)
    country, _, kind = text.partition(":")
    if zone := re.fullmatch(r"(?:zone:?)?([0-9]{1,3})", kind):
        return float(zone[1]) * (KM_PER_HOUR["mph"] if country in ("gb", "uk", "us") else 1.0)
    national = (
        float(limit) for limit, countries in NATIONAL_LIMITS.get(kind, {}).items() if country in countries.split()
    )
    return next(national, NAMED_SPEEDS.get(text) or USUAL_LIMITS.get(kind))


def _lanes(tags: Tags, forward: bool, backward: bool) -> tuple[float | None, float | None]:
    """`lanes` counts both directions, with turning and bus lanes. An open direction keeps at least one."""

    def count(key: str) -> float | None:
        numbers = [
            float(part) for part in tags.get(key, "").split(";") if re.fullmatch(r" *[0-9]{1,2}(\.[0-9])? *", part)
        ]
        return min(numbers, default=None)

    total, along, against = count("lanes") or None, count("lanes:forward"), count("lanes:backward")
    if total is not None:
        total -= count("lanes:both_ways") or 0
        if along is None and against is None:
            total -= count("lanes:psv") or count("lanes:bus") or 0
            along = against = total / 2 if forward and backward else total
        along, against = (
            total - (against or 0) if along is None else along,
            total - (along or 0) if against is None else against,
        )

    def for_cars(lanes: float | None, side: str, is_open: bool) -> float | None:
        bus = count(f"lanes:psv:{side}") or count(f"lanes:bus:{side}") or 0
        return max(lanes - bus, 1.0) if is_open and lanes is not None else None

    return for_cars(along, "forward", forward), for_cars(against, "backward", backward)
