"""Demand by purpose, as it is presented, with the tables that the study takes over."""

from collections import defaultdict

import numpy as np
import pandas as pd

from wardrop.assignment.demand.externals import day_shares
from wardrop.assignment.demand.feedback import SETTLED, FeedbackOutcome, with_matrices
from wardrop.assignment.demand.model import DemandSettings
from wardrop.assignment.demand.purposes import TERMINAL_TIME, USUAL_DETERRENCE
from wardrop.assignment.demand.trip_model import ALL_RATES, THROUGH, Factors, Knob, TripModel
from wardrop.core.columns import Column, text_column
from wardrop.core.registry import SCHEMAS
from wardrop.core.result import Figure, Result, Table
from wardrop.core.views import Chart
from wardrop.core.wording import counted, listed, number, percent, rounded
from wardrop.network.purposes.schema import EXTERNAL, PURPOSE
from wardrop.network.purposes.sums import format_sum, parse_sum
from wardrop.network.segments.demand_edits import MODELLED
from wardrop.network.segments.periods import modelled_time, study_periods
from wardrop.network.segments.totals import trips_unit
from wardrop.network.study import Study

TRIPS = Column(name="trips", label="Trips", unit="vehicles", digits=0)
TOTAL_COLUMNS = [
    PURPOSE,
    TRIPS,
    Column(name="mean_length", label="Mean length", unit="{length}", digits=1),
    Column(name="within_zone", label="Within one zone", unit="%", digits=1),
]
FACTOR_COLUMNS = [text_column("value", "Value"), Column(name="factor", label="Multiplied by", digits=2)]
KNOB_WORDS = {
    ALL_RATES: "All trip rates",
    Knob("rate", EXTERNAL): "The stations' guessed volumes",
    Knob("rate", THROUGH): "The stations' guessed through shares",
}
BY_PURPOSE = Chart(title="Trips by purpose", table="totals", x=PURPOSE, series=[TRIPS], y_label="Vehicles", kind="bars")
FEEDBACK = Chart(
    title="Feedback of congestion",
    table="feedback",
    x=Column(name="round", label="Round", digits=0),
    series=[Column(name="moved", label="Trips that would move", unit="%", digits=2)],
    y_label="Trips that would move (%)",
    in_annex=True,
)
READ_TABLES = ("classes", "periods", "turns", "purposes", "externals")


def purpose_result(
    given: Study,
    study: Study,
    model: TripModel,
    settings: DemandSettings,
    outcome: FeedbackOutcome,
    warnings: list[str],
    notes: list[str],
) -> Result:
    """The `study` is the `given` one with the purposes and periods that the run used."""
    info = study.info
    totals = _totals(outcome)
    by_name = totals.set_index("purpose")
    trips = float(totals["trips"].sum())
    external, through = (
        float(by_name["trips"].get(name, 0.0)) if model.stations else 0.0 for name in (EXTERNAL, THROUGH)
    )
    mean_length = float(totals["trips"] @ totals["mean_length"]) / trips
    summary = [
        f"{rounded(trips)} trips in {modelled_time(study_periods(study))} were made for "
        f"{counted(len(model.purposes), 'purpose')}, with a mean length of {number(mean_length, 1)} "
        f"{info.units.length}. {MODELLED}",
        *[f"Of these, {rounded(external)} cross the edge once, and {rounded(through)} pass through."] * bool(external),
    ]
    tables = {
        "totals": Table(title="Trips by purpose", columns=info.columns(TOTAL_COLUMNS), data=totals, report_rows=40)
    }
    figures = [
        Figure(label="Trips", value=trips, unit=trips_unit(study, {})),
        Figure(label="Mean trip length", value=mean_length, unit=info.units.length, digits=1),
    ]
    if outcome.fits:
        before, after = outcome.fits
        summary.append(
            f"Fitting {len(outcome.factors)} values to {counted(after.counts, 'count')} took the %RMSE on those counts "
            f"from {number(before.percent_rmse or 0, 1)} to {number(after.percent_rmse or 0, 1)}."
        )
        figures.append(Figure(label="%RMSE on the counts", value=after.percent_rmse or 0.0, digits=1))
        tables["factors"] = _factor_table(outcome.factors)
        study = _with_factors(study, model, outcome.factors)
    changed = with_matrices(study, model.vehicles, outcome.trips.matrices(outcome.factors), summary[0])
    makes = [name for name in READ_TABLES if changed.fingerprint(name) != given.fingerprint(name)]
    tables["rates"] = changed.described("purposes").model_copy(update={"report_rows": 40})
    rounds = pd.DataFrame({"round": np.arange(len(outcome.moved)) + 1, "moved": 100 * np.array(outcome.moved)})
    tables["feedback"] = Table(title=FEEDBACK.title, columns=[FEEDBACK.x, *FEEDBACK.series], data=rounds)
    findings = {one.text: one for one in changed.findings if one.kind in SCHEMAS["demand"].findings}
    return Result(
        title="Demand by purpose",
        summary=summary,
        values={
            "trips": trips,
            "pairs": len(changed.tables["demand"]),
            "mean_length": mean_length,
            "purposes": {
                purpose.name: {key: float(by_name[key].iloc[row]) for key in ("trips", "mean_length")}
                for row, purpose in enumerate(model.purposes)
            },
            "external_trips": external,
            "through_trips": through,
            "converged": outcome.moved[-1] <= SETTLED,
            "fit": outcome.fits[1].values() if outcome.fits else None,
        },
        figures=figures,
        tables=tables | {name: changed.described(name) for name in ("demand", *makes)},
        charts=[BY_PURPOSE, FEEDBACK],
        warnings=[*warnings, *_warnings(study, model, settings, outcome, totals)],
        assumptions=[*notes, *_assumptions(study, model, settings, outcome)],
        makes=["demand", *makes],
        findings=list(findings.values()),
        inputs={
            name: given.fingerprint(name) for name in (*READ_TABLES, *["counts"] * settings.fit) if name not in makes
        },
    )


def _totals(outcome: FeedbackOutcome) -> pd.DataFrame:
    rows = []
    for stream in outcome.trips.streams(outcome.factors):
        trips = stream.trips.sum(axis=0)
        total = trips.sum() or 1.0
        length = (trips * np.nan_to_num(outcome.lengths[stream.vehicle], posinf=0.0)).sum() / total
        rows.append((stream.name, trips.sum(), length, 100 * np.trace(trips) / total))
    return pd.DataFrame(rows, columns=[column.name for column in TOTAL_COLUMNS])


def _factor_table(factors: Factors) -> Table:
    names = [KNOB_WORDS.get(knob, f"The {knob.kind} of {knob.purpose} trips") for knob in factors]
    data = pd.DataFrame({"value": names, "factor": list(factors.values())})
    return Table(title="What the fit changed", columns=FACTOR_COLUMNS, data=data, report_rows=70)


def _with_factors(study: Study, model: TripModel, factors: Factors) -> Study:
    """The fitted values go into the tables, so that a later run on other land use or roads keeps them."""
    factor = defaultdict(lambda: 1.0, factors)
    table = study.table("purposes")
    names = table["purpose"].mask(table["purpose"].str.casefold() == EXTERNAL, EXTERNAL)
    steepness = [factor[Knob("deterrence", name)] for name in names]
    table["deterrence"] = (table["deterrence"].fillna(USUAL_DETERRENCE) * steepness).round(5)
    table["power"] = (table["power"] * steepness).round(4)
    table["productions"] = [
        format_sum(
            {key: factor[ALL_RATES] * factor[Knob("rate", name)] * rate for key, rate in parse_sum(cell).items()}
        )
        for name, cell in zip(names, table["productions"], strict=True)
    ]
    study = study.with_table("purposes", table)
    if not (stations := model.stations):
        return study
    table = study.table("externals")
    volumes = stations.scaled_volumes(factor[Knob("rate", EXTERNAL)]) * day_shares(table, stations.purpose)
    for column, fitted in zip(("inbound", "outbound"), volumes.round(), strict=True):
        table[column] = table[column].mask(stations.is_volume_guessed, fitted)
    shares = stations.scaled_shares(factor[Knob("rate", THROUGH)]).round(3)
    return study.with_table("externals", table.assign(through_share=table["through_share"].fillna(pd.Series(shares))))


def _warnings(
    study: Study, model: TripModel, settings: DemandSettings, outcome: FeedbackOutcome, totals: pd.DataFrame
) -> list[str]:
    warnings = []
    if outcome.moved[-1] > SETTLED:
        warnings.append(
            f"Not converged: after {len(outcome.moved)} rounds, {percent(outcome.moved[-1])} of the trips would still "
            "move. The roads may be far over capacity: check the trip rates and the periods."
        )
    factor = defaultdict(lambda: 1.0, outcome.factors)
    for purpose, made in zip(model.purposes, totals["trips"], strict=False):
        rate = factor[ALL_RATES] * factor[Knob("rate", purpose.name)]
        lost = rate * purpose.productions.sum() * purpose.shares.sum() - made
        if lost > 1e-6 * made:
            warnings.append(f"{number(lost)} {purpose.name} trips were not made: no route leads from their zones.")
    stations = model.stations
    if stations and stations.is_volume_guessed.any():
        names = study.tables["externals"]["zone_id"][stations.is_volume_guessed]
        how = "scaled to the counts" if settings.fit else "guessed"
        warnings.append(
            f"The traffic at {listed(names, 3)} is {how}, from the roads' capacity. Type in counted volumes."
        )
    unused = settings.gravity_flags
    return warnings + [f"Not used, as the table of purposes decides that: {listed(unused)}."] * bool(unused)


def _assumptions(study: Study, model: TripModel, settings: DemandSettings, outcome: FeedbackOutcome) -> list[str]:
    table = study.tables["purposes"]
    periods = study_periods(study)
    shares = listed(f"{percent(purpose.shares.sum())} of {purpose.name}" for purpose in model.purposes)
    is_usual = (table["outward"] + table["back"] == "").any()
    guessed_shares = model.stations.is_share_guessed.sum() if model.stations else 0
    return [
        f"Each purpose is distributed by a doubly constrained gravity model on congested costs, with {TERMINAL_TIME:g} "
        f"minutes for parking and walking. After {counted(len(outcome.moved), 'round')} of assignment, "
        f"{percent(outcome.moved[-1])} of the trips would still move.",
        f"Of a day's trips, {modelled_time(periods)} {'have' if len(periods) > 1 else 'has'} {shares}."
        + " Where the table gives no shares, they are Wardrop's round figures." * bool(is_usual),
        *[f"The purposes' trips are scaled to {number(settings.trips or 0)}, as given (--trips)."]
        * bool(settings.trips),
        *[f"{counted(guessed_shares, 'station')} had no through share, so it grows with the volume."]
        * bool(guessed_shares),
    ]
