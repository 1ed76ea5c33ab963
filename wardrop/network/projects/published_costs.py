"""Published prices of a lane-kilometre, for a planner who has no local one yet."""

from dataclasses import dataclass

from wardrop.core.money.cost_unit import read_cost_unit
from wardrop.core.money.currency import named_scale

KM_PER_MILE = 1.609344
LANE_METRES = 3.5
MILLION = 1e6
# In millions of any currency: the order of an urban widening in euros or dollars.
STAND_IN = 2.0
ETRR = "assumed in European Transport Research Review, doi:10.1007/s12544-016-0197-5, table 1"
AUDITORS = "European Court of Auditors, Special Report 5/2013, for a lane of 3.5 m"
HERS = "FHWA's HERS model at 2006 prices, as quoted by the Rails-to-Trails Conservancy"
BITRE = "BITRE's road cost benchmarks of 2017"


@dataclass(frozen=True)
class PublishedCost:
    road: str
    millions: float
    currency: str
    source: str

    def needs_exchange(self, cost_unit: str) -> bool:
        return read_cost_unit(cost_unit).is_other_currency(read_cost_unit(self.currency))

    def in_unit(self, cost_unit: str, exchange_rate: float = 1.0) -> float:
        """`exchange_rate` is the study's currency per unit of this one."""
        return float(f"{self.millions * exchange_rate * _per_million(cost_unit):.3g}")


PUBLISHED_COSTS = (
    PublishedCost("Europe, local road", 3.0 / 2, "EUR", ETRR),
    PublishedCost("Europe, national road", 4.2 / 2, "EUR", ETRR),
    PublishedCost("Europe, motorway", 10.0 / 4, "EUR", ETRR),
    PublishedCost("Germany, audited projects", 0.287043 * LANE_METRES, "EUR", AUDITORS),
    PublishedCost("Spain, audited projects", 0.496208 * LANE_METRES, "EUR", AUDITORS),
    PublishedCost("United States, urban widening, low", 2.4 / KM_PER_MILE, "USD", HERS),
    PublishedCost("United States, urban widening, high", 6.9 / KM_PER_MILE, "USD", HERS),
    PublishedCost("Australia, rural arterial", 3.8, "AUD", BITRE),
    PublishedCost("Australia, freeway or highway", 5.7, "AUD", BITRE),
)


def stand_in_cost(cost_unit: str) -> float:
    return STAND_IN * _per_million(cost_unit)


def origin_of(rate: float, cost_unit: str) -> str:
    """A sentence on where this price comes from, if it is one of ours."""
    for cost in PUBLISHED_COSTS:
        if not cost.needs_exchange(cost_unit) and cost.in_unit(cost_unit) == rate:
            return f"That is the figure for {cost.road} ({cost.source})."
    return ""


def _per_million(cost_unit: str) -> float:
    """A unit that names no multiple and no currency is taken to be millions."""
    return MILLION / (named_scale(cost_unit) or MILLION)
