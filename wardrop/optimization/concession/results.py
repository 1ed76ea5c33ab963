"""A concession's deals in words, tables and charts."""

import numpy as np
import pandas as pd

from wardrop.core.columns import Column, text_column
from wardrop.core.result import Figure, Result, Table
from wardrop.core.views import Chart
from wardrop.core.wording import counted, listed, number, percent
from wardrop.network.study import StudyInfo
from wardrop.optimization.concession.finance import OFFER, Finance, internal_rate
from wardrop.optimization.concession.front import min_outside_money
from wardrop.optimization.concession.model import PER_KM

OWN = "Your proposal"
NEAREST = "Nearest to a deal"
BALANCED = "Balanced"
DEAL = text_column("deal", "Deal")
YEAR = Column(name="year", label="Year", digits=0)
TOLL = Column(name="toll", label="Toll", unit=PER_KM, digits=4)
TRAFFIC = Column(name="traffic", label="Traffic", unit="million vehicle-km")
BENEFIT_SHARE = Column(name="benefit_percent", label="Benefit share", unit="%", digits=2)


def _money(name: str, label: str) -> Column:
    return Column(name=name, label=label, unit="{cost}")


PUBLIC_COST = _money("public_cost", "Public cost")
TERMS = [
    Column(name="equity_percent", label="Public equity share", unit="%", digits=1),
    Column(name="subsidy", label="Subsidy", unit=PER_KM, digits=4),
    BENEFIT_SHARE,
    TOLL,
    Column(name="term", label="Term", unit="years", digits=0),
]
VALUES = [
    PUBLIC_COST,
    _money("benefit_handed", "Benefits handed over"),
    _money("psc", "Cost if built publicly"),
    _money("vfm", "Value for money"),
    _money("private_npv", "Bidder's NPV"),
    Column(name="irr_percent", label="Bidder's IRR", unit="%", digits=2),
]
CASH = [
    _money("private_equity", "Bidder's equity"),
    _money("tolls", "Tolls and side income"),
    _money("subsidy", "Subsidy"),
    _money("benefit", "Benefit share"),
    _money("operating", "Operating"),
    _money("loan", "Loan"),
    _money("private", "Bidder's net"),
    _money("public", "Public side pays"),
]
# The nearest deal often just meets one of the two tests, give or take this share of its shortfall.
NOISE = 1e-3
JSON_KEYS = [*OFFER, "toll", "term", "public_cost", "psc", "vfm", "private_npv", "irr"]


def concession_result(
    info: StudyInfo,
    finance: Finance,
    front: pd.DataFrame,
    deals: pd.DataFrame,
    *,
    scale_is_guess: bool,
    was_stopped: bool,
) -> Result:
    """`deals` are the picks from the front, or else the nearest miss, and then any proposal of the planner's."""
    front = _described(finance, front)
    deals = _described(finance, deals)
    lead = deals.set_index("deal", drop=False).loc[BALANCED if len(front) else NEAREST]
    own = [_proposal(info, finance, row, front) for _, row in deals[deals["deal"] == OWN].iterrows()]
    tables, charts = _tables(info, finance, front, deals, lead["deal"])
    funded = None if len(front) else min_outside_money(finance)
    warnings = ["The search was stopped early, so better deals may exist."] if was_stopped else []
    if finance.settings.own_benefit_share and not finance.forecast.benefit.any():
        warnings.append(
            "Your proposal's benefit share is worth nothing, because there is no outside benefit. Name the money "
            f"{_where_to_name(finance)}."
        )
    if finance.forecast.operating_cost.mean() > finance.investment:
        warnings.append(
            "A year's operating cost is more than the whole investment. Check that both are in the same unit."
        )
    if scale_is_guess:
        warnings.append(
            "The cost unit names no multiple that is understood, so costs are taken to be in "
            f"{'millions' if finance.scale > 1 else 'plain money'}. "
            "If that is wrong, set the money in a unit of cost (--cost-scale)."
        )
    return Result(
        title="Toll concession" + (f" ({finance.settings.project})" if finance.settings.project else ""),
        summary=[
            *(_found(info, finance, front, deals, lead) if len(front) else _none_found(info, finance, lead)),
            *own,
            *([] if len(front) else [_remedy(info, finance, funded)]),
        ],
        values={
            "front": _records(front),
            "picks": dict(zip(deals["deal"], _records(deals), strict=True)),
            "feasible": bool(len(front)),
            "shortfall": 0.0 if len(front) else float(lead["shortfall"]),
            "outside_benefit_needed": None if funded is None else float(funded["yearly"]),
        },
        figures=_figures(info, lead) if len(front) else _figures_of_none(info, finance, lead, funded),
        tables=tables,
        charts=charts,
        warnings=warnings,
        assumptions=_assumptions(info, finance),
    )


def _figures(info: StudyInfo, lead: pd.Series) -> list[Figure]:
    return [
        Figure(label=f"{lead['deal']}: toll", value=lead["toll"], unit=f"money per vehicle-km, {lead['term']} years"),
        Figure(label="Public cost", value=lead["public_cost"], unit=info.cost_unit),
        Figure(label="Benefit share", value=lead["benefit_percent"], unit="% handed over", digits=1),
        Figure(label="Value for money", value=lead["vfm"], unit=info.cost_unit),
    ]


def _figures_of_none(info: StudyInfo, finance: Finance, nearest: pd.Series, funded: pd.Series | None) -> list[Figure]:
    figures = [
        Figure(label="Feasible deals", value="None"),
        Figure(label="Short by", value=nearest["shortfall"], unit=info.cost_unit),
        Figure(label="Tolls can cover", value=100 * finance.toll_cover(), unit="% of the cost", digits=0),
    ]
    if funded is not None:
        figures.append(Figure(label="Outside money needed", value=funded["yearly"], unit=info.fill("{cost} per year")))
    return figures


def _where_to_name(finance: Finance) -> str:
    return 'in the setting "Outside benefit"' if finance.settings.project else "in the table of years"


def _rate(rate: float) -> str:
    return f"{number(100 * rate)}%"


def _described(finance: Finance, deals: pd.DataFrame) -> pd.DataFrame:
    irr = np.array([internal_rate(amounts) for amounts in finance.flows_of(deals).private] if len(deals) else [])
    shares = {f"{name}_percent": 100 * deals[f"{name}_share"] for name in ("equity", "benefit")}
    return deals.assign(irr=irr, irr_percent=100 * irr, **shares)


def _records(deals: pd.DataFrame) -> list[dict]:
    rows = deals[JSON_KEYS].astype(object)
    return list(rows.where(rows.notna(), None).to_dict("records"))


def _per_km(info: StudyInfo, money: float) -> str:
    return f"{number(money)} {info.currency}".strip() + " per vehicle-km"


def _terms_of(info: StudyInfo, deal: pd.Series) -> str:
    gives = [
        f"takes {percent(deal['equity_share'])} of the equity" * bool(deal["equity_share"]),
        f"pays {_per_km(info, deal['subsidy'])}" * bool(deal["subsidy"]),
        f"hands over {percent(deal['benefit_share'])} of the outside benefits" * bool(deal["benefit_share"]),
    ]
    toll = f"a toll of {_per_km(info, deal['toll'])}" if deal["toll"] else "no toll"
    return (
        f"the public side {listed(filter(None, gives)) or 'gives nothing'}, and the road runs for {deal['term']} "
        f"years with {toll}"
    )


def _found(info: StudyInfo, finance: Finance, front: pd.DataFrame, deals: pd.DataFrame, lead: pd.Series) -> list[str]:
    min_cost, min_toll, min_share = (deals.iloc[row] for row in range(3))
    return [
        f"The search found {counted(len(front), 'deal')} with value for money and the bidder's return of "
        f"{_rate(finance.settings.bidder_return)}, where no other is better in public cost, toll and benefit share at "
        "once.",
        f"In the balanced deal, {_terms_of(info, lead)}. "
        f"That costs the public {info.about(lead['public_cost'])}, which is "
        f"{info.about(lead['vfm'])} less than building and running the road itself. The benefits handed over are worth "
        f"{info.about(lead['benefit_handed'])}, and are not counted as a cost.",
        f"Taking one aim at a time, the public cost can be as low as {info.about(min_cost['public_cost'])}, the toll "
        f"{number(min_toll['toll'])}, and the benefit share {number(min_share['benefit_percent'], 2)}%.",
    ]


def _misses(info: StudyInfo, finance: Finance, deal: pd.Series) -> str:
    noise = NOISE * deal["shortfall"]
    misses = [
        f"leaves the bidder {info.about(-deal['private_npv'])} short of a return of "
        f"{_rate(finance.settings.bidder_return)}" * bool(deal["private_npv"] < -noise),
        f"costs the public {info.about(-deal['vfm'])} more than building and running the road itself"
        * bool(deal["vfm"] < -noise),
    ]
    return listed(filter(None, misses))


def _none_found(info: StudyInfo, finance: Finance, nearest: pd.Series) -> list[str]:
    settings = finance.settings
    cure = (
        "A longer term, a grant, a lower return or higher limits on what the public side gives would help."
        if nearest["private_npv"] < 0
        else "At these rates the public side does better to build the road itself."
    )
    has_benefit = settings.max_benefit_share and finance.forecast.benefit.any()
    if not has_benefit and settings.bidder_return > settings.public_rate:
        cure = (
            f"The reason: private money costs {_rate(settings.bidder_return)} and public money "
            f"{_rate(settings.public_rate)}, and "
            "in this model only outside benefits that are handed over can make up for that. Here there are none."
        )
    return [
        "No deal was found that gives value for money and pays the bidder. The nearest "
        f"{_misses(info, finance, nearest)}, in present value.",
        f"In it, {_terms_of(info, nearest)}. {cure}",
    ]


def _remedy(info: StudyInfo, finance: Finance, funded: pd.Series | None) -> str:
    settings = finance.settings
    remedy = (
        f"Tolls and side income can cover at most {percent(finance.toll_cover())} of the cost of building and running "
        f"the road for {settings.max_term} years."
    )
    if funded is not None:
        remedy += (
            f" There would be a deal if {info.money(funded['yearly'])} per year in all from outside, such as a levy on "
            f"land values, were handed to the bidder for {funded['term']:.0f} years, with a toll of "
            f"{_per_km(info, funded['toll'])} and a public cost of {info.about(funded['public_cost'])}. "
            f"If there is such money, name it {_where_to_name(finance)}"
            + ", and raise the highest benefit share to 1" * (settings.max_benefit_share < 1)
            + "."
        )
    return remedy


def _proposal(info: StudyInfo, finance: Finance, own: pd.Series, front: pd.DataFrame) -> str:
    text = f"In your proposal, {_terms_of(info, own)}. "
    settings = finance.settings
    limits = {name: (0, getattr(settings, f"max_{name}")) for name in (*OFFER, "toll")}
    limits["term"] = (settings.min_term, settings.max_term)
    if beyond := [name.replace("_", " ") for name, (low, high) in limits.items() if not low <= own[name] <= high]:
        text += f"It is outside the limits set for the {listed(beyond)}, which the other deals keep. "
    if own["shortfall"] > 0:
        return text + f"It fails: it {_misses(info, finance, own)}."
    aims = ["public_cost", "toll", "benefit_share"]
    better = int(((front[aims] <= own[aims]).all(axis=1) & (front[aims] < own[aims] * (1 - 1e-3)).any(axis=1)).sum())
    return (
        text
        + f"It meets both tests, at a public cost of {info.about(own['public_cost'])}. "
        + (
            f"The front has {counted(better, 'deal')} that would be better on one aim and no worse on the others."
            if better
            else "No deal on the front beats it."
        )
    )


def _tables(
    info: StudyInfo, finance: Finance, front: pd.DataFrame, deals: pd.DataFrame, lead: str
) -> tuple[dict[str, Table], list[Chart]]:
    def table(title: str, columns: list[Column], data: pd.DataFrame, rows: int = 0) -> Table:
        data = data[[column.name for column in columns]].reset_index(drop=True)
        return Table(title=title, columns=info.columns(columns), data=data, report_rows=rows)

    flows = finance.flows_of(deals)
    years = finance.years
    cash = pd.DataFrame({column.name: getattr(flows, column.name).ravel() for column in CASH})
    cash = cash.assign(
        deal=deals["deal"].repeat(years.size).array,
        year=np.tile(years, len(deals)),
        traffic=flows.traffic.ravel() / 1e6,
    )
    cash = cash[cash["year"] <= deals["term"].repeat(years.size).to_numpy() + finance.settings.building_years]
    running = cash.assign(
        value=(cash["private"] * (1 + finance.settings.bidder_return) ** -cash["year"]).groupby(cash["deal"]).cumsum()
    )
    series = [_money(name.lower().replace(" ", "_"), name) for name in deals["deal"]]
    payback = running.pivot(index="year", columns="deal", values="value").rename(
        columns={c.label: c.name for c in series}
    )
    named = deals.groupby(["public_cost", "toll", "benefit_percent"], sort=False, as_index=False)["deal"].agg(", ".join)
    shown = deals.assign(vfm=deals["vfm"].mask(deals["vfm"].abs() < NOISE * deals["shortfall"], 0.0))
    tables = {
        "deals": table("The deals: terms", [DEAL, *TERMS], deals, len(deals)),
        "values": table("The deals: present values", [DEAL, *VALUES], shown, len(deals)),
        "front": table("All deals on the front", [*TERMS, *VALUES], front),
        "cash_flows": table("Yearly cash flows", [DEAL, YEAR, TRAFFIC, *CASH], cash),
        "lead_cash": table(f"Yearly cash flows: {lead.lower()}", [YEAR, *CASH], cash[cash["deal"] == lead], years.size),
        "payback": table("Bidder's present value so far", [YEAR, *series], payback.reset_index()),
        "chart": table(
            "Points of the chart", [DEAL, PUBLIC_COST, TOLL, BENEFIT_SHARE], pd.concat([front.assign(deal=""), named])
        ),
    }
    charts = [
        Chart(
            title="The front of deals",
            table="chart",
            x=PUBLIC_COST,
            series=[TOLL],
            y_label=TOLL.heading,
            kind="scatter",
            color_by=BENEFIT_SHARE,
            label_by="deal",
        ),
        Chart(
            title="When the bidder is paid back",
            table="payback",
            x=YEAR,
            series=series,
            y_label="Present value so far ({cost})",
        ),
    ]
    return tables, [info.chart(chart) for chart in charts if len(front) or chart.table != "chart"]


def _assumptions(info: StudyInfo, finance: Finance) -> list[str]:
    settings = finance.settings
    return [
        f"The investment of {info.money(finance.investment)} is spread evenly over "
        f"{counted(settings.building_years, 'year')}: "
        f"{percent(settings.equity)} equity, {percent(settings.grant)} grant, and the rest a loan at "
        f"{_rate(settings.loan_rate)}, repaid evenly over the term. There is no tax, inflation or risk.",
        "The bidder takes the shortest term at which some toll pays its return, and then the lowest toll that does.",
        f"Public cost is the public equity and the subsidy, discounted at {_rate(settings.public_rate)}. Value for "
        "money is "
        "the cost of building and running the road publicly, at the same toll and for the same term, less that.",
        "The front comes from a genetic search (NSGA-III). Every deal on it is feasible, but slightly better ones "
        "may exist.",
        *(["Traffic is the table's, whatever the toll."] if not settings.project else []),
    ]
