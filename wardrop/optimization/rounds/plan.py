"""A checked plan of rounds, and its totals."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from wardrop.network.rounds.schema import CHARGER, STOP, TIP
from wardrop.optimization.rounds.case import Case, Round
from wardrop.optimization.rounds.checker import Visit, drive

# Burning a litre of diesel.
DIESEL_CO2_KG = 2.68


@dataclass(frozen=True)
class Plan:
    """`unserved` has each such stop's reason."""

    case: Case
    rounds: list[Round]
    unserved: dict[int, str]
    was_cut_short: bool

    def within(self, case: Case) -> "Plan | None":
        """The same rounds for another fleet, if that has the trucks and no stop is left out."""
        rows = {name: row for row, name in enumerate(case.fleet["vehicle"])}
        if self.unserved or any(
            name not in rows or count > case.fleet["count"][rows[name]] for name, count in self.trucks.items()
        ):
            return None
        names = self.case.fleet["vehicle"]
        return replace(self, case=case, rounds=[replace(one, truck=rows[names[one.truck]]) for one in self.rounds])

    @cached_property
    def visits(self) -> pd.DataFrame:
        """With each one's round, which counts from 0, and its place's name and kind."""
        rows = [(number, *visit) for number, one in enumerate(self.rounds) for visit in drive(self.case, one)[0]]
        visits = (
            pd.DataFrame(rows, columns=["round", *Visit._fields]).astype(float).astype({"round": int, "place": int})
        )
        return visits.join(pd.DataFrame(self.case.places[["name", "kind"]]), on="place")

    @cached_property
    def by_round(self) -> pd.DataFrame:
        visits = self.visits
        trucks = self.case.fleet.iloc[[one.truck for one in self.rounds]].reset_index(drop=True)
        is_kind = {kind: visits["kind"] == kind for kind in (STOP, TIP, CHARGER)}
        counted = visits.assign(
            stops=is_kind[STOP], tips=is_kind[TIP], charges=is_kind[CHARGER], amount=visits["handled"] * is_kind[STOP]
        )
        table = counted.groupby("round")[["stops", "tips", "charges", "amount", "km"]].sum().reset_index(drop=True)
        table = table.assign(type=trucks["vehicle"], day=[one.day for one in self.rounds], start=trucks["start"])
        table["end"] = visits.groupby("round")["arrival"].last()
        table["litres"] = table["km"] * trucks["fuel_use"]
        table["kwh"] = table["km"] * trucks["energy_use"]
        table["cost"] = table["km"] * trucks["per_km"] + (table["end"] - table["start"]) / 60 * trucks["cost_hour"]
        return table.assign(vehicle=table["type"] + " " + (table.groupby(["type", "day"]).cumcount() + 1).astype("str"))

    @cached_property
    def trucks(self) -> dict[str, int]:
        """Of each type, the most that are out on any day."""
        out = self.by_round.groupby(["type", "day"], sort=False).size()
        return {str(name): int(count) for name, count in out.groupby("type", sort=False).max().items()}

    @cached_property
    def totals(self) -> dict[str, float]:
        """Over all the days."""
        sums = {name: float(self.by_round[name].sum()) for name in ("km", "amount", "litres", "kwh", "cost", "charges")}
        fixed = self.case.fleet.set_index("vehicle")["fixed_cost"]
        return {
            "vehicles": sum(self.trucks.values()),
            "distance": sums["km"],
            "cost": sums["cost"]
            + self.case.days * float(np.sum([fixed[name] * count for name, count in self.trucks.items()])),
            "collected": sums["amount"],
            "litres": sums["litres"],
            "kwh": sums["kwh"],
            "co2": DIESEL_CO2_KG * sums["litres"] + self.case.settings.grid_co2 * sums["kwh"],
            "charges": int(sums["charges"]),
        }

    @property
    def rank(self) -> tuple[float, ...]:
        measures = {"cost": ["cost"], "distance": ["distance"], "vehicles": ["vehicles", "distance"]}
        return len(self.unserved), *(self.totals[name] for name in measures[self.case.settings.objective])
