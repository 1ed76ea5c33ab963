"""Solves a stand for each number of bays and level of information, and presents it."""

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.analysis.taxi_stand.model import BEHAVIOURS, INFORMATION, MAX_BAYS, TaxiSettings
from wardrop.analysis.taxi_stand.queues import Joining, Outcome, Stand
from wardrop.assignment.transit.model import TRANSIT
from wardrop.core.columns import Column, text_column
from wardrop.core.errors import InputError
from wardrop.core.progress import Monitor
from wardrop.core.result import Figure, Result, Table
from wardrop.core.views import Chart, Layer, MapClass, MapView
from wardrop.core.wording import counted, listed, number, percent, quoted
from wardrop.network.running import current_run, run_model
from wardrop.network.study import Study

TAXIS_PER_PARTY = 1.2
# More bays are worth building only for this share of the benefit.
WORTHWHILE = 1e-6
CASES = [*((seen, who) for seen in INFORMATION for who in ("own", "best")), ("nothing", "all")]
BAYS = Column(name="bays", label="Bays", digits=0)
BENEFIT = Column(name="benefit", label="Net benefit", unit="money per hour", digits=1)
CASE_COLUMNS = [
    text_column("information", "Passengers see"),
    text_column("behaviour", "Who joins"),
    text_column("rule", "Outcome"),
    Column(name="passenger_wait", label="Party's wait", unit="min", digits=1),
    Column(name="taxi_wait", label="Taxi's wait", unit="min", digits=1),
    Column(name="turned_away", label="Taxis turned away", unit="per hour", digits=1),
    BENEFIT,
    Column(name="best_bays", label="Best bays", digits=0),
]
STAND_LAYER = Layer(
    title="Taxi stand",
    table="stand",
    classes=[MapClass(label="Taxi stand", color="kind 2", marker="square", labelled=True)],
    width=13,
    label_by="station",
    tooltip=["station", "alightings"],
)
ASSUMPTIONS = [
    "Parties and taxis come at random, at steady rates. Boarding takes no time, and nobody gives up once in the queue.",
    "A train's worth of arrivals at once breaks that, and so does a slow kerb. The best number of bays therefore "
    "comes out small: take it as the least.",
    "Net benefit is the trips' worth, less the waits of parties and taxis. A bay, calling a taxi and turning one away "
    "cost nothing.",
]


def run_taxi_stand(study: Study, settings: TaxiSettings, monitor: Monitor) -> Result:
    parties, calls, relied_on = _arrivals(study, settings, monitor)
    stand = _stand(parties, settings)
    curves: dict[tuple[str, str], list[Outcome | None]] = {}
    for case in CASES:
        monitor.step("Trying each number of bays", len(curves) / len(CASES))
        curves[case] = [stand.solve(bays, *case) for bays in range(MAX_BAYS + 1)]
    chosen = CASES[-1] if settings.behaviour == "all" else (settings.information, settings.behaviour)
    best = {case: _best_bays(curve) for case, curve in curves.items()}
    bays = best[chosen] if settings.bays is None else settings.bays
    outcomes = {case: curve[bays or 0] for case, curve in curves.items()}
    if (outcome := outcomes[chosen]) is None or bays is None:
        raise InputError(
            f"{_no_steady_state(stand)} Call more taxis (--called-taxis), or let passengers choose (--behaviour)."
        )
    benefits = {case: one.benefit for case, one in outcomes.items() if one}
    signs = {seen: benefits["queue", "own"] - benefits[seen, "own"] for seen in ("taxis", "nothing")}
    cases = [_case_values(case, one, best[case]) for case, one in outcomes.items()]
    currency = study.info.currency
    shown = min(max(2 * bays, 2 * (best[chosen] or 0), 10), MAX_BAYS)
    curve = pd.DataFrame(
        {
            seen: [one and one.benefit for one in curves[seen, "own" if chosen[1] == "all" else chosen[1]]]
            for seen in INFORMATION
        },
        dtype=float,
    )
    series = [BENEFIT.model_copy(update={"name": seen, "label": label}) for seen, label in INFORMATION.items()]
    tables = {
        "cases": Table(
            title=f"With {counted(bays, 'bay')}", columns=CASE_COLUMNS, data=_case_table(cases), report_rows=len(CASES)
        ),
        "bays": Table(
            title="Benefit by bays", columns=[BAYS, *series], data=curve.head(shown + 1).reset_index(names=BAYS.name)
        ),
    }
    if calls is not None:
        tables["stand"] = Table(
            title="Stand",
            columns=[
                text_column("station", "Station"),
                Column(name="alightings", label="Alightings", unit="persons/h", digits=0),
            ],
            data=calls,
        )
    return Result(
        title="Taxi stand" + f" at {settings.station}" * (calls is not None),
        summary=[
            f"For {number(parties, 1)} parties an hour, the best number of bays is {best[chosen]}. "
            + _waits(bays, outcome),
            f"Net benefit counts the whole worth of the trips. Against a stand with no bays, this one "
            f"{_change(outcome.benefit - (curves[chosen][0] or outcome).benefit, currency)}.",
            f"A sign that shows the queue {_change(signs['taxis'], currency)} where passengers see only whether taxis "
            f"wait, and {_change(signs['nothing'], currency)} where they see nothing.",
        ],
        values={
            **_case_values(chosen, outcome, best[chosen]),
            "bays": bays,
            "parties": parties,
            "sign_worth": signs,
            "cases": cases,
        },
        figures=[
            Figure(label="Bays", value=bays),
            Figure(label="A party waits", value=_or_dash(outcome.passenger_wait), unit="min", digits=1),
            Figure(label="A taxi waits", value=_or_dash(outcome.taxi_wait), unit="min", digits=1),
            Figure(label=BENEFIT.label, value=outcome.benefit, unit=BENEFIT.unit),
        ],
        tables=tables,
        maps=[MapView(name="stand", title="The stand", layers=[STAND_LAYER], in_report=False)] * (calls is not None),
        charts=[
            Chart(
                title="Benefit against bays",
                table="bays",
                x=BAYS,
                series=series,
                y_label=BENEFIT.heading.replace("money", currency or "money"),
            )
        ],
        warnings=[
            *[f"{_no_steady_state(stand)} The figures hold only because some go away."] * (outcomes[CASES[-1]] is None),
            *[f"Benefit still rises at {MAX_BAYS} bays, the most that are tried."] * (best[chosen] == MAX_BAYS),
            *_placeholders(settings, from_station=calls is not None),
        ],
        assumptions=[
            *[
                f"The parties are {percent(settings.share)} of the station's alightings, at "
                f"{number(settings.party_size)} persons each."
            ]
            * (calls is not None),
            f"{number(stand.taxis, 1)} taxis come in an hour, and {number(stand.called_taxis, 1)} while anyone waits.",
            *ASSUMPTIONS,
        ],
        inputs=relied_on,
    )


def _arrivals(
    study: Study, settings: TaxiSettings, monitor: Monitor
) -> tuple[float, gpd.GeoDataFrame | None, dict[str, str]]:
    """The parties per hour; and if they come from a station, its row and the fingerprints of what that rests on."""
    if settings.parties is not None:
        return settings.parties, None, {}
    if settings.station is None:
        raise InputError("Say how many parties want a taxi in an hour (--parties), or name a station (--station).")
    names = study.tables["stations"]["station"].unique()
    if settings.station not in names:
        offered = f"Choose from {listed(map(quoted, names), 8)}." if len(names) else "The study has none."
        raise InputError(f"There is no station {quoted(settings.station)} (--station). {offered}")
    transit = current_run(study, TRANSIT.name) or run_model(TRANSIT, study, {}, monitor)
    calls = transit.table("stations").query("station == @settings.station")
    alightings = float(calls["alightings"].sum())
    if not alightings > 0:
        raise InputError(
            f"Nobody alights at {quoted(settings.station)} in the transit assignment. Run that with the station's "
            f"line open, or give the parties (--parties)."
        )
    stand = calls.head(1)[["station", "geometry"]].assign(alightings=alightings).reset_index(drop=True)
    return alightings * settings.share / settings.party_size, stand, transit.inputs


def _stand(parties: float, settings: TaxiSettings) -> Stand:
    if settings.fare >= settings.trip_value:
        raise InputError("The fare (--fare) is not below the worth of a trip (--trip-value), so nobody would ride.")
    taxis = settings.taxis or min(TAXIS_PER_PARTY * parties, settings.called_taxis or np.inf)
    if (settings.called_taxis or taxis) < taxis:
        raise InputError("Fewer taxis come when called (--called-taxis) than when not (--taxis). Swap the two.")
    money = settings.trip_value, settings.fare, settings.passenger_cost, settings.taxi_cost
    return Stand(parties, taxis, settings.called_taxis or taxis, *money)


def _best_bays(curve: list[Outcome | None]) -> int | None:
    benefits = np.array([one.benefit for one in curve if one])
    return int(np.argmax(benefits >= benefits.max() - WORTHWHILE * abs(benefits.max()))) if benefits.size else None


def _case_values(case: tuple[str, str], outcome: Outcome | None, best_bays: int | None) -> dict[str, object]:
    keys = ("passenger_wait", "taxi_wait", "benefit", "trips", "turned_away", "bays_full")
    return {
        "information": case[0],
        "behaviour": case[1],
        "rule": _rule(outcome.joining) if outcome else "The queue grows without end",
        "share_joining": outcome and outcome.joining.without,
        "queue_limit": outcome and outcome.joining.limit,
        **{key: outcome and getattr(outcome, key) for key in keys},
        "best_bays": best_bays,
    }


def _case_table(cases: list[dict[str, object]]) -> pd.DataFrame:
    table = pd.DataFrame(cases)[[column.name for column in CASE_COLUMNS]]
    table = table.astype({column.name: float for column in CASE_COLUMNS if column.kind == "number"})
    seen = table["information"].map(INFORMATION).where(table["behaviour"] != "all", "Anything")
    return table.assign(information=seen, behaviour=table["behaviour"].map(BEHAVIOURS))


def _rule(joining: Joining) -> str:
    if joining.limit is not None:
        return f"Up to {joining.limit:,} queue"
    if joining.without == 1:
        return "All join"
    return f"{percent(joining.without)} join" + " if no taxi waits" * (joining.with_taxis == 1)


def _waits(bays: int, outcome: Outcome) -> str:
    if outcome.passenger_wait is None or outcome.taxi_wait is None:
        return f"With {counted(bays, 'bay')}, the wait would be too long for anyone to join."
    return (
        f"With {counted(bays, 'bay')}, {number(outcome.trips, 1)} parties an hour get a taxi after "
        f"{number(outcome.passenger_wait, 1)} "
        f"min. A taxi waits {number(outcome.taxi_wait, 1)} min, and {number(outcome.turned_away, 1)} an hour are "
        f"turned away."
    )


def _change(worth: float, currency: str) -> str:
    amount = f"{number(abs(worth), 2)} {currency}".strip()
    return "changes nothing" if abs(worth) < 0.005 else f"{'gains' if worth > 0 else 'loses'} {amount} per hour"


def _or_dash(minutes: float | None) -> float | str:
    return "–" if minutes is None else minutes


def _no_steady_state(stand: Stand) -> str:
    return (
        f"{number(stand.parties, 1)} parties come in an hour, and at most {number(stand.called_taxis, 1)} taxis. If "
        f"all "
        "joined, the queue would grow for as long as that lasts, and no number of bays would help."
    )


def _placeholders(settings: TaxiSettings, *, from_station: bool) -> list[str]:
    fields = TaxiSettings.model_fields
    names = ["taxis", "trip_value", "fare", "passenger_cost", "taxi_cost", *["share"] * from_station]
    usual = [
        str(fields[name].title).lower()
        for name in names
        if name not in settings.model_fields_set or getattr(settings, name) is None
    ]
    return [f"These are Wardrop's placeholders: {listed(usual)}. Put in your own."] * bool(usual)
