"""Traffic assignment, described as a model."""

from typing import Any, Literal

from wardrop.network.columns import Column
from wardrop.network.model import Model, Settings, setting
from wardrop.network.result import Chart

ROAD_TABLES = ("nodes", "links", "zones", "demand")
ALGORITHMS = {"paths": "Gradient projection", "bfw": "Biconjugate Frank-Wolfe", "fw": "Frank-Wolfe"}


class RouteSettings(Settings):
    """What drivers weigh besides time. Every road model of a study shares these."""

    toll_weight: float = setting(
        0.0,
        "Toll weight",
        "The time that drivers would give up to avoid one unit of toll.",
        unit="{time} a unit of toll",
        scope="shared",
        advanced=True,
        ge=0,
    )
    distance_weight: float = setting(
        0.0,
        "Distance weight",
        "The time that drivers would give up to avoid one unit of distance.",
        unit="{time} per {length}",
        scope="shared",
        advanced=True,
        ge=0,
    )
    threads: int | None = setting(
        None, "Threads", "How many processor cores to use.", blank="all", scope="run", advanced=True, ge=1, le=512
    )


def growth_setting(*, advanced: bool = False) -> Any:
    text = "The yearly growth of trips, as a fraction: 0.02 is 2%."
    return setting(0.0, "Growth", text, unit="a year", scope="shared", advanced=advanced, ge=-0.2, le=0.2)


class GrowthSettings(RouteSettings):
    growth: float = growth_setting(advanced=True)


class YearSettings(GrowthSettings):
    year: int = setting(
        0,
        "Years ahead",
        "Use the trips of this many years after the study's own.",
        advanced=True,
        unit="years",
        ge=0,
        le=60,
    )

    @property
    def growth_factor(self) -> float:
        return (1 + self.growth) ** self.year

    @property
    def when(self) -> str:
        return f" in year {self.year}" if self.year else ""


class AssignSettings(YearSettings):
    principle: Literal["user", "system"] = setting(
        "user",
        "Route choice",
        "At user equilibrium each driver takes their own best route. At system optimum, total cost is least.",
        choices={"user": "User equilibrium", "system": "System optimum"},
    )
    algorithm: Literal["paths", "bfw", "fw"] = setting(
        "paths", "Method", "Gradient projection is by far the fastest to a small gap.", choices=ALGORITHMS
    )
    gap: float = setting(
        1e-6,
        "Relative gap",
        "Stop when drivers could save no more than this share of total cost by changing route.",
        ge=1e-14,
        le=0.5,
    )
    max_iterations: int = setting(
        5000, "Most iterations", "Stop here even if the gap is not reached.", advanced=True, ge=1, le=10_000_000
    )
    skims: bool = setting(True, "Skims", "Also find times and distances between zones.", advanced=True)


CONVERGENCE = Chart(
    title="Convergence",
    table="convergence",
    x=Column(name="iteration", label="Iteration", digits=0),
    series=[Column(name="relative_gap", label="Relative gap")],
    y_label="Relative gap",
    log_y=True,
    in_annex=True,
)

ASSIGN = Model(
    name="assign",
    title="Traffic assignment",
    purpose="Find today's traffic on every road.",
    settings=AssignSettings,
    inputs=(*ROAD_TABLES, "counts"),
    solver="wardrop.assignment.run:run_assignment",
    live_chart=CONVERGENCE,
    decides=False,
)
