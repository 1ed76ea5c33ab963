"""Ruin and recreate over a whole week: strings of stops are taken out, and put back on their best days.

It follows the string removals of Christiaens and Vanden Berghe (2020).
"""

from typing import NamedTuple

import numpy as np

from wardrop.core.arrays import Flags, Floats, Ints
from wardrop.core.runtime.jit import kernel
from wardrop.optimization.rounds.kernels.round_cost import (
    CAPACITY,
    COST,
    END,
    FIXED,
    HOME,
    PER_KM,
    PER_MINUTE,
    SLACK,
    START,
    TIME,
    Ground,
    Labels,
    best_label,
)

MEAN_REMOVED = 10
MAX_STRING = 10
# With so few stops, every position is tried in full.
FEW_STOPS = 12
MAX_TRIES = 30
MAX_FAILURES = 3
MAX_SUCCESSES = 3
MAX_PUT_BACK = 60
SWITCH_SHARE = 0.04


class Week(NamedTuple):
    """A plan. Each row of `stops` is a slot for one round, of which the first `size` are in use."""

    stops: Ints
    size: Ints
    cost: Floats
    back_at: Floats
    is_left_out: Flags


class Rules(NamedTuple):
    """`truck` and `day` are each slot's. `patterns` has, for each stop, the sets of days that suit it, as bits.

    `most` is how many of each type may be used, and `misses` how often each stop has been left out.
    """

    truck: Ints
    day: Ints
    days: int
    patterns: Ints
    neighbours: Ints
    most: Ints
    penalty: float
    misses: Floats
    random: np.ndarray


@kernel
def _draw(state: np.ndarray) -> float:
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float((state[0] >> np.uint64(11)) / 9007199254740992.0)


@kernel
def copy_week(source: Week, target: Week) -> None:
    for slot in range(source.size.size):
        target.size[slot] = source.size[slot]
        target.cost[slot] = source.cost[slot]
        target.back_at[slot] = source.back_at[slot]
        for at in range(source.size[slot]):
            target.stops[slot, at] = source.stops[slot, at]
    for stop in range(source.is_left_out.size):
        target.is_left_out[stop] = source.is_left_out[stop]


@kernel
def trucks_out(rules: Rules, week: Week) -> Ints:
    """By type and day, with the most of any day in a last column."""
    out = np.zeros((rules.most.size, rules.days + 1), np.int64)
    for slot in range(week.size.size):
        if week.size[slot]:
            truck = rules.truck[slot]
            out[truck, rules.day[slot]] += 1
            out[truck, rules.days] = max(out[truck, rules.days], out[truck, rules.day[slot]])
    return out


@kernel
def week_cost(ground: Ground, rules: Rules, week: Week) -> float:
    out = trucks_out(rules, week)
    cost = 0.0
    for slot in range(week.size.size):
        cost += week.cost[slot]
    for truck in range(rules.most.size):
        cost += out[truck, rules.days] * ground.trucks[truck, FIXED]
    for stop in range(week.is_left_out.size):
        cost += rules.penalty * week.is_left_out[stop]
    return cost


@kernel
def settle(ground: Ground, rules: Rules, week: Week, changed: Flags, labels: Labels) -> None:
    """Takes the stops that are left out off all their days, and prices the changed rounds.

    A round that cannot be driven loses its last stop until it can.
    """
    is_settled = False
    while not is_settled:
        is_settled = True
        for slot in range(week.size.size):
            size = 0
            for at in range(week.size[slot]):
                if not week.is_left_out[week.stops[slot, at]]:
                    week.stops[slot, size] = week.stops[slot, at]
                    size += 1
            if size == week.size[slot] and not changed[slot]:
                continue
            changed[slot] = False
            week.cost[slot] = 0.0
            while size:
                label = best_label(ground, rules.truck[slot], week.stops[slot], size, np.inf, labels)
                if label >= 0:
                    week.cost[slot] = labels.values[label, COST]
                    week.back_at[slot] = labels.values[label, TIME]
                    break
                size -= 1
                week.is_left_out[week.stops[slot, size]] = True
                is_settled = False
            week.size[slot] = size


@kernel
def _ruin(rules: Rules, week: Week) -> None:
    count = week.is_left_out.size
    day = int(_draw(rules.random) * rules.days)
    is_one_day = _draw(rules.random) < 0.3
    slot_of = np.full(count, -1)
    place_of = np.zeros(count, np.int64)
    visits = rounds = 0
    for slot in range(week.size.size):
        visits += week.size[slot]
        rounds += week.size[slot] > 0
        for at in range(week.size[slot] if rules.day[slot] == day or not is_one_day else 0):
            stop = week.stops[slot, at]
            if slot_of[stop] < 0 or _draw(rules.random) < 0.5:
                slot_of[stop] = slot
                place_of[stop] = at
    longest = min(MAX_STRING, max(visits / max(rounds, 1), 2.0))
    strings = 1 + int(_draw(rules.random) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    is_ruined = np.zeros(week.size.size, np.bool_)
    for stop in rules.neighbours[int(_draw(rules.random) * count)]:
        slot = slot_of[stop]
        if slot < 0 or is_ruined[slot] or not strings:
            continue
        is_ruined[slot] = True
        strings -= 1
        size = week.size[slot]
        length = min(1 + int(_draw(rules.random) * min(size, longest + 1)), size)
        spared = int(_draw(rules.random) * (size - length + 1)) if length > 1 and _draw(rules.random) < 0.4 else 0
        span = length + spared
        first = min(max(place_of[stop] - int(_draw(rules.random) * span), 0), size - span)
        gap = first + 1 + int(_draw(rules.random) * (length - 1))
        for at in range(first, first + span):
            if not gap <= at < gap + spared:
                week.is_left_out[week.stops[slot, at]] = True


@kernel
def _switch_truck(rules: Rules, week: Week, changed: Flags) -> None:
    """On each day, one round goes from one type of truck to another."""
    old = int(_draw(rules.random) * rules.most.size)
    new = (old + 1 + int(_draw(rules.random) * (rules.most.size - 1))) % rules.most.size
    out = trucks_out(rules, week)
    for day in range(rules.days):
        source = target = -1
        wanted = int(_draw(rules.random) * out[old, day])
        for slot in range(week.size.size):
            if rules.day[slot] == day and rules.truck[slot] == new and not week.size[slot]:
                target = slot
            elif rules.day[slot] == day and rules.truck[slot] == old and week.size[slot]:
                source = slot if wanted == 0 else source
                wanted -= 1
        if source >= 0 and target >= 0 and out[new, day] < rules.most[new]:
            for at in range(week.size[source]):
                week.stops[target, at] = week.stops[source, at]
            week.size[target] = week.size[source]
            week.size[source] = 0
            changed[source] = changed[target] = True


@kernel
def _likely_places(ground: Ground, rules: Rules, week: Week, stop: int, day: int, found: Floats, due: Floats) -> int:
    """Rows of a guess at the added cost, a slot and a position. They ignore tips and chargers."""
    km = ground.km
    minutes = ground.minutes
    service = ground.service
    is_small = week.is_left_out.size <= FEW_STOPS
    blink = 0.15 if is_small else 0.01
    count = 0
    for slot in range(week.size.size):
        size = week.size[slot]
        if rules.day[slot] != day or not size:
            continue
        truck = rules.truck[slot]
        home = int(ground.trucks[truck, HOME])
        load = ground.amount[stop]
        due[size] = ground.trucks[truck, END]
        after = home
        for at in range(size - 1, -1, -1):
            place = week.stops[slot, at]
            due[at] = min(ground.latest[place], due[at + 1] - minutes[place, after] - service[place])
            load += ground.amount[place]
            after = place
        if load > ground.trucks[truck, CAPACITY] + SLACK and not ground.tips.size:
            continue
        time = ground.trucks[truck, START]
        spare = 1.02 * (due[size] - time) - (week.back_at[slot] - time)
        first = count
        before = home
        for at in range(size + 1):
            after = week.stops[slot, at] if at < size else home
            start = max(time + minutes[before, stop], ground.earliest[stop])
            is_in_time = (
                start <= ground.latest[stop] + SLACK and start + service[stop] + minutes[stop, after] <= due[at] + SLACK
            )
            if is_in_time and _draw(rules.random) > blink:
                found[count, 0] = km[before, stop] + km[stop, after] - km[before, after]
                found[count, 1] = slot
                found[count, 2] = at
                found[count, 3] = minutes[before, stop] + service[stop] + minutes[stop, after] - minutes[before, after]
                count += 1
            time += minutes[before, after]
            spare += max(ground.earliest[after] - time, 0.0)
            time = max(time, ground.earliest[after]) + service[after]
            before = after
        for row in range(first, count):
            guess = ground.trucks[truck, PER_KM] * found[row, 0] + ground.trucks[truck, PER_MINUTE] * found[row, 3]
            found[row, 0] = -1.0 if is_small else np.inf if found[row, 3] > spare else guess
    return count


@kernel
def put_back(ground: Ground, rules: Rules, week: Week, order: Ints, labels: Labels) -> None:
    """Each of these stops goes where it adds least. One that fits nowhere stays left out."""
    count = week.is_left_out.size
    found = np.empty((count + week.size.size, 4))
    due = np.empty(count + 1)
    trial = np.empty(count + 1, np.int64)
    failures = np.zeros(week.size.size, np.int64)
    # By day: the added cost, the slot, the position, and the round's new cost and time back.
    best = np.empty((rules.days, 5))
    for stop in order:
        out = trucks_out(rules, week)
        only_type = (
            int(_draw(rules.random) * rules.most.size) if _draw(rules.random) < 0.1 and order.size < count else -1
        )
        for day in range(rules.days):
            best[day, 0] = np.inf
            trial[0] = stop
            offered = -1
            for slot in range(week.size.size):
                failures[slot] = 0
                truck = rules.truck[slot]
                if (
                    rules.day[slot] != day
                    or week.size[slot]
                    or truck == offered
                    or out[truck, day] >= rules.most[truck]
                ):
                    continue
                offered = truck
                label = best_label(ground, truck, trial, 1, np.inf, labels)
                if label >= 0:
                    added = labels.values[label, COST] + ground.trucks[truck, FIXED] * (
                        out[truck, day] == out[truck, rules.days]
                    )
                    # Now and then a new round goes to a type that is dear for one stop, and may be cheap for many.
                    added *= 2.0 if only_type >= 0 and truck != only_type else 1.0
                    _note(best, day, added, slot, 0, labels.values[label])
            rows = _likely_places(ground, rules, week, stop, day, found, due)
            successes = 0
            for _ in range(MAX_TRIES):
                row = -1
                for other in range(rows):
                    is_open = failures[int(found[other, 1])] < MAX_FAILURES or count <= FEW_STOPS
                    if is_open and found[other, 0] < (best[day, 0] - SLACK if row < 0 else found[row, 0]):
                        row = other
                if row < 0 or (successes == MAX_SUCCESSES and count > FEW_STOPS):
                    break
                found[row, 0] = np.inf
                slot = int(found[row, 1])
                position = int(found[row, 2])
                size = week.size[slot]
                for at in range(size):
                    trial[at + (at >= position)] = week.stops[slot, at]
                trial[position] = stop
                label = best_label(ground, rules.truck[slot], trial, size + 1, week.cost[slot] + best[day, 0], labels)
                failures[slot] += label < 0
                if label >= 0:
                    successes += 1
                    _note(best, day, labels.values[label, COST] - week.cost[slot], slot, position, labels.values[label])
        least = np.inf
        chosen = 0
        for pattern in rules.patterns[stop]:
            added = 0.0 if pattern else np.inf
            for day in range(rules.days):
                added += best[day, 0] if pattern >> day & 1 else 0.0
            # A little noise lets a stop try days that suit it only once its neighbours follow.
            added += abs(added) * 0.1 * _draw(rules.random)
            if added < least:
                least = added
                chosen = pattern
        for day in range(rules.days):
            if chosen >> day & 1:
                slot = int(best[day, 1])
                position = int(best[day, 2])
                for at in range(week.size[slot], position, -1):
                    week.stops[slot, at] = week.stops[slot, at - 1]
                week.stops[slot, position] = stop
                week.size[slot] += 1
                week.cost[slot] = best[day, 3]
                week.back_at[slot] = best[day, 4]
                week.is_left_out[stop] = False


@kernel
def _note(best: Floats, day: int, added: float, slot: int, position: int, label: Floats) -> None:
    if added < best[day, 0]:
        best[day, 0] = added
        best[day, 1] = slot
        best[day, 2] = position
        best[day, 3] = label[COST]
        best[day, 4] = label[TIME]


@kernel
def _return_order(ground: Ground, rules: Rules, week: Week) -> Ints:
    """At random, or the heaviest, farthest or nearest first."""
    way = _draw(rules.random)
    home = int(ground.trucks[0, HOME])
    order = np.empty(week.is_left_out.size, np.int64)
    keys = np.empty(order.size)
    waiting = 0
    for stop in range(order.size):
        waiting += week.is_left_out[stop]
    count = 0
    for stop in range(order.size):
        if week.is_left_out[stop] and rules.patterns[stop, 0] and _draw(rules.random) * waiting < MAX_PUT_BACK:
            key = _draw(rules.random)
            if way > 0.4:
                key = 1e-6 * key + (
                    -ground.amount[stop] if way < 0.7 else ground.km[home, stop] * (-1 if way < 0.9 else 1)
                )
            at = count
            while at and keys[at - 1] > key:
                keys[at] = keys[at - 1]
                order[at] = order[at - 1]
                at -= 1
            keys[at] = key
            order[at] = stop
            count += 1
    return order[:count]


@kernel
def rebuild(
    ground: Ground, rules: Rules, now: Week, trial: Week, best: Week, labels: Labels, times: int, heat: float
) -> None:
    """Simulated annealing. With a negative `heat` it seeks only room for the stops that are left out most often."""
    changed = np.zeros(now.size.size, np.bool_)
    cost = week_cost(ground, rules, now)
    least = week_cost(ground, rules, best)
    for _ in range(times):
        copy_week(now, trial)
        if rules.most.size > 1 and _draw(rules.random) < SWITCH_SHARE:
            _switch_truck(rules, trial, changed)
        _ruin(rules, trial)
        settle(ground, rules, trial, changed, labels)
        put_back(ground, rules, trial, _return_order(ground, rules, trial), labels)
        new_cost = week_cost(ground, rules, trial)
        is_taken = new_cost < cost - heat * np.log(_draw(rules.random))
        if heat < 0:
            more = more_missed = 0.0
            for stop in range(now.is_left_out.size):
                change = int(trial.is_left_out[stop]) - int(now.is_left_out[stop])
                more += change
                more_missed += change * rules.misses[stop]
                rules.misses[stop] += now.is_left_out[stop]
            is_taken = more < 0 or more_missed <= 0
        if is_taken:
            copy_week(trial, now)
            cost = new_cost
        if new_cost < least - SLACK:
            copy_week(trial, best)
            least = new_cost
