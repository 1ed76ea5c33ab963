"""A plan of signal priority as tables and a map."""

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.core.columns import Column, text_column
from wardrop.core.result import Table
from wardrop.core.views import Layer, MapClass, MapView
from wardrop.optimization.priority.corridor import RANDOM
from wardrop.optimization.priority.dataset import TIMINGS_SCHEMA
from wardrop.optimization.priority.model import STRATEGIES
from wardrop.optimization.priority.outcome import Outcome
from wardrop.optimization.priority.study_corridor import StudyCorridor

# In person-hours per hour.
NOTICEABLE = 0.05
MAX_BADGES = 15


def _hours(name: str, label: str) -> Column:
    return Column(name=name, label=label, unit="person-h/h", digits=1)


def _seconds(name: str, label: str, digits: int = 0) -> Column:
    return Column(name=name, label=label, unit="s", digits=digits)


SIGNAL_COLUMNS = [
    text_column("junction", "Junction"),
    Column(name="number", label="No.", digits=0),
    _seconds("cycle", "Cycle"),
    _seconds("offset", "Offset"),
    Column(name="calls", label="Priority", unit="calls/h", digits=1),
    _hours("rider_gain", "Riders gain"),
    _hours("driver_loss", "Drivers lose"),
    _hours("net_gain", "Net gain"),
]
GAINS_MAP = MapView(
    name="gains",
    fits_layers=True,
    title="Each junction's gain and loss",
    caption="Against no action. Larger dots gain or lose more. The largest are numbered as in the table of signals.",
    layers=[
        Layer(
            title="The line", table="rides", classes=[MapClass(label="The line", color="kind 1")], width=3, cased=True
        ),
        Layer(
            title="Riders and drivers together",
            table="signals",
            classes=[
                MapClass(label="Lose", color="over", below=-NOTICEABLE),
                MapClass(label="Little change", color="major road", below=NOTICEABLE),
                MapClass(label="Gain", color="chosen"),
            ],
            color_by="net_gain",
            width=18,
            width_by="net_gain",
            label_by="junction",
            number_by="_badge",
            tooltip=[column.name for column in SIGNAL_COLUMNS],
        ),
    ],
)


def rides_of(case: StudyCorridor, outcome: Outcome, base: Outcome) -> gpd.GeoDataFrame:
    """Each ride's mean seconds. Holding back at a station is dwell, as far as the slack for that goes."""
    parts = []
    for place, direction in enumerate(case.directions):
        steps, before = (one.steps[one.steps["direction"] == place] for one in (outcome, base))
        lost, lost_before = (one.groupby("ride")["lost"].sum().to_numpy() for one in (steps, before))
        held = (
            (steps["lost"] * steps["dwells"])
            .clip(upper=case.settings.dwell_slack)
            .groupby(steps["ride"])
            .sum()
            .to_numpy()
        )
        rides = direction.rides
        own = 60 * rides["minutes"].to_numpy()
        today = own if case.settings.times_include_signals else own + lost_before
        running = np.maximum(today + lost - lost_before - held, case.quickest[place])
        dwell = 60 * rides["dwell"].to_numpy() * (rides.index > 0)
        times = {
            "today": today + dwell,
            "running": running,
            "dwell": dwell + held,
            "_own_running": own,
            "_own_dwell": dwell,
        }
        parts.append(
            rides[["from_station", "to_station", "geometry"]].assign(
                line=direction.line["line"], riders=case.riders[place], _direction=place, **times
            )
        )
    return pd.concat(parts, ignore_index=True).to_crs(case.study.crs)


def running_time(rides: pd.DataFrame) -> float:
    """From end to end in minutes, as the mean of the directions."""
    return float((rides["running"] + rides["dwell"]).groupby(rides["_direction"]).sum().mean() / 60)


def rides_table(rides: gpd.GeoDataFrame) -> Table:
    columns = [
        text_column("from_station", "From"),
        text_column("to_station", "To"),
        Column(name="riders", label="Riders", unit="per vehicle", digits=0),
    ]
    columns += [
        _seconds("today", "Dwell and ride, with no action"),
        _seconds("dwell", "Dwell first"),
        _seconds("running", "Ride"),
    ]
    return Table(title="Running and dwell times", columns=columns, data=rides, report_rows=200)


def strategies_table(values: dict[str, dict[str, float]]) -> Table:
    data = pd.DataFrame(values).T.reset_index(names="strategy")
    data[["rider_delay", "car_delay", "person_delay"]] *= 60
    columns = [
        text_column("strategy", "Strategy"),
        Column(name="running_time", label="End to end", unit="min", digits=1),
        _seconds("rider_delay", "A rider's delay", 1),
        _seconds("car_delay", "Car delay per signal", 1),
        _seconds("person_delay", "A person's delay", 1),
        _hours("saving", "Saved by all"),
        Column(name="calls", label="Priority", unit="calls/h", digits=0),
    ]
    data = data.assign(strategy=data["strategy"].map(STRATEGIES))[[column.name for column in columns]]
    return Table(title="The five strategies", columns=columns, data=data, report_rows=len(data))


def signals_table(case: StudyCorridor, outcome: Outcome, base: Outcome) -> Table:
    steps = outcome.steps.assign(
        calls=outcome.steps["calls"] * outcome.steps["per_hour"],
        gain=base.steps["rider_seconds"] - outcome.steps["rider_seconds"],
    )
    sums = steps.groupby("signal")[["calls", "gain", "car_seconds"]].sum().reset_index(drop=True)
    nodes = case.study.nodes.set_index("node_id").geometry
    ids = [one.rows["node_id"].iloc[0] for one in case.junctions]
    data = gpd.GeoDataFrame(
        {
            "junction": [one.name for one in case.junctions],
            "number": sums.index + 1,
            "cycle": [one.signal.cycle for one in case.junctions],
            "offset": np.where(outcome.offsets == RANDOM, np.nan, outcome.offsets),
            "calls": sums["calls"],
            "rider_gain": sums["gain"] / 3600,
            "driver_loss": case.corridor.occupancy * sums["car_seconds"] / 3600,
            "node_id": ids,
        },
        geometry=nodes[ids].array,
    )
    data["net_gain"] = data["rider_gain"] - data["driver_loss"]
    data["_badge"] = data["number"][data["net_gain"].abs().nlargest(MAX_BADGES).index]
    return Table(title="Signals", columns=SIGNAL_COLUMNS, data=data, report_rows=len(data))


def timings_table(case: StudyCorridor) -> Table:
    rows = pd.concat([one.rows[TIMINGS_SCHEMA.names].assign(_is_default=one.is_default) for one in case.junctions])
    return Table(title="Timings used", columns=list(TIMINGS_SCHEMA.columns), data=rows.reset_index(drop=True))
