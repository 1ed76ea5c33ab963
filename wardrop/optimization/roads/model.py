"""Road design, described as a model."""

from wardrop.assignment.model import ROAD_TABLES, YearSettings
from wardrop.network.model import REQUIRED, Model, setting
from wardrop.network.result import Chart
from wardrop.network.schema import Column


class PlanSettings(YearSettings):
    gap: float = setting(
        1e-8,
        "Relative gap",
        "How closely the equilibrium of each contending plan is solved.",
        advanced=True,
        ge=1e-13,
        le=1e-3,
    )
    scheduler: str | None = setting(
        None,
        "Dask scheduler",
        "The address of a cluster that tries the plans, such as tcp://10.0.0.5:8786.",
        blank="this computer",
        scope="run",
        advanced=True,
    )


class DesignSettings(PlanSettings):
    budget: float = setting(
        REQUIRED, "Budget", "The most that the chosen projects may cost together.", unit="{cost}", ge=0
    )
    time_limit: float = setting(
        240, "Time limit", "Stop then, with the best plan so far and its gap. 0 is no limit.", unit="s", ge=0
    )
    plans: int = setting(5, "Plans to keep", "How many of the best plans tried to list.", advanced=True, ge=1, le=100)


SEARCH = Chart(
    title="Search",
    table="search",
    x=Column(name="seconds", label="Time", unit="s", digits=1),
    series=[
        Column(name="best", label="Best plan so far", unit="{total_time}"),
        Column(name="bound", label="No plan can beat", unit="{total_time}"),
    ],
    y_label="Total travel time ({total_time})",
    kind="steps",
    in_annex=True,
)

DESIGN = Model(
    name="design",
    title="Best road plan",
    purpose="Choose the projects that save most travel time within a budget.",
    settings=DesignSettings,
    inputs=(*ROAD_TABLES, "projects"),
    solver="wardrop.optimization.roads.run:run_design",
    live_chart=SEARCH,
)
