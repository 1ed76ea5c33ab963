"""Road design, its budget sweep and the suggestion of candidates, described as models."""

from typing import Any, Literal

from wardrop.assignment.settings import ROAD_TABLES, YearSettings
from wardrop.core.columns import Column
from wardrop.core.model import Model
from wardrop.core.question import Question
from wardrop.core.settings import REQUIRED, setting
from wardrop.core.views import Chart
from wardrop.network import needs
from wardrop.optimization.settings import scheduler_setting, time_limit_setting

PLAN_TABLES = (*ROAD_TABLES, "projects")
# Plans often differ by a ten-thousandth of total time, which a looser equilibrium would hide.
DECIDING_GAP = 1e-8
# In grams, for a vehicle. Placeholders for a mixed fleet.
CO2_PER_KM = 120.0
CO2_PER_HOUR = 2000.0
KINDS = {"widen": "Widenings", "junction": "Junction upgrades", "link": "Missing links"}


def gap_setting(default: float, solved: str = "the equilibrium of each contending plan") -> Any:
    text = f"How closely {solved} is solved."
    return setting(default, "Relative gap", text, advanced=True, ge=1e-13, le=1e-3)


def elasticity_setting() -> Any:
    text = "Trips change with their cost to this power. 0 is fixed demand, and -0.5 is typical of a few years."
    return setting(0.0, "Elasticity of demand", text, advanced=True, ge=-3, le=0)


class PlanSettings(YearSettings):
    gap: float = gap_setting(1e-8)
    scheduler: str | None = scheduler_setting()

    @property
    def deciding_gap(self) -> float:
        """The relative gap of the equilibria that decide between plans."""
        return self.gap


class SearchSettings(PlanSettings):
    gap: float = setting(
        DECIDING_GAP,
        "Relative gap",
        "A larger gap screens plans sooner. Any plan that may be the best is still solved to 1e-8 or closer.",
        advanced=True,
        ge=1e-13,
        le=1e-2,
    )
    elasticity: float = elasticity_setting()
    prove: bool | None = setting(
        None,
        "Seek a proof",
        "Go on from a plan that no exchange improves, until it is proven best or the time is up.",
        blank="while a proof is in reach",
        advanced=True,
    )

    @property
    def deciding_gap(self) -> float:
        return min(self.gap, DECIDING_GAP)


class DesignSettings(SearchSettings):
    budget: float = setting(
        REQUIRED, "Budget", "The most that the chosen projects may cost together.", unit="{cost}", ge=0
    )
    time_limit: float = time_limit_setting("the best plan so far and its gap")
    plans: int = setting(5, "Plans to keep", "How many of the best plans tried to list.", advanced=True, ge=1, le=100)


class SweepSettings(SearchSettings):
    budget: float | None = setting(
        None, "Largest budget", "Where the sweep ends.", unit="{cost}", blank="all projects' cost", gt=0
    )
    steps: int = setting(8, "Budgets", "How many budgets to try, evenly spaced.", ge=1, le=100)
    time_limit: float = time_limit_setting("each budget's best plan so far and its gap")


class SuggestSettings(YearSettings):
    count: int = setting(10, "Projects to add", "The most projects to suggest.", ge=1, le=500)
    kinds: tuple[Literal["widen", "junction", "link"], ...] = setting(
        tuple(KINDS), "Kinds", "What to look for.", choices=KINDS, min_length=1
    )
    congestion: float = setting(
        0.7, "Least volume/capacity", "A link with less traffic than this is no bottleneck.", advanced=True, gt=0, le=10
    )
    max_length: float | None = setting(
        None,
        "Longest corridor",
        "A corridor grows no further than this.",
        unit="{length}",
        blank="no limit",
        advanced=True,
        gt=0,
        old_name="longest",
    )
    both_ways: bool = setting(
        True,
        "Both ways if undivided",
        "Widen the other direction of an undivided road too. Each carriageway of a divided one is a project of its "
        "own.",
        advanced=True,
    )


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
    question=Question("Which projects should be built?", "Roads", needs.PLANS),
    purpose="Choose the projects that save most travel time within a budget.",
    settings=DesignSettings,
    inputs=PLAN_TABLES,
    solver="wardrop.optimization.road_design.run:run_design",
    live_chart=SEARCH,
    report_section="wardrop.reporting.documents.plan_report:PlanSection",
)

SAVING_BY_BUDGET = Chart(
    title="Saving against budget",
    table="budgets",
    x=Column(name="budget", label="Budget", unit="{cost}"),
    series=[Column(name="saving", label="Saving", unit="{total_time}")],
    y_label="Time saved ({total_time})",
)

SWEEP = Model(
    name="sweep",
    title="Budget sweep",
    question=Question("What would more money buy?", "Roads", needs.PLANS),
    purpose="Find the best road plan at each of several budgets, to see what more money buys.",
    settings=SweepSettings,
    inputs=PLAN_TABLES,
    solver="wardrop.optimization.road_design.sweep.run:run_sweep",
    live_chart=SAVING_BY_BUDGET,
)

SUGGEST = Model(
    name="suggest",
    title="Suggested candidates",
    purpose="Add the widenings, junction upgrades and missing links that promise most to the candidate projects.",
    settings=SuggestSettings,
    inputs=PLAN_TABLES,
    solver="wardrop.optimization.road_design.suggest.run:run_suggest",
    decides=False,
    shows_result=False,
    step="projects",
)
