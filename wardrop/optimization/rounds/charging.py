"""How much a truck takes at each charger of its round."""

import numpy as np
import scipy

from wardrop.network.rounds.schema import CHARGER
from wardrop.optimization.rounds.case import Case

# Beside a minute at the day's end, so that these only break ties.
WEIGHT_OF_KWH = 1e-4


def charges(case: Case, truck: int, places: list[int]) -> tuple[float, ...]:
    vehicle = case.fleet.iloc[truck]
    visited = case.places.iloc[places]
    is_charger = (visited["kind"] == CHARGER).to_numpy()
    if not is_charger.any():
        return (0.0,) * len(places)
    way = [vehicle["home"], *places, vehicle["home"]]
    used = np.cumsum(case.km[way[:-1], way[1:]]) * vehicle["energy_use"]
    if case.settings.charging == "partial":
        return tuple(_as_needed(case, truck, way, used))
    taken = np.zeros(len(places))
    taken[is_charger] = np.diff(used[:-1][is_charger], prepend=0.0)
    return tuple(taken.tolist())


def _as_needed(case: Case, truck: int, way: list[int], used: np.ndarray) -> list[float]:
    """A linear programme for the earliest return. Its unknowns are each visit's start, and then its kWh."""
    vehicle = case.fleet.iloc[truck]
    visits = case.places.iloc[way[1:]]
    count = len(visits)
    is_charger = (visits["kind"] == CHARGER).to_numpy()
    minutes_per_kwh = np.where(is_charger, 60 / visits["power"].where(is_charger, 1.0), 0.0)
    previous = np.eye(count, k=-1)
    gaps = case.minutes[way[:-1], way[1:]] + previous @ visits["service_time"].to_numpy()
    gaps[0] += vehicle["start"]
    none = np.zeros((count, count))
    rows = np.block(
        [[previous - np.eye(count), previous * minutes_per_kwh], [none, -np.tri(count, k=-1)], [none, np.tri(count)]]
    )
    limits = np.concatenate([-gaps, vehicle["battery"] * (1 - case.settings.reserve) - used, used])
    times = zip(visits["earliest"].clip(upper=vehicle["end"]), visits["latest"].clip(upper=vehicle["end"]), strict=True)
    bounds = [*times, *((0, np.inf if charges_here else 0) for charges_here in is_charger)]
    weights = np.append(np.arange(count) == count - 1, np.full(count, WEIGHT_OF_KWH))
    solved = scipy.optimize.linprog(weights, rows, limits + 2e-7, bounds=bounds)
    # With none, the checker refuses the plan.
    return list(np.maximum(solved.x[count:-1], 0.0).tolist()) if solved.success else [0.0] * (count - 1)
