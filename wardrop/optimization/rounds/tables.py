"""A plan of rounds as tables, maps and charts."""

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.core.columns import Column, text_column
from wardrop.core.result import Table
from wardrop.core.views import Chart, Layer, MapClass, MapView
from wardrop.core.wording import number
from wardrop.network.rounds import maps
from wardrop.network.rounds.clock import clock_text
from wardrop.network.rounds.schema import CHARGER, STOP, TIP
from wardrop.optimization.rounds.legs import Legs
from wardrop.optimization.rounds.plan import Plan

ROUND = text_column("round", "Round")
NUMBER = Column(name="number", label="No.", digits=0)
KM = Column(name="km", label="Distance", unit="{length}", digits=1)
ROUNDS_PER_CHART = 12
COLORS = 6
MANY_STOPS = 300


class RoundTables:
    """A published case has units of its own, and so no clock, cost or CO2."""

    def __init__(self, plan: Plan, legs: Legs) -> None:
        self.plan = plan
        self.legs = legs
        self.case = plan.case
        self.info = legs.study.info
        self.is_real = self.info.units.kilometres
        self.tonnes = "t" if self.is_real else "load units"
        rounds = plan.by_round
        self.days = rounds["day"].map(self.case.day_name).astype("str")
        self.names = rounds["vehicle"] + (", " + self.days if self.case.days > 1 else "")

    def tables(self, compared: dict[str, Plan]) -> dict[str, Table]:
        tables = {"rounds": self._rounds(), "fleets": self._fleets(compared), "unserved": self._unserved()}
        tables |= {"visits": self._visits(), "places": self._places(compared.get("electric"))}
        return {name: table for name, table in tables.items() if len(table.data) or name in ("rounds", "visits")}

    def maps(self) -> list[MapView]:
        classes = [MapClass(label="Round", color=f"kind {n + 1}", value=str(n)) for n in range(COLORS)]
        lines = Layer(
            title="Rounds",
            table="rounds",
            classes=classes,
            color_by="_color",
            width=2.5,
            label_by="round",
            number_by=NUMBER.name,
            tooltip=["round", "stops", "amount", "km"],
            one_legend_entry=True,
        )
        stops = maps.STOPS.model_copy(
            update={
                "table": "visits",
                "classes": [MapClass(label="Stop", color="node", value=STOP)],
                "color_by": "kind",
                "width": 6 if self.case.stop_count < MANY_STOPS else 3.5,
                "tooltip": ["name", "round", "time", "handled"],
            }
        )
        places = maps.DEPOTS.model_copy(update={"table": "places", "tooltip": ["place", "kind", "calls"]})
        missed = Layer(
            title="Not served",
            table="unserved",
            classes=[MapClass(label="Not served", color="over")],
            width=10,
            tooltip=["stop", "reason"],
        )
        days = list(self.days.unique()) if self.case.days > 1 else []
        by_day = {"frame_by": "day" if days else None}
        layers = [
            # Very many stops would bury the lines.
            stops.model_copy(update={**by_day, "visible": self.case.stop_count < MANY_STOPS}),
            lines.model_copy(update=by_day),
            *[missed] * bool(self.plan.unserved),
            places,
        ]
        whole = MapView(
            name="rounds", title="Collection rounds", layers=layers, frames=days, frame=next(iter(days), "")
        )
        if not self.plan.rounds:
            return [whole]
        by_round = {"frame_by": ROUND.name}
        line = lines.model_copy(
            update={
                **by_round,
                "number_by": None,
                "color_by": None,
                "classes": [MapClass(label="Round", color="kind 1")],
            }
        )
        ordered = stops.model_copy(update={**by_round, "number_by": "order", "width": 6})
        one = MapView(
            name="round",
            title="One round",
            layers=[line, ordered, places],
            frames=list(self.names),
            frame=self.names[0],
            in_report=False,
        )
        return [whole, one]

    def charts(self) -> list[Chart]:
        """Of so many rounds each."""
        time = Column(
            name="_start",
            label="Time of day" if self.info.units.minutes else "Time",
            unit="" if self.info.units.minutes else "time units",
        )
        charts = []
        for first in range(0, len(self.names), ROUNDS_PER_CHART):
            own = list(self.names[first : first + ROUNDS_PER_CHART])
            title = "Each truck's day" + f": rounds {first + 1} to {first + len(own)}" * (
                len(self.names) > ROUNDS_PER_CHART
            )
            charts.append(
                Chart(
                    title=title,
                    table="visits",
                    x=time,
                    series=[],
                    y_label="",
                    kind="truck days",
                    only={"round": own},
                    inches=1.2 + 0.3 * len(own),
                )
            )
        return charts

    def _time(self, minutes: pd.Series) -> pd.Series:
        return minutes.map(lambda time: clock_text(round(time)) if self.info.units.minutes else number(time, 1)).astype(
            "str"
        )

    def _table(self, title: str, columns: list[Column], data: pd.DataFrame, report_rows: int = 0) -> Table:
        kept = [
            *(column.name for column in columns),
            *(name for name in data if name.startswith("_") or name == "geometry"),
        ]
        data = data[kept].reset_index(drop=True)
        data = gpd.GeoDataFrame(data, crs=self.legs.study.crs) if "geometry" in data else data
        return Table(title=title, columns=self.info.columns(columns), data=data, report_rows=report_rows)

    def _rounds(self) -> Table:
        plan = self.plan
        rounds = plan.by_round
        ways = plan.visits.groupby("round")["place"].agg(list)
        data = rounds.assign(
            round=self.names,
            number=rounds.index + 1,
            day=self.days,
            start=self._time(rounds["start"]),
            end=self._time(rounds["end"]),
            _color=(rounds.groupby("day").cumcount() % COLORS).astype("str"),
            geometry=gpd.GeoSeries([self.legs.line(way) for way in ways], crs=self.legs.study.crs),
        )
        counts = {"stops": "Stops", "tips": "Tips", "charges": "Charges"}
        columns = [
            ROUND,
            NUMBER,
            *[text_column("day", "Day")] * (self.case.days > 1),
            text_column("start", "Leaves"),
            text_column("end", "Back"),
        ]
        columns += [
            Column(name=name, label=label, digits=0)
            for name, label in counts.items()
            if name == "stops" or rounds[name].any()
        ]
        columns += [Column(name="amount", label="Collected", unit=self.tonnes, digits=1), KM]
        return self._table("Rounds", columns, data, 100)

    def _visits(self) -> Table:
        visits = self.plan.visits
        trucks = self.case.fleet.iloc[[self.plan.rounds[row].truck for row in visits["round"]]].reset_index(drop=True)
        is_stop = visits["kind"] == STOP
        data = visits.assign(
            round=self.names.to_numpy()[visits["round"]],
            day=self.days.to_numpy()[visits["round"]],
            order=is_stop.groupby(visits["round"]).cumsum().where(is_stop),
            time=self._time(visits["start"]),
            street=self.legs.streets().to_numpy()[visits["place"]],
            handled=visits["handled"].where(visits["handled"] > 0),
            taken=visits["taken"].where(visits["kind"] == CHARGER),
            charge=100 * visits["charge"] / trucks["battery"],
            _arrival=visits["arrival"],
            _start=visits["start"],
            _departure=visits["departure"],
            _load=visits["load"] / trucks["capacity"],
            _charge=visits["charge"] / trucks["battery"],
            _taken=visits["taken"] / trucks["battery"],
            geometry=self.case.places.geometry.to_numpy()[visits["place"]],
        )
        columns = [text_column("name", "Place"), ROUND, *[text_column("day", "Day")] * (self.case.days > 1)]
        columns += [
            Column(name="order", label="No.", digits=0),
            text_column("time", "Time"),
            text_column("kind", "Kind"),
            text_column("street", "Street"),
        ]
        columns += [
            KM,
            Column(name="handled", label="Collect or tip", unit=self.tonnes, digits=2),
            Column(name="load", label="Load", unit=self.tonnes, digits=2),
        ]
        if data["charge"].notna().any():
            energy = "kWh" if self.is_real else "energy units"
            columns += [
                Column(name="taken", label="Charge up", unit=energy, digits=0),
                Column(name="charge", label="Battery", unit="%", digits=0),
            ]
        return self._table("Visits", columns, data)

    def _unserved(self) -> Table:
        stops = self.case.places.iloc[list(self.plan.unserved)]
        data = stops.assign(stop=stops["name"], reason=list(self.plan.unserved.values()))
        columns = [
            text_column("stop", "Stop"),
            text_column("reason", "Reason"),
            Column(name="amount", label="Amount", unit=f"{self.tonnes} per visit"),
        ]
        return self._table("Stops that are not served", columns, data, 40)

    def _places(self, electric: Plan | None) -> Table:
        places = self.case.places.iloc[self.case.stop_count :]

        def use(plan: Plan) -> pd.DataFrame:
            sums = plan.visits.groupby("place").agg(
                calls=("km", "size"), tipped=("handled", "sum"), taken=("taken", "sum")
            )
            return sums.reindex(places.index, fill_value=0)

        is_charger = places["kind"] == CHARGER
        data = places.assign(place=places["name"], **use(self.plan))
        data = data.assign(
            calls=data["calls"].where(places["kind"].isin([TIP, CHARGER])),
            tipped=data["tipped"].where(places["kind"] == TIP),
            taken=data["taken"].where(is_charger),
        )
        energy = "kWh" if self.is_real else "energy units"
        columns = [
            text_column("place", "Place"),
            text_column("kind", "Kind"),
            Column(name="calls", label="Calls", digits=0),
        ]
        columns += [
            Column(name="tipped", label="Tipped", unit=self.tonnes, digits=1),
            Column(name="taken", label="Charged", unit=energy, digits=0),
        ]
        if electric is not None and is_charger.any():
            data["all_electric"] = np.where(is_charger, use(electric)["taken"], np.nan)
            columns.append(Column(name="all_electric", label="Charged, if all are electric", unit=energy, digits=0))
        return self._table("Depots, tips and chargers", columns, data, 40)

    def _fleets(self, compared: dict[str, Plan]) -> Table:
        plans = {"The plan": self.plan, **{f"Only {kind}": plan for kind, plan in compared.items()}} if compared else {}
        columns = [
            text_column("fleet", "Fleet"),
            Column(name="vehicles", label="Trucks", digits=0),
            Column(name="distance", label="Distance", unit="{length}", digits=0),
        ]
        named = {
            "cost": ("Cost", "money"),
            "litres": ("Diesel", "litres"),
            "kwh": ("Electricity", "kWh"),
            "co2": ("CO2", "kg"),
            "charges": ("Charges", ""),
            "unserved": ("Stops left", ""),
        }
        columns += [Column(name=name, label=label, unit=unit, digits=0) for name, (label, unit) in named.items()]
        rows = [{"fleet": name, **plan.totals, "unserved": len(plan.unserved)} for name, plan in plans.items()]
        title = f"Diesel beside electric, per {'day' if self.case.days == 1 else 'week'}"
        return self._table(title, columns, pd.DataFrame(rows, columns=[column.name for column in columns]), 3)
