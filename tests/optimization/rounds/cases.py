"""Small invented cases of rounds, and their best plans by trying everything."""

from functools import cache
from itertools import combinations, pairwise, permutations, product

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.optimize import linprog

from wardrop.network.rounds.clock import clock_text
from wardrop.network.study import Study, StudyInfo

BARE = {"start": "00:00", "fixed_cost": 0, "cost_km": 1, "cost_hour": 0}
FREE_ENERGY = {
    "routes": "straight",
    "speed": 60,
    "diesel_price": 0,
    "electricity_price": 0,
    "reserve": 0,
    "compare": False,
}


def rounds_study(stops, depots, fleet, **settings):
    """Places are dicts with x and y in km, which take a minute each. Times are minutes."""

    def layer(rows):
        table = pd.DataFrame(rows)
        clocks = {name: table[name].map(clock_text) for name in ("earliest", "latest") if name in table}
        return gpd.GeoDataFrame(
            table.drop(columns=["x", "y"]).assign(**clocks), geometry=shapely.points(table[["x", "y"]].to_numpy(float))
        )

    study = Study.from_tables(
        StudyInfo(),
        links=pd.DataFrame(),
        stops=layer(stops),
        depots=layer(depots),
        fleet=pd.DataFrame([BARE | one for one in fleet]),
    )
    return study.with_settings("rounds", FREE_ENERGY | settings)


def random_case(seed):
    random = np.random.default_rng(seed)

    def spot():
        return dict(zip("xy", random.uniform(-20, 20, 2).round(1).tolist(), strict=True))

    stops = []
    for number in range(4):
        opens = int(random.integers(0, 150))
        window = {"earliest": opens, "latest": opens + int(random.integers(50, 200))}
        stops.append(
            {"stop": f"S{number}", "amount": int(random.integers(2, 6)), "service_time": 5, **window, **spot()}
        )
    always = {"earliest": 0, "latest": 1000}
    depots = [
        {"place": "D", "kind": "depot", "service_time": 0, "x": 0, "y": 0, **always},
        {"place": "T", "kind": "tip", "service_time": 8, "earliest": 40, "latest": 330, **spot()},
        *(
            {"place": f"C{kw}", "kind": "charger", "service_time": 2, "power": kw, **always, **spot()}
            for kw in (40, 120)
        ),
    ]
    truck = {
        "vehicle": "E",
        "capacity": 9,
        "shift": 6.5,
        "battery": 65,
        "energy_use": 1,
        "fixed_cost": 25,
        "cost_hour": 12,
    }
    return stops, depots, truck


def end_time(way, truck, full):
    """The earliest return along places that start and end at the depot, or None."""
    legs = np.hypot(*np.diff([[place["x"], place["y"]] for place in way], axis=0).T)
    time = load = 0
    charge = truck["battery"]
    for place, leg in zip(way[1:], legs, strict=True):
        time = max(time + leg, place["earliest"])
        charge -= leg * truck["energy_use"]
        load = 0 if place.get("kind") == "tip" else load + place.get("amount", 0)
        if charge < -1e-9 or load > truck["capacity"] or time > min(place["latest"], 60 * truck["shift"]) + 1e-9:
            return None
        time += place["service_time"]
        if place.get("power"):
            time += full * 60 * (truck["battery"] - charge) / place["power"]
            charge = truck["battery"]
    return time if full or not any(place.get("power") for place in way) else partial_plan(way, legs, truck)[0]


def partial_plan(way, legs, truck):
    """The earliest return, and the kWh taken at each place."""
    count = len(way)
    time, taken = np.eye(2 * count).reshape(2, count, -1)
    rows, limits = [], []
    for at, leg in enumerate(legs):
        rows.append(time[at] - time[at + 1] + taken[at] * 60 / (way[at].get("power") or np.inf))
        limits.append(-leg - way[at]["service_time"])
        used = legs[: at + 1].sum() * truck["energy_use"]
        rows += [-taken[: at + 1].sum(axis=0), taken[: at + 2].sum(axis=0)]
        limits += [truck["battery"] - used, used]
    bounds = [(place["earliest"], min(place["latest"], 60 * truck["shift"])) for place in way]
    bounds += [(0, None if place.get("power") else 0) for place in way]
    solved = linprog(time[-1], np.array(rows), limits, bounds=bounds)
    return (solved.fun, solved.x[count:]) if solved.success else (None, None)


def best_cost(stops, depots, truck, full):
    """(stops left out, cost), over every split, order, and choice of up to two chargers and the tip in each gap."""
    depot, tip, *chargers = depots
    gaps = [way for size in range(4) for way in permutations([tip, *chargers], size)]
    per_minute = truck["cost_hour"] / 60

    def km(way):
        return sum(np.hypot(a["x"] - b["x"], a["y"] - b["y"]) for a, b in pairwise(way))

    @cache
    def one_round(group):
        best = np.inf

        def extend(way, left, length, load, since_charge):
            nonlocal best
            for gap, number in product(gaps, left or [None]):
                target = depot if number is None else stops[number]
                carried = (0 if tip in gap else load) + target.get("amount", 0)
                if carried > (0 if number is None else truck["capacity"]) or (tip in gap and not load):
                    continue
                longer, driven = length, since_charge
                for start, end in zip([way[-1], *gap], [*gap, target], strict=True):
                    longer += (leg := km([start, end]))
                    driven = np.inf if driven + leg > truck["battery"] else 0 if end.get("power") else driven + leg
                least = longer + km([target, depot])
                if driven == np.inf or least * (1 + per_minute) >= best:
                    continue
                whole = [*way, *gap, target]
                if number is not None:
                    if end_time(whole, truck | {"battery": 1e9, "energy_use": 0}, True) is not None:
                        extend(whole, left - {number}, longer, carried, driven)
                elif (
                    soonest := end_time(whole, truck | {"energy_use": 0}, True)
                ) is not None and longer + per_minute * soonest < best:
                    end = end_time(whole, truck, full)
                    best = best if end is None else min(best, longer + per_minute * end)

        extend([depot], frozenset(group), 0.0, 0, 0.0)
        return best + truck["fixed_cost"]

    def best_split(left):
        if not left:
            return 0, 0.0
        first, *rest = left
        missed, cost = best_split(rest)
        options = [(missed + 1, cost)]
        for others in (others for size in range(len(rest) + 1) for others in combinations(rest, size)):
            if (own := one_round((first, *others))) < np.inf:
                missed, cost = best_split([one for one in rest if one not in others])
                options.append((missed, cost + own))
        return min(options)

    return best_split(list(range(len(stops))))
