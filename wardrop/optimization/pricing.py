"""What the models that value a plan in money share."""

from collections.abc import Iterable
from typing import Any

from wardrop.network.model import setting
from wardrop.network.money import named_scale

# No road or line costs less than this in plain money, so smaller costs must be in millions.
LEAST_PLAIN_COST = 10_000


def cost_scale_setting(*, advanced: bool = False) -> Any:
    text = "1000000 if the costs of building are in millions, 1 if they are in plain money."
    return setting(None, "Money in a unit of cost", text, blank="detect", advanced=advanced, gt=0)


def discount_setting(*, advanced: bool = False) -> Any:
    text = "The real rate, as a fraction: 0.04 is 4%."
    return setting(0.04, "Discount rate", text, unit="a year", advanced=advanced, ge=0, le=0.5)


def cost_scale(given: float | None, cost_unit: str, costs: Iterable[float]) -> tuple[float, bool]:
    """The money in one unit of cost, and whether that is a guess."""
    if known := given or named_scale(cost_unit):
        return known, False
    return (1e6 if max(costs) < LEAST_PLAIN_COST else 1.0), True


def annuity(rate: float, years: int) -> float:
    """The present value of 1 at the end of each year."""
    return (1 - (1 + rate) ** -years) / rate if rate else float(years)


def grown(rate: float, year: float, last_year: int) -> float:
    """What 1 has become by `year`, if it grows until `last_year`."""
    return float((1 + rate) ** min(year, last_year))
