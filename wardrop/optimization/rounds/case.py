"""What a plan of rounds must satisfy, with every empty cell filled in."""

from dataclasses import dataclass, replace
from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.core.arrays import Floats
from wardrop.core.errors import InputError
from wardrop.core.wording import counted, listed, number, quoted
from wardrop.network.rounds import schema
from wardrop.network.rounds.clock import clock_minutes, clock_text
from wardrop.network.rounds.edits import usual_fleet
from wardrop.network.rounds.schema import CHARGER, DEPOT, STOP, TIP
from wardrop.network.study import Study
from wardrop.optimization.rounds.model import RoundSettings

WORKING_WEEK = 5
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MAX_TYPES = 30
MAX_FACILITIES = 500


@dataclass(frozen=True)
class Case:
    """`places` has the stops first. A truck's `home` is a row of it, and times are minutes after midnight."""

    places: gpd.GeoDataFrame
    fleet: pd.DataFrame
    km: Floats
    minutes: Floats
    days: int
    settings: RoundSettings

    @property
    def stop_count(self) -> int:
        return int((self.places["kind"] == STOP).sum())

    def with_only(self, *, electric: bool) -> "Case":
        return replace(self, fleet=self.fleet[self.fleet["battery"].notna() == electric].reset_index(drop=True))

    def unlimited(self) -> "Case":
        return replace(self, fleet=self.fleet.assign(count=np.inf))

    def day_name(self, day: int) -> str:
        return WEEKDAYS[day] if self.days >= WORKING_WEEK else f"Day {day + 1}"


@dataclass(frozen=True)
class Round:
    """`places` are those between leaving the depot and coming back. `charges` are the kWh taken at each."""

    truck: int
    day: int
    places: tuple[int, ...]
    charges: tuple[float, ...]


def day_patterns(visits: int, days: int) -> list[tuple[int, ...]]:
    """The most evenly spaced. From five days on, the weekend counts in the spacing."""
    cycle = len(WEEKDAYS) if days >= WORKING_WEEK else days
    unevenness = {
        chosen: (np.diff([*chosen, chosen[0] + cycle]) ** 2).sum() for chosen in combinations(range(days), visits)
    }
    return [chosen for chosen, value in unevenness.items() if value == min(unevenness.values())]


class Inputs:
    """`notes` tell the defaults that were taken, and `placeholders` those of the fleet."""

    def __init__(self, study: Study, settings: RoundSettings) -> None:
        self.study = study
        self.settings = settings
        self.notes: list[str] = []
        self.placeholders: list[str] = []
        self.places = self._places()
        self.fleet = self._fleet()
        self.days = self._days()

    def _places(self) -> gpd.GeoDataFrame:
        stops = self.study.table("stops")[[*schema.ROUND_SCHEMAS["stops"].names, "geometry"]]
        depots = self.study.table("depots")[[*schema.ROUND_SCHEMAS["depots"].names, "geometry"]]
        if not (depots["kind"] == DEPOT).any():
            raise InputError("The study has no depot. Click one on the map, or import it (--depots).")
        if len(stops) > schema.MAX_STOPS or len(depots) > MAX_FACILITIES:
            raise InputError(
                f"Rounds take up to {schema.MAX_STOPS:,} stops, and {MAX_FACILITIES} depots, tips and chargers. Plan "
                f"one district at a time."
            )
        if (shared := depots["place"][depots["place"].isin(stops["stop"])]).size:
            raise InputError(f"{quoted(shared.iloc[0])} names both a stop and a depot, tip or charger. Rename one.")
        usual = schema.MINUTES_PER_STOP + schema.MINUTES_PER_TONNE * stops["amount"]
        if missing := stops["service_time"].isna().sum():
            rule = f"{number(schema.MINUTES_PER_STOP)} min, plus {number(schema.MINUTES_PER_TONNE)} min per tonne"
            self.notes.append(f"A stop with no service time takes {rule} ({counted(missing, 'stop')}).")
        stops = stops.assign(kind=STOP, service_time=stops["service_time"].fillna(usual))
        is_tip = depots["kind"] == TIP
        if depots["service_time"][is_tip].isna().any():
            self.notes.append(f"Tipping takes {number(schema.TIPPING_MINUTES)} min where no time is given.")
        times = depots["service_time"].fillna(schema.TIPPING_MINUTES * is_tip).where(depots["kind"] != DEPOT, 0.0)
        also_chargers = depots[(depots["kind"] != CHARGER) & (depots["power"] > 0)].assign(
            kind=CHARGER, service_time=0.0
        )
        others = pd.concat([depots.assign(service_time=times), also_chargers]).rename(columns={"place": "name"})
        places = pd.concat([stops.rename(columns={"stop": "name"}), others], ignore_index=True)
        return places.assign(
            amount=places["amount"].fillna(0.0),
            earliest=np.nan_to_num(clock_minutes(places["earliest"]), nan=-np.inf),
            latest=np.nan_to_num(clock_minutes(places["latest"]), nan=np.inf),
        )

    def _fleet(self) -> pd.DataFrame:
        fleet = self.study.table("fleet")
        if fleet.empty:
            fleet = usual_fleet()
            self.placeholders.append("trucks")
        if (kind := self.settings.trucks) != "any":
            fleet = fleet[fleet["battery"].notna() == (kind == "electric")]
        fleet = fleet[fleet["count"] != 0].reset_index(drop=True)[schema.ROUND_SCHEMAS["fleet"].names]
        if fleet.empty:
            raise InputError(
                f"The fleet has no {'' if kind == 'any' else kind + ' '}truck available. Add one to its table."
            )
        if len(fleet) > MAX_TYPES:
            raise InputError(
                f"The fleet has {len(fleet)} types, and rounds take {MAX_TYPES}. Give like trucks one row, with a "
                f"count."
            )
        is_electric = fleet["battery"].notna()
        for column, usual in schema.FLEET_DEFAULTS.items():
            applies = {"fuel_use": ~is_electric, "energy_use": is_electric}.get(column, pd.Series(True, fleet.index))
            if (fleet[column].isna() & applies).any():
                own = schema.ROUND_SCHEMAS["fleet"].column(column)
                self.placeholders.append(f"{own.label.lower()} ({number(usual)} {self.study.info.fill(own.unit)})")
            fleet[column] = fleet[column].fillna(usual).where(applies, 0.0)
        fleet["home"] = self._homes(fleet)
        energy = fleet["fuel_use"] * self.settings.diesel_price + fleet["energy_use"] * self.settings.electricity_price
        return fleet.assign(
            count=fleet["count"].fillna(np.inf), per_km=fleet["cost_km"] + energy, **self._shifts(fleet)
        )

    def _homes(self, fleet: pd.DataFrame) -> pd.Series:
        depots = self.places["name"][self.places["kind"] == DEPOT]
        if len(depots) > 1 and (fleet["depot"] == "").any():
            self.notes.append(f"Trucks that name no depot start at {quoted(depots.iloc[0])}.")
        homes = fleet["depot"].replace("", depots.iloc[0]).map(pd.Series(depots.index, depots))
        if homes.isna().any():
            truck = fleet[homes.isna()].iloc[0]
            raise InputError(
                f"The fleet table, {quoted(truck['vehicle'])}: {quoted(truck['depot'])} is not a depot. Choose from "
                f"{listed(map(quoted, depots))}."
            )
        return homes.astype(int)

    def _shifts(self, fleet: pd.DataFrame) -> dict[str, Floats]:
        opens, closes = (self.places[column].to_numpy()[fleet["home"]] for column in ("earliest", "latest"))
        start = np.fmax(clock_minutes(fleet["start"]), opens)
        if np.isinf(start).any():
            stops = self.places[self.places["kind"] == STOP]
            # An hour's start on the first window that closes.
            usual = max(min(schema.SHIFT_START, stops["latest"].min() - 60), 0.0)
            start = np.where(np.isinf(start), usual, start)
            self.notes.append(f"Shifts with no start begin at {clock_text(usual)}.")
        end = np.fmin(start + 60 * fleet["shift"].to_numpy(), closes)
        if np.isinf(end).any() and self.study.info.units.minutes:
            end = np.where(np.isinf(end), start + 60 * schema.SHIFT_HOURS, end)
            self.notes.append(f"Shifts with no length last {number(schema.SHIFT_HOURS)} hours.")
        return {"start": start, "end": end}

    def _days(self) -> int:
        visits = self.places["visits"]
        most = int(visits.fillna(1).max())
        days = self.settings.days or (max(WORKING_WEEK, most) if visits.notna().any() else 1)
        if most > days:
            name = self.places["name"][visits.idxmax()]
            raise InputError(
                f"{quoted(name)} has {most} visits, in {counted(days, 'working day')}. Plan more days (--days)."
            )
        if days > 1 and (missing := visits[self.places["kind"] == STOP].isna().sum()):
            self.notes.append(f"A stop with no number of visits gets one ({counted(missing, 'stop')}).")
        self.places["visits"] = visits.fillna(1).astype(int)
        return days
