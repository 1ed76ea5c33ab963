"""Collection rounds, described as a model."""

from typing import Literal

from wardrop.assignment.settings import ROAD_TABLES, RouteSettings, period_setting
from wardrop.core.columns import Column
from wardrop.core.model import Model
from wardrop.core.question import Need, Question
from wardrop.core.settings import setting
from wardrop.core.views import Chart
from wardrop.network.rounds.schema import MAX_DAYS, MAX_STOPS, ROUND_SCHEMAS
from wardrop.optimization.settings import time_limit_setting


class RoundSettings(RouteSettings):
    trucks: Literal["any", "diesel", "electric"] = setting(
        "any",
        "Trucks",
        "The types of the fleet that may be used.",
        choices={"any": "Any in the fleet", "diesel": "Only diesel", "electric": "Only electric"},
    )
    charging: Literal["full", "partial"] = setting(
        "partial",
        "Charging",
        "How much a truck takes at a charger on its way.",
        choices={"partial": "As needed", "full": "To full"},
    )
    reserve: float = setting(
        0.1, "Reserve", "The charge never falls below this.", unit="share of the battery", ge=0, le=0.9
    )
    time_limit: float = time_limit_setting("the best plan so far", 60)
    compare: bool = setting(
        True,
        "Compare fleets",
        "If the fleet has both kinds, also plan with only diesel and only electric trucks, as many as are needed.",
        advanced=True,
    )
    days: int | None = setting(
        None,
        "Working days",
        "The days that the stops' visits are spread over.",
        unit="per week",
        blank="5 if stops have visits, else 1",
        advanced=True,
        ge=1,
        le=MAX_DAYS,
    )
    objective: Literal["cost", "distance", "vehicles"] = setting(
        "cost",
        "Objective",
        "What makes one plan better than another that serves as many stops.",
        choices={"cost": "Least cost", "distance": "Least distance", "vehicles": "Fewest trucks, then distance"},
        advanced=True,
    )
    routes: Literal["free", "congested", "straight", "rounded"] | None = setting(
        None,
        "Routes",
        "Where distances and times come from, for legs that the table of legs lacks.",
        blank="the roads, if any",
        choices={
            "free": "Roads, free flow",
            "congested": "Roads, congested",
            "straight": "Straight lines",
            "rounded": "Straight lines, rounded",
        },
        advanced=True,
    )
    period: str | None = period_setting("the busiest, if congested", advanced=True)
    speed: float = setting(
        30.0, "Speed", "On straight lines, and on legs that have no time.", unit="km/h", advanced=True, gt=0
    )
    from_waste: int | None = setting(
        None,
        "Stops from the waste plan",
        "Tip at the latest waste run's plants, and spread its tonnes over this many stops among the homes. 0 takes "
        "its own collection points.",
        blank="if the study has no stops",
        advanced=True,
        scope="once",
        ge=0,
        le=MAX_STOPS,
    )
    diesel_price: float = setting(1.6, "Diesel price", "A placeholder.", unit="money per litre", advanced=True, ge=0)
    electricity_price: float = setting(
        0.2, "Electricity price", "A placeholder.", unit="money per kWh", advanced=True, ge=0
    )
    grid_co2: float = setting(
        0.25, "CO2 of electricity", "A placeholder: grids differ tenfold.", unit="kg per kWh", advanced=True, ge=0
    )
    iterations: int | None = setting(
        None,
        "Iterations",
        "The length of the search. With the same seed, it gives the same plan.",
        blank="by the number of stops",
        advanced=True,
        ge=1,
    )
    seed: int = setting(1, "Seed", "Another seed makes another search.", advanced=True, ge=0, le=2**31 - 1)


BEST = Column(name="best", label="Best so far")
ROUNDS = Model(
    name="rounds",
    title="Collection rounds",
    purpose="Plan which truck collects where, when it tips and charges, and how many trucks it takes.",
    settings=RoundSettings,
    inputs=(*ROAD_TABLES, *ROUND_SCHEMAS),
    solver="wardrop.optimization.rounds.run:run_rounds",
    live_chart=Chart(
        title="Search",
        table="search",
        x=Column(name="seconds", label="Time", unit="s"),
        series=[BEST],
        y_label="Best cost or distance",
        kind="steps",
    ),
    needs_roads=False,
    reads_results=True,
    question=Question("Which truck collects where?", "Facilities", (Need("stops", ("stops",), "rounds"),)),
    chart_kinds={"truck days": "wardrop.optimization.rounds.day_chart:draw_truck_days"},
    handout=("Drivers' sheets", "wardrop.reporting.documents.driver_sheets:write_driver_sheets"),
)
