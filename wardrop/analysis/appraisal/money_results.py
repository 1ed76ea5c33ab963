"""The money side of an appraisal, as it is presented."""

from typing import NamedTuple

import pandas as pd

from wardrop.analysis.appraisal import money
from wardrop.analysis.appraisal.model import AppraisalSettings
from wardrop.analysis.appraisal.traffic import TYPICAL_ELASTICITY, AppraisalOutcome, YearTotals
from wardrop.assignment.road.notes import yearly_values
from wardrop.core.columns import Column, text_column
from wardrop.core.result import Figure, Result, Table
from wardrop.core.views import Chart
from wardrop.core.wording import listed, number, percent, rounded
from wardrop.network.study import StudyInfo
from wardrop.optimization.pricing import cost_scale, guessed_scale_warning, placeholder_warning
from wardrop.optimization.road_design.cautions import DOUBTFUL_RATIO, TOO_HIGH, is_doubtful
from wardrop.optimization.road_design.portfolio import Portfolio

ITEMS = {
    "time": "Time saved",
    "operating": "Operating costs saved",
    "carbon": "CO2 avoided",
    "building": "Building",
    "upkeep": "Upkeep",
}
YEAR = Column(name="year", label="Years from now", digits=0)
CUMULATIVE = Column(name="cumulative", label="Net present value so far", unit="{cost}")
FLOW_COLUMNS = [
    YEAR,
    *(Column(name=name, label=label, unit="{cost}") for name, label in {**ITEMS, "net": "Net"}.items()),
    Column(name="discount", label="Discount factor", digits=3),
    CUMULATIVE,
]
PAYBACK = Chart(
    title="When the plan pays for itself",
    table="years",
    x=YEAR,
    series=[CUMULATIVE],
    y_label="Net present value ({cost})",
)
PRICES = ("value_of_time", "annualisation", "discount_rate", "operating_cost", "carbon_price")


class Balance(NamedTuple):
    flows: pd.DataFrame
    values: dict[str, float]
    benefits: float
    spending: float

    @classmethod
    def of(cls, settings: AppraisalSettings, cost: float, scale: float, years: dict[int, YearTotals]) -> "Balance":
        flows = money.cash_flows(settings, cost, scale, {year: one.saved_in_the_year for year, one in years.items()})
        values = money.present_values(flows)
        return cls(flows, values, sum(values[name] for name in money.BENEFITS), values["building"] + values["upkeep"])

    @property
    def npv(self) -> float:
        return self.benefits - self.spending

    @property
    def ratio(self) -> float | None:
        return self.benefits / self.spending if self.spending else None


def _sensitivity(info: StudyInfo, balance: Balance, opening: YearTotals) -> tuple[str, dict[str, float | None]]:
    ratio = "" if balance.ratio is None else f"the benefit/cost ratio would be {number(balance.ratio, 2)} and "
    sentence = (
        f"That takes demand as fixed. With induced traffic, at a typical elasticity of {number(TYPICAL_ELASTICITY)} "
        f"(Goodwin 1996), {ratio}the net present value {'' if ratio else 'would be '}{info.about(balance.npv)}."
    )
    values = {"elasticity": TYPICAL_ELASTICITY, "benefit_cost_ratio": balance.ratio, "npv": balance.npv}
    return sentence, values | {"induced_trips": opening.induced_trips}


def with_money(result: Result, portfolio: Portfolio, settings: AppraisalSettings, outcome: AppraisalOutcome) -> Result:
    info = portfolio.study.info
    traffic = portfolio.traffic
    scale, guessed = cost_scale(settings.cost_scale, info.cost_unit, portfolio.rules.costs)
    balance = Balance.of(settings, result["cost"], scale, outcome.years)
    flows, values, benefits, spending = balance
    npv = balance.npv
    ratio = balance.ratio
    caveat, sensitivity = "", None
    if outcome.typical_years:
        typical = Balance.of(settings, result["cost"], scale, outcome.typical_years)
        caveat, sensitivity = _sensitivity(info, typical, outcome.typical_years[settings.year])
    sentence = (
        f"Over {settings.years} years, its benefits are worth {rounded(benefits)} {info.cost_unit} today, against "
        f"{rounded(spending)} {info.cost_unit} for building and upkeep."
    ).replace("  ", " ")
    if npv > 0:
        behind = flows.loc[flows["cumulative"] < 0, "year"]
        sentence += f" It has paid for itself by year {behind.max() + 1}." if len(behind) else ""
    else:
        sentence += " It does not pay for itself."
    rows = [(ITEMS[name], value if name in money.BENEFITS else -value) for name, value in values.items()]
    present = Table(
        title="Present values",
        columns=info.columns([text_column("item", "Item"), Column(name="value", label="Present value", unit="{cost}")]),
        data=pd.DataFrame([*rows, ("Net present value", npv)], columns=["item", "value"]),
        report_rows=len(rows) + 1,
    )
    warnings = []
    fields = AppraisalSettings.model_fields
    if guessed:
        warnings.append(guessed_scale_warning(scale))
    is_used = {
        "value_of_time": any(vehicle.value_of_time is None for vehicle in traffic.classes),
        "annualisation": any(period.days_a_year is None for period in traffic.periods),
    }
    defaults = [name for name in PRICES if is_used.get(name, True) and getattr(settings, name) == fields[name].default]
    usual = [str(fields[name].title).lower() for name in defaults]
    if "value_of_time" in defaults:
        warnings.append(placeholder_warning(settings.value_of_time, info.currency))
    years = f"Traffic is modelled in years {listed(outcome.years)}, interpolated between them and held after the last."
    more = {
        "summary": [*result.summary[:2], sentence, *[caveat] * bool(caveat), *result.summary[2:]],
        "values": {
            **result.values,
            "npv": npv,
            "benefit_cost_ratio": ratio,
            "present_values": values,
            "sensitivity": sensitivity,
        },
        "figures": [
            *result.figures,
            Figure(label="Net present value", value=npv, unit=info.cost_unit),
            Figure(
                label="Benefit/cost ratio",
                value="No cost" if ratio is None else ratio,
                unit=TOO_HIGH * is_doubtful(ratio),
                digits=2,
            ),
        ],
        "tables": {
            **result.tables,
            "present_values": present,
            "years": Table(title="Costs and benefits by year", columns=info.columns(FLOW_COLUMNS), data=flows),
        },
        "charts": [*result.charts, info.chart(PAYBACK)],
        "warnings": [*[DOUBTFUL_RATIO] * is_doubtful(ratio), *warnings, *result.warnings],
        "assumptions": [
            f"One unit of project cost is {number(scale)} {traffic.study.info.currency or 'in money'}, "
            "and the discount rate is "
            f"{percent(settings.discount_rate)}.",
            yearly_values(traffic, settings.value_of_time, settings.annualisation),
            *["Every class has the same operating cost and emissions per vehicle."] * (len(traffic.classes) > 1),
            *[f"The {listed(usual)} are Wardrop's placeholders, not local values."] * bool(usual),
            years if len(outcome.years) > 1 else "Every year of benefit has the traffic of the opening year.",
            f"Accidents, noise, land, tolls paid{', new trips' * (not settings.elasticity)} and any value left at the "
            "end are not counted.",
            *["Time saved includes what new trips are worth. Their operating costs and CO2 count in full."]
            * bool(settings.elasticity),
            *result.assumptions,
        ],
    }
    return result.model_copy(update=more)
