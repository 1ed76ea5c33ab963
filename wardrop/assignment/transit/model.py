"""Transit assignment, described as a model."""

from typing import Literal

from wardrop.assignment.settings import ROAD_TABLES, GrowthSettings, YearSettings, occupancy_setting, period_setting
from wardrop.assignment.transit.crowding.settings import CHART_KINDS, CrowdingSettings
from wardrop.core.columns import Column
from wardrop.core.model import Model
from wardrop.core.question import Question
from wardrop.core.settings import setting
from wardrop.core.views import Chart
from wardrop.network import needs

TRANSIT_TABLES = (*ROAD_TABLES, "lines", "stations", "transit_demand")


class TravelSettings(GrowthSettings):
    """How people choose between car and transit, and their way by transit. The transit models share these."""

    period: str | None = period_setting("the busiest")
    mode_choice: Literal["logit", "fixed"] = setting(
        "logit",
        "Car or transit",
        "With a logit choice, the study's trips are split by how good each mode is. With fixed matrices, the demand "
        "goes by car and the transit demand by transit.",
        choices={"logit": "Logit choice", "fixed": "Fixed matrices"},
        scope="shared",
    )
    transit_share: float | None = setting(
        None,
        "Transit share today",
        "The share of persons who go by transit today, as a fraction. The transit penalty is fitted to it.",
        blank="from transit demand",
        scope="shared",
        gt=0,
        lt=1,
    )
    crowding: bool = setting(False, "Crowding", "Make a ride feel longer the fuller the bus is.", scope="shared")
    buses_in_traffic: bool | None = setting(
        None,
        "Buses in traffic",
        "Buses with no lane of their own load the road, and are slowed or sped by any change from today's traffic.",
        blank="with junction delay or several classes",
        scope="shared",
        advanced=True,
    )
    transit_penalty: float = setting(
        10.0,
        "Transit penalty",
        "All that counts against transit besides time, such as the fare less parking. Used if no share is fitted.",
        unit="min",
        scope="shared",
        advanced=True,
        ge=-300,
        le=300,
    )
    sensitivity: float = setting(
        0.04,
        "Sensitivity",
        "The logit's weight on time: how strongly a minute sways the choice of mode.",
        unit="per min",
        scope="shared",
        advanced=True,
        gt=0,
        le=2,
    )
    occupancy: float = occupancy_setting()
    walk_speed: float = setting(
        4.8, "Walking speed", "Along the roads.", unit="km/h", scope="shared", advanced=True, gt=0, le=30
    )
    max_walk: float = setting(
        1200.0,
        "Longest walk",
        "Between a zone's centre and a station.",
        unit="m",
        scope="shared",
        advanced=True,
        ge=0,
        le=20_000,
        old_name="longest_walk",
    )
    max_transfer: float = setting(
        300.0,
        "Longest transfer",
        "The walk between two stations.",
        unit="m",
        scope="shared",
        advanced=True,
        ge=0,
        le=3000,
        old_name="longest_transfer",
    )
    walk_weight: float = setting(
        1.5,
        "Walk weight",
        "A minute's walk feels like this many of riding.",
        scope="shared",
        advanced=True,
        gt=0,
        le=10,
    )
    wait_weight: float = setting(
        1.5,
        "Wait weight",
        "A minute's wait feels like this many of riding.",
        scope="shared",
        advanced=True,
        gt=0,
        le=10,
    )
    wait_share: float = setting(
        0.5,
        "Wait per headway",
        "The wait as a share of the combined headway: 0.5 for regular buses, 1 for random ones.",
        scope="shared",
        advanced=True,
        gt=0,
        le=1,
    )
    transfer_penalty: float = setting(
        5.0,
        "Transfer penalty",
        "The bother of a change, besides its walk and wait.",
        unit="min",
        scope="shared",
        advanced=True,
        ge=0,
    )
    crowding_weight: float = setting(
        1.0,
        "Crowding weight",
        "With crowding on, a ride feels longer by this share times the square of load over places.",
        scope="shared",
        advanced=True,
        ge=0,
        le=100,
    )
    tolerance: float = setting(
        1e-4,
        "Mode tolerance",
        "Iterate until no more than this share of persons would still change mode.",
        advanced=True,
        ge=1e-9,
        le=0.1,
    )
    crowding_gap: float = setting(
        1e-3, "Crowding gap", "The relative gap of riders' strategies under crowding.", advanced=True, ge=1e-9, le=0.1
    )
    gap: float = setting(1e-5, "Relative gap", "How closely car traffic is solved.", advanced=True, ge=1e-13, le=1e-2)
    max_iterations: int = setting(
        200, "Most iterations", "Of mode choice and crowding together.", advanced=True, ge=1, le=100_000
    )


class TransitSettings(CrowdingSettings, TravelSettings, YearSettings):
    line: tuple[str, ...] = setting(
        (), "Candidate lines to open", "They run beside today's service.", blank="none", names_in="lines", scope="once"
    )


SETTLING = Chart(
    title="Convergence",
    table="convergence",
    x=Column(name="iteration", label="Iteration", digits=0),
    series=[Column(name="unsettled", label="Share who would change mode"), Column(name="gap", label="Crowding gap")],
    y_label="Share not yet settled",
    log_y=True,
    in_annex=True,
)

TRANSIT = Model(
    name="transit",
    title="Transit assignment",
    question=Question("Who rides, and how full is it?", "Transit", (needs.ROADS, needs.ANY_TRIPS, needs.LINES)),
    purpose="Find who goes by transit, and the load on every line and station.",
    settings=TransitSettings,
    inputs=TRANSIT_TABLES,
    solver="wardrop.assignment.transit.run:run_transit",
    live_chart=SETTLING,
    decides=False,
    chart_kinds=CHART_KINDS,
)
