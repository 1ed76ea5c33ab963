"""What a plan of rounds tells the planner."""

from collections import Counter
from typing import Any

from wardrop.core.result import Figure, Result
from wardrop.core.wording import counted, listed, number, percent, quoted, rounded
from wardrop.network.rounds.schema import CHARGER, STOP, TIP
from wardrop.network.study import StudyInfo
from wardrop.optimization.rounds import search
from wardrop.optimization.rounds.case import Inputs
from wardrop.optimization.rounds.legs import Legs
from wardrop.optimization.rounds.model import RoundSettings
from wardrop.optimization.rounds.plan import DIESEL_CO2_KG, Plan
from wardrop.optimization.rounds.tables import RoundTables

REASONS = {
    search.TOO_HEAVY: "too heavy for any truck",
    search.NO_ROAD: "with no road there and back that a truck may take",
    search.WINDOW: "out of reach within the time window, the shift and the tips' hours",
    search.OUT_OF_RANGE: "out of the battery's range",
    search.NO_TRUCK: "for which no truck was found free",
}
AIMS = {
    "cost": "the cheapest",
    "distance": "the shortest",
    "vehicles": "the one with the fewest trucks, and then the shortest,",
}
PRICES = {"diesel_price": "litres", "electricity_price": "kwh", "grid_co2": "kwh"}


def rounds_result(inputs: Inputs, legs: Legs, plan: Plan, compared: dict[str, Plan], seconds: float) -> Result:
    info = inputs.study.info
    drawn = RoundTables(plan, legs)
    case = plan.case
    totals = plan.totals
    span = "per day" if case.days == 1 else "per week" if drawn.is_real else f"in {case.days} days"
    served = case.stop_count - len(plan.unserved)
    kinds = f" ({listed(f'{count} {name}' for name, count in plan.trucks.items())})" * (len(case.fleet) > 1)
    summary = [
        f"{counted(totals['vehicles'], 'truck')}{kinds} can serve "
        f"{'all ' if not plan.unserved else f'{served:,} of the '}"
        f"{counted(case.stop_count, 'stop')}, in {counted(len(plan.rounds), 'round')}. That is "
        f"{number(totals['distance'], 1 if drawn.is_real else 2)} "
        f"{info.units.length} and {number(totals['collected'], 1)} {drawn.tonnes} {span}"
        + f", and costs {info.plain(totals['cost'])}" * drawn.is_real
        + "."
        if plan.rounds
        else "No stop can be served.",
        *_comparison(info, compared, span),
        *[
            f"This is {AIMS[case.settings.objective]} that the search found, and it has passed a separate check. A "
            f"better plan may exist."
        ]
        * bool(plan.rounds),
    ]
    figures = [
        Figure(label="Trucks", value=totals["vehicles"]),
        Figure(label="Distance", value=totals["distance"], unit=f"{info.units.length} {span}"),
        *[
            Figure(label="Cost", value=totals["cost"], unit=f"money {span}"),
            Figure(label="CO2", value=totals["co2"], unit=f"kg {span}"),
        ]
        * drawn.is_real,
    ]
    fleets = {kind: _values(one, is_real=drawn.is_real) for kind, one in compared.items()}
    return Result(
        title="Collection rounds",
        summary=summary,
        values=_values(plan, is_real=drawn.is_real)
        | {"rounds": _rounds(plan), "days": case.days, "fleets": fleets, "seconds": seconds},
        figures=figures,
        tables=drawn.tables(compared),
        maps=drawn.maps(),
        charts=drawn.charts(),
        warnings=[
            *_unserved(plan, drawn.tonnes),
            *_overfull_tips(plan),
            *legs.warnings,
            *_placeholders(inputs, [plan, *compared.values()]) * drawn.is_real,
        ],
        assumptions=[*inputs.notes, *legs.notes, *_assumptions(plan, is_real=drawn.is_real)],
    )


def _values(plan: Plan, *, is_real: bool) -> dict[str, Any]:
    places = plan.case.places
    missed = places.iloc[list(plan.unserved)]
    chargers = plan.visits[plan.visits["kind"] == CHARGER].groupby("name")["taken"].sum()
    return {
        **plan.totals,
        **({} if is_real else dict.fromkeys(("cost", "litres", "co2"))),
        "uncollected": float(missed["amount"] @ missed["visits"]),
        "unserved": [{"stop": places["name"][stop], "reason": reason} for stop, reason in plan.unserved.items()],
        "chargers": [{"charger": name, "kwh": float(kwh)} for name, kwh in chargers.items()],
    }


def _rounds(plan: Plan) -> list[dict[str, Any]]:
    return [
        {
            "vehicle": one.vehicle,
            "day": one.day + 1,
            "stops": list(visits["name"][visits["kind"] == STOP]),
            "route": list(visits["name"]),
            "distance": one.km,
        }
        for one, (_, visits) in zip(plan.by_round.itertuples(), plan.visits.groupby("round"), strict=True)
    ]


def _comparison(info: StudyInfo, compared: dict[str, Plan], span: str) -> list[str]:
    if not compared:
        return []

    def words(plan: Plan) -> str:
        totals = plan.totals
        missed = f", and leaves {counted(len(plan.unserved), 'stop')} unserved" * bool(plan.unserved)
        return (
            f"{counted(totals['vehicles'], 'truck')}, {info.plain(totals['cost'])} and {rounded(totals['co2'])} kg "
            f"of CO2 {span}{missed}"
        )

    visits = compared["electric"].visits
    chargers = visits["name"][visits["kind"] == CHARGER].unique()
    where = f"They charge on the way at {listed(chargers)}." if len(chargers) else "None charges on the way."
    return [
        f"A diesel fleet takes {words(compared['diesel'])}. An electric one takes {words(compared['electric'])}. "
        f"{where}"
    ]


def _unserved(plan: Plan, tonnes: str) -> list[str]:
    if not plan.unserved:
        return []
    missed = plan.case.places.iloc[list(plan.unserved)]
    reasons = [f"{count:,} {REASONS[reason]}" for reason, count in Counter(plan.unserved.values()).items()]
    amount = f"{number(missed['amount'] @ missed['visits'])} {tonnes}"
    return [
        f"Not served: {counted(len(missed), 'stop')} with {amount} ({listed(missed['name'], 4)}): {'; '.join(reasons)}."
    ]


def _overfull_tips(plan: Plan) -> list[str]:
    visits = plan.visits[plan.visits["kind"] == TIP]
    busiest = (
        visits.groupby(["place", visits["round"].map(plan.by_round["day"])])["handled"].sum().groupby("place").max()
    )
    tips = plan.case.places
    return [
        f"{quoted(tips['name'][tip])} gets {number(tonnes, 1)} t in a day, and can take "
        f"{number(tips['capacity'][tip])} t. Rounds do not heed a tip's capacity."
        for tip, tonnes in busiest.items()
        if tonnes > tips["capacity"][tip] + 1e-6
    ]


def _placeholders(inputs: Inputs, plans: list[Plan]) -> list[str]:
    fields = RoundSettings.model_fields
    prices = [
        str(fields[name].title).replace("Diesel", "diesel").replace("Electricity", "electricity")
        for name, total in PRICES.items()
        if getattr(inputs.settings, name) == fields[name].default and any(plan.totals[total] for plan in plans)
    ]
    named = [*inputs.placeholders, *prices]
    return [
        f"These are Wardrop's placeholders: {listed(named, 12)}. Put your own in the fleet table and the settings."
    ] * bool(named)


def _assumptions(plan: Plan, *, is_real: bool) -> list[str]:
    case = plan.case
    settings = case.settings
    has_tips = (case.places["kind"] == TIP).any()
    rule = "to full" if settings.charging == "full" else "as much as it needs"
    return [
        "A truck tips when it must, and before it goes home."
        if has_tips
        else "There is no tip, so each truck makes one trip a day.",
        "Each truck makes one round a day, from the start of its shift. Breaks are not planned.",
        *["A stop's visits are spread as evenly over the week as the working days allow."] * (case.days > 1),
        *[
            f"An electric truck starts full, keeps {percent(settings.reserve)} in reserve, and charges {rule}. Use "
            f"does not "
            "change with load, slope or cold. Charging is at a constant power, though real charging slows above about "
            "80%, "
            "and no charger has a queue."
        ]
        * bool(case.fleet["battery"].notna().any()),
        *[
            f"CO2 is {DIESEL_CO2_KG} kg per litre and {number(settings.grid_co2)} kg per kWh, without making the "
            f"trucks or the fuel."
        ]
        * is_real,
        *["The search ended by the clock or by Stop, so another run may give another plan (--iterations)."]
        * plan.was_cut_short,
    ]
