"""The cheapest way to drive stops in a given order: where to tip, and where and how long to charge.

A label is one way of having come so far. With charging as needed, its charge is still open: it has `CHARGE` at its
`TIME`, and could have up to `MOST` by having stayed longer at its last charger, which gives `RATE` per minute.
"""

from typing import NamedTuple

import numpy as np

from wardrop.core.arrays import Floats, Ints
from wardrop.core.runtime.jit import kernel

COST, TIME, LOAD, CHARGE, MOST, RATE = range(6)
PLACE, PARENT, DEPTH = range(3)
MONEY, KM, MINUTES, TONNES, DUE = range(5)
HOME, CAPACITY, START, END, BATTERY, USE, PER_KM, PER_MINUTE, FIXED = range(9)
# The labels kept at a stop, and at the tips and chargers between two stops.
MAX_LABELS = 40
MAX_BETWEEN = 80
# The tips and chargers in a row, and how many of each kind are tried between two stops.
MAX_DEPTH = 4
MAX_TIPS = 3
MAX_CHARGERS = 4
SLACK = 1e-7
# Breaks ties against a needless call at a tip or charger.
CALL = 3e-7
MARGINS = (0.0, 0.02, 0.1, np.inf)


class Ground(NamedTuple):
    """The places, with the stops first, and a row of `trucks` for each type. A battery is what is above the reserve."""

    km: Floats
    minutes: Floats
    amount: Floats
    service: Floats
    earliest: Floats
    latest: Floats
    rate: Floats
    tips: Ints
    chargers: Ints
    trucks: Floats
    charges_to_full: bool


class Labels(NamedTuple):
    """Room to work in. For each position, `ahead` holds what follows it with no tip, `via_tip` the least that
    follows if the truck tips next, and `emptied` the least if it has just tipped.
    """

    values: Floats
    links: Ints
    fronts: Ints
    ahead: Floats
    via_tip: Floats
    emptied: Floats
    rest: Floats
    nearby: Ints
    detours: Floats


def room_for(stops: int) -> Labels:
    size = (stops + 2) * (MAX_LABELS + MAX_BETWEEN)
    nearby = MAX_TIPS + MAX_CHARGERS
    fronts = np.zeros((3, MAX_BETWEEN), np.int64)
    return Labels(
        np.zeros((size, 6)),
        np.zeros((size, 3), np.int64),
        fronts,
        np.zeros((stops + 2, 5)),
        np.zeros((stops + 2, 3)),
        np.zeros((stops + 2, 3)),
        np.zeros(3),
        np.zeros(nearby, np.int64),
        np.zeros(nearby),
    )


@kernel
def best_label(ground: Ground, truck: int, stops: Ints, count: int, limit: float, labels: Labels) -> int:
    """The last label of the cheapest round, or -1 if none costs less than `limit`.

    It looks first among the rounds that cost little more than a bound, since few labels get that far.
    """
    least = _look_ahead(ground, truck, stops, count, labels)
    if not least < limit or labels.rest[MINUTES] > ground.trucks[truck, END] - ground.trucks[truck, START] + SLACK:
        return -1
    for margin in MARGINS:
        tried = min(least * (1 + margin) + 1e-4, limit) if margin < np.inf else limit
        label = _search(ground, truck, stops, count, tried, labels)
        if label >= 0 or tried == limit:
            return label
    return -1


@kernel
def _look_ahead(ground: Ground, truck: int, stops: Ints, count: int, labels: Labels) -> float:
    """Fills in what must follow each stop, whatever the windows and the battery, and returns the least cost."""
    km, minutes, service = ground.km, ground.minutes, ground.service
    ahead, via_tip, emptied, rest = labels.ahead, labels.via_tip, labels.emptied, labels.rest
    home = int(ground.trucks[truck, HOME])
    per_km = ground.trucks[truck, PER_KM]
    per_minute = ground.trucks[truck, PER_MINUTE]
    for measure in range(3):
        ahead[count, measure] = emptied[count, measure] = 0.0
    ahead[count, TONNES] = 0.0
    ahead[count, DUE] = ground.trucks[truck, END]
    for at in range(count - 1, -1, -1):
        place = stops[at]
        after = stops[at + 1] if at + 1 < count else home
        time = minutes[place, after] + service[after]
        ahead[at, KM] = ahead[at + 1, KM] + km[place, after]
        ahead[at, MINUTES] = ahead[at + 1, MINUTES] + time
        ahead[at, MONEY] = per_km * ahead[at, KM] + per_minute * ahead[at, MINUTES]
        ahead[at, TONNES] = ahead[at + 1, TONNES] + ground.amount[place]
        ahead[at, DUE] = min(ground.latest[place], ahead[at + 1, DUE] - minutes[place, after] - service[place])
        may_go_home = at + 1 == count and (not ground.tips.size or ground.amount[place] == 0)
        for measure in range(3):
            via_tip[at, measure] = ahead[at, measure] if may_go_home else np.inf
        for tip in ground.tips:
            length = km[place, tip] + km[tip, after]
            time = minutes[place, tip] + service[tip] + minutes[tip, after] + service[after]
            if length < np.inf:
                via_tip[at, KM] = min(via_tip[at, KM], length + emptied[at + 1, KM])
                via_tip[at, MINUTES] = min(via_tip[at, MINUTES], time + emptied[at + 1, MINUTES])
                money = per_km * length + per_minute * time + emptied[at + 1, MONEY]
                via_tip[at, MONEY] = min(via_tip[at, MONEY], money)
        _rest(ahead, via_tip, at, count, ground.trucks[truck, CAPACITY] - ground.amount[place], rest)
        for measure in range(3):
            emptied[at, measure] = rest[measure]
    time = minutes[home, stops[0]] + service[stops[0]]
    length = km[home, stops[0]]
    rest[MINUTES] += time
    return float(rest[MONEY] + per_km * length + per_minute * time)


@kernel
def _rest(ahead: Floats, via_tip: Floats, at: int, count: int, room: float, rest: Floats) -> None:
    """The least that follows a stop which a truck leaves with so much room."""
    money = length = time = np.inf
    for last in range(at, count):
        if ahead[at + 1, TONNES] - ahead[last + 1, TONNES] > room + SLACK:
            break
        money = min(money, via_tip[last, MONEY] - ahead[last, MONEY])
        length = min(length, via_tip[last, KM] - ahead[last, KM])
        time = min(time, via_tip[last, MINUTES] - ahead[last, MINUTES])
    rest[MONEY] = money + ahead[at, MONEY]
    rest[KM] = length + ahead[at, KM]
    rest[MINUTES] = time + ahead[at, MINUTES]


@kernel
def _search(ground: Ground, truck: int, stops: Ints, count: int, limit: float, labels: Labels) -> int:
    km, minutes, amount, service, earliest, latest, rates, tips, chargers, trucks, charges_to_full = ground
    values, links, fronts, ahead, via_tip, emptied, rest, nearby, detours = labels
    home = int(trucks[truck, HOME])
    capacity = trucks[truck, CAPACITY]
    per_km = trucks[truck, PER_KM]
    per_minute = trucks[truck, PER_MINUTE]
    battery = trucks[truck, BATTERY]
    quickest = 1e-12
    for charger in chargers:
        quickest = max(quickest, rates[charger])
    values[0, COST] = values[0, LOAD] = values[0, RATE] = 0.0
    values[0, TIME] = trucks[truck, START]
    values[0, CHARGE] = values[0, MOST] = min(battery, 1e30)
    links[0, PLACE] = home
    links[0, PARENT] = -1
    links[0, DEPTH] = 0
    fronts[0, 0] = 0
    here = 1
    free = 1
    last = home
    for at in range(count + 1):
        target = stops[at] if at < count else home
        to_come = ahead[at, TONNES]
        options = _nearest(km, tips, last, target, MAX_TIPS, nearby, detours, 0)
        first_charger = options
        if battery < np.inf:
            options = _nearest(km, chargers, last, target, MAX_CHARGERS, nearby, detours, options)
        between = there = done = 0
        # The labels at the next stop take turns in slots of their own.
        for index in range(MAX_LABELS):
            fronts[2, index] = free + index
        free += MAX_LABELS
        while done < here + between:
            parent = fronts[0, done] if done < here else fronts[1, done - here]
            depth = 0 if done < here else links[parent, DEPTH]
            done += 1
            start = links[parent, PLACE]
            for option in range(-1, options if depth < MAX_DEPTH else 0):
                place = target if option < 0 else nearby[option]
                load = values[parent, LOAD]
                if option < 0:
                    load += amount[place]
                    if load > capacity + SLACK or (at == count and load > 0 and tips.size):
                        continue
                elif option < first_charger:
                    if load == 0 or (to_come > 0 and load + to_come <= capacity):
                        continue
                    load = 0.0
                elif place == start:
                    continue
                cost = values[parent, COST] + per_km * km[start, place] + CALL * (option >= 0)
                used = km[start, place] * trucks[truck, USE]
                charge = values[parent, CHARGE] - used
                most = values[parent, MOST] - used
                rate = values[parent, RATE]
                time = values[parent, TIME] + minutes[start, place]
                if most < -SLACK:
                    continue
                if charge < 0 and rate > 0:
                    time -= charge / rate
                    charge = 0.0
                if time < earliest[place] and place != home:
                    # The wait might as well have been spent charging.
                    charge = min(most, charge + rate * (earliest[place] - time))
                    time = earliest[place]
                due = min(latest[place], ahead[at, DUE] - (minutes[place, target] if option >= 0 else 0.0))
                if time > due + SLACK:
                    continue
                if rate > 0:
                    most = min(most, charge + rate * max(due - time, 0.0))
                time += service[place]
                if option < 0 and at < count:
                    _rest(ahead, via_tip, at, count, capacity - load, rest)
                else:
                    rest[KM] = emptied[at, KM] + km[place, target]
                    rest[MINUTES] = emptied[at, MINUTES] + minutes[place, target]
                    rest[MONEY] = emptied[at, MONEY] + per_km * km[place, target] + per_minute * minutes[place, target]
                charging = max(rest[KM] * trucks[truck, USE] - charge - SLACK, 0.0) / quickest
                least = cost + rest[MONEY] + per_minute * (time + charging - trucks[truck, START])
                if not (least < limit and time + charging + rest[MINUTES] <= trucks[truck, END] + SLACK):
                    continue
                is_charging = option >= first_charger
                # After a quicker charger, it may pay to have taken all that there was time for.
                for has_topped_up in range(1 + (is_charging and rate > rates[place] and most > charge)):
                    new = free
                    values[new, COST] = cost
                    values[new, TIME] = time + (most - charge) / rate if has_topped_up else time
                    values[new, LOAD] = load
                    values[new, CHARGE] = most if has_topped_up else charge
                    values[new, MOST] = battery if is_charging else most
                    values[new, RATE] = rates[place] if is_charging else rate
                    if is_charging and charges_to_full:
                        values[new, TIME] += (battery - charge) / rates[place]
                        values[new, CHARGE] = battery
                        values[new, RATE] = 0.0
                    links[new, PLACE] = place
                    links[new, PARENT] = parent
                    links[new, DEPTH] = depth + 1
                    # Loads that will never need a tip on the way are all alike.
                    left = to_come - amount[place]
                    harmless = capacity - left if left > SLACK else 0.0
                    if option < 0:
                        there = _keep(values, links, fronts[2], there, new, harmless)
                    elif between < MAX_BETWEEN and not _is_beaten(values, links, fronts[1], between, new, harmless):
                        fronts[1, between] = new
                        between += 1
                        free += 1
        if not there:
            return -1
        here = there
        for index in range(here):
            fronts[0, index] = fronts[2, index]
        last = target
    best = -1
    for index in range(here):
        label = fronts[0, index]
        values[label, COST] += per_minute * (values[label, TIME] - trucks[truck, START])
        if values[label, COST] < limit:
            limit = values[label, COST]
            best = label
    return best


@kernel
def _nearest(km: Floats, places: Ints, start: int, end: int, most: int, found: Ints, detours: Floats, size: int) -> int:
    """Adds those of the least detour to the `size` already found."""
    first = size
    for place in places:
        detour = km[start, place] + km[place, end]
        if size < first + most:
            size += 1
        elif detour >= detours[size - 1]:
            continue
        at = size - 1
        while at > first and detours[at - 1] > detour:
            found[at] = found[at - 1]
            detours[at] = detours[at - 1]
            at -= 1
        found[at] = place
        detours[at] = detour
    return size


@kernel
def _beats(values: Floats, one: int, other: int, harmless: float) -> bool:
    lead = values[other, TIME] - values[one, TIME]
    if values[one, COST] > values[other, COST] + SLACK or lead < -SLACK:
        return False
    if values[one, LOAD] > max(values[other, LOAD], harmless) or values[one, MOST] < values[other, MOST] - SLACK:
        return False
    charge = values[one, CHARGE] + values[one, RATE] * max(lead, 0.0) + SLACK
    if charge < values[other, CHARGE]:
        return False
    open_charge = values[other, MOST] - values[other, CHARGE]
    return bool(
        open_charge <= 0 or charge + values[one, RATE] * open_charge / values[other, RATE] >= values[other, MOST]
    )


@kernel
def _is_beaten(values: Floats, links: Ints, front: Ints, size: int, new: int, harmless: float) -> bool:
    for index in range(size):
        if links[front[index], PLACE] == links[new, PLACE] and _beats(values, front[index], new, harmless):
            return True
    return False


@kernel
def _keep(values: Floats, links: Ints, front: Ints, size: int, new: int, harmless: float) -> int:
    """Copies the new label into the front unless one there beats it, and returns the front's new size."""
    for index in range(size):
        if _beats(values, front[index], new, harmless):
            return size
    for index in range(size - 1, -1, -1):
        if _beats(values, new, front[index], harmless):
            size -= 1
            front[index], front[size] = front[size], front[index]
    if size == MAX_LABELS:
        # The dearest makes way, since a late tip or charge is dear, but may be the only way on.
        dearest = 0
        for index in range(size):
            if values[front[index], COST] > values[front[dearest], COST]:
                dearest = index
        size -= 1
        front[dearest], front[size] = front[size], front[dearest]
    for column in range(6):
        values[front[size], column] = values[new, column]
    for column in range(3):
        links[front[size], column] = links[new, column]
    return size + 1
