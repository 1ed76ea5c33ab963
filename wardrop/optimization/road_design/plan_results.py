"""A plan against doing nothing, as every road model presents it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.assignment.loads import Loads
from wardrop.assignment.road import flow_results, notes
from wardrop.assignment.settings import YearSettings
from wardrop.core.columns import Column, text_column
from wardrop.core.result import Table
from wardrop.core.views import Layer, MapClass, MapView
from wardrop.core.wording import counted, listed, listed_numbers, number, percent, quoted
from wardrop.network.geometry import merged_lines
from wardrop.network.projects.maps import numbered
from wardrop.network.projects.schema import COST, NUMBER, PROJECT
from wardrop.network.segments.periods import modelled_time
from wardrop.network.segments.schema import CLASS, PERIOD
from wardrop.network.study import StudyInfo
from wardrop.optimization.road_design.cautions import plan_cautions
from wardrop.optimization.road_design.portfolio import Portfolio
from wardrop.optimization.road_design.problem import Evaluation, SolvedPlan
from wardrop.optimization.road_design.rules import Plan

CHOSEN = "Chosen"
REJECTED = "Not chosen"
PROJECT_COLUMNS = [
    PROJECT,
    text_column("status", "Decision"),
    text_column("kind", "Kind"),
    Column(name="links", label="Links", digits=0),
    COST,
]
FRAME = text_column("plan", "Plan")
PROJECT_NAMES = text_column("projects", "Projects")
PROJECT_NUMBERS = text_column("numbers", "Projects, by number")
# In letters. Longer lists of names go by their numbers.
MAX_NAMES_LENGTH = 110
MAX_NAME_LENGTH = 32
TOTAL_TIME = Column(name="total_time", label="Total travel time", unit="{total_time}")
SAVING = Column(name="saving", label="Saving", unit="{total_time}")
INDUCED_TRIPS = Column(name="induced_trips", label="Induced trips", digits=0)
FLOW_BEFORE = Column(name="flow_before", label="Flow today", unit="veh/h", digits=0)
CONGESTION_BEFORE = Column(name="volume_capacity_before", label="Volume/capacity today", digits=2)
FLOW_CHANGE = Column(name="flow_change", label="Change", unit="veh/h", digits=0)
# Changes under this share of the largest are left off the difference map, where they would be clutter.
VISIBLE_CHANGE = 0.02

PLAN_LAYER = Layer(
    title="Projects",
    table="projects",
    classes=[
        MapClass(label=REJECTED, color="rejected", value=REJECTED, dashed=True),
        MapClass(label=CHOSEN, color="chosen", value=CHOSEN, labelled=True),
    ],
    color_by="status",
    width=5,
    cased=True,
    label_by="project",
    number_by=NUMBER.name,
    identity=["project"],
    tooltip=[column.name for column in PROJECT_COLUMNS],
)
PLAN_MAP = MapView(name="plan", title="The plan", caption="Chosen projects, and those left out.", layers=[PLAN_LAYER])
CHANGE_MAP = MapView(
    name="change",
    title="Traffic before and after",
    caption="How each direction's traffic differs from doing nothing. Wider bands change more.",
    layers=[flow_results.CHANGE_LAYER],
)
BEFORE_LAYER = flow_results.FLOW_LAYER.model_copy(
    update={
        "color_by": CONGESTION_BEFORE.name,
        "width_by": FLOW_BEFORE.name,
        "tooltip": ["name", FLOW_BEFORE.name, CONGESTION_BEFORE.name],
    }
)
NO_PROOF = "Every other plan was tried or ruled out, but that is no proof here: the warnings say why."
NO_BOUND = "With elastic demand, no bound is known where drivers weigh tolls or distance, so no plan is proven best."


def plan_maps(portfolio: Portfolio, layer: Layer) -> list[MapView]:
    """The `layer` of the plan's projects, then the traffic with it, and the change."""
    numbers = layer.model_copy(
        update={
            "title": "Project numbers",
            "labels_only": True,
            "without": {layer.color_by: REJECTED},
            "identity": [],
            "tooltip": [],
        }
    )

    def with_numbers(view: MapView) -> MapView:
        caption = f"{view.caption} The numbers mark the plan's projects."
        return view.model_copy(update={"layers": [*view.layers, numbers], "caption": caption})

    flows = flow_results.flow_map("Traffic with the plan", periods=portfolio.traffic.periods)
    return [
        PLAN_MAP.model_copy(update={"layers": [layer]}),
        with_numbers(flows).model_copy(update={"before": [BEFORE_LAYER]}),
        with_numbers(CHANGE_MAP),
    ]


def project_shapes(portfolio: Portfolio) -> gpd.GeoDataFrame:
    """One row a project, with its number and all its lines as one shape."""
    shapes = merged_lines(portfolio.changes.geometry, portfolio.changes["number"])
    projects = portfolio.projects.assign(number=portfolio.numbers(portfolio.projects.index))
    return gpd.GeoDataFrame(projects, geometry=shapes, crs=portfolio.study.crs)


def frames_table(portfolio: Portfolio, plans: Mapping[str, Plan]) -> Table:
    """The projects of several plans, for `frames_map`."""
    frames = [frame for frame, plan in plans.items() for _ in plan]
    rows = [p for plan in plans.values() for p in sorted(plan)]
    data = project_shapes(portfolio).iloc[rows].reset_index(drop=True)
    data.insert(0, FRAME.name, pd.array(frames, dtype="str"))
    columns = portfolio.study.info.columns([FRAME, NUMBER, PROJECT, *PROJECT_COLUMNS[2:]])
    return Table(title="Projects of each plan", columns=columns, data=data)


def frames_map(title: str, frames: list[str], frame: str) -> MapView:
    """One plan at a time, over all the candidates in the result's table "projects"."""
    shared = {"color_by": None, "tooltip": ["project", "kind", "cost"]}
    rejected, chosen = (entry.model_copy(update={"value": None}) for entry in PLAN_LAYER.classes)
    under = {"title": REJECTED, "classes": [rejected], "width": 3, "cased": False, "identity": [], "number_by": None}
    over = {"title": CHOSEN, "classes": [chosen], "table": "plan_projects", "frame_by": FRAME.name}
    layers = [PLAN_LAYER.model_copy(update=shared | own) for own in (under, over)]
    return MapView(name="plan", title=title, caption=PLAN_MAP.caption, layers=layers, frames=frames, frame=frame)


def plan_loads(portfolio: Portfolio, base: SolvedPlan, built: Evaluation) -> Loads:
    """The search keeps only a plan's flows, which lie on the same edges as the base's."""
    assert built.flow is not None
    return portfolio.traffic.loads(replace(base.equilibrium, flow=built.flow), portfolio.links_with(built.plan))


def segment_savings(portfolio: Portfolio, base: SolvedPlan, built: Evaluation) -> dict[str, Table]:
    """The saving of each class in each period, where there are several."""
    traffic = portfolio.traffic
    info = portfolio.study.info
    before, after = (plan_loads(portfolio, base, one).travel_times.ravel() for one in (base, built))
    if before.size == 1:
        return {}
    names = [(period.name, vehicle.name) for period in traffic.periods for vehicle in traffic.classes]
    data = pd.DataFrame(names, columns=[PERIOD.name, CLASS.name])
    data = data.assign(total_time=info.units.total(after), saving=info.units.total(before - after))[before > 0]
    columns = info.columns([PERIOD, CLASS, TOTAL_TIME, SAVING])
    title = "Saving by period and class" if built.elastic is None else "Travel time by period and class"
    return {"segments": Table(title=title, columns=columns, data=data.reset_index(drop=True), report_rows=50)}


def link_table(portfolio: Portfolio, base: SolvedPlan, built: Evaluation) -> Table:
    base_loads = portfolio.traffic.loads(base.equilibrium)
    before = base_loads.flow
    was_open = np.isfinite(base_loads.links.free_flow_time)
    loads = plan_loads(portfolio, base, built)
    change = loads.flow - before
    min_change = max(VISIBLE_CHANGE * np.abs(change).max(), 1e-4 * before.max())
    trend = np.select([change < -min_change, change > min_change], ["less", "more"], "same")
    links = flow_results.flow_table(
        portfolio.links,
        loads,
        flow_before=before,
        flow_change=change,
        trend=trend,
        volume_capacity_before=np.where(was_open, base_loads.volume_capacity.max(axis=0), np.nan),
    )
    changed = portfolio.link_changes_of(built.plan).dropna(subset="lanes")
    links.loc[changed["link"], "lanes"] = changed["lanes"].to_numpy()
    exists = np.isfinite(loads.links.free_flow_time) | (links.index < len(portfolio.study.links))
    columns = portfolio.study.info.columns(
        flow_results.flow_columns(loads, FLOW_BEFORE, FLOW_CHANGE, CONGESTION_BEFORE)
    )
    return Table(title="Link flows", columns=columns, data=links[exists].reset_index(drop=True))


def saving_sentence(portfolio: Portfolio, base: Evaluation, built: Evaluation) -> str:
    info = portfolio.study.info
    before = base.time
    saving = before - built.time
    return (
        f"Total travel time in {modelled_time(portfolio.traffic.periods)} is {info.hours(built.time)}. That is "
        f"{info.hours(abs(saving))} ({percent(abs(saving) / before if before else 0)}) "
        f"{'less' if saving >= 0 else 'more'} than with nothing built."
    )


def tolerance_words(info: StudyInfo, tolerance: float) -> str:
    """Ends a sentence that claims a proof. The tolerance is rounded up to a power of ten."""
    step = 10 ** math.ceil(math.log10(max(info.units.total(tolerance), 0.001)))
    return f", to within {number(step)} {info.units.total_time}."


def plan_words(portfolio: Portfolio, plan: Plan) -> str:
    """For a sentence. Numbers stand in for names that would run together."""
    names = portfolio.names(plan)
    joined = "".join(names)
    is_clear = len(names) == 1 or (len(joined) <= MAX_NAMES_LENGTH and " and " not in joined and ", " not in joined)
    return (listed(names, len(names)) or "Nothing") if is_clear else numbered(portfolio.numbers(plan))


def plan_cells(portfolio: Portfolio, plans: Iterable[Plan]) -> dict[str, list[str]]:
    """For a table with a row a plan: the projects by name, and by number."""
    plans = list(plans)
    return {
        PROJECT_NAMES.name: ["; ".join(portfolio.names(plan)) or "Nothing" for plan in plans],
        PROJECT_NUMBERS.name: [listed_numbers(portfolio.numbers(plan)) or "None" for plan in plans],
    }


def plan_column(portfolio: Portfolio) -> Column:
    """Which of the `plan_cells` to show first, and in a report."""
    return PROJECT_NAMES if portfolio.projects["project"].str.len().max() <= MAX_NAME_LENGTH else PROJECT_NUMBERS


def traffic_warnings(portfolio: Portfolio) -> list[str]:
    warnings = [*notes.trip_warnings(portfolio.traffic), *portfolio.warnings]
    if swapping := portfolio.swapping_classes:
        warnings.append(
            f"The classes {listed(map(quoted, swapping))} differ in size but weigh tolls or distance alike. They can "
            "swap between routes of equal cost, which changes total time a little, so no plan can be proven best. "
            "Give each its own weights in the classes table."
        )
    return warnings


def plan_warnings(portfolio: Portfolio, base: SolvedPlan, built: Evaluation, target_gap: float) -> list[str]:
    warnings = traffic_warnings(portfolio)
    info = portfolio.study.info
    if (gap := max(built.gap, base.gap)) > target_gap:
        warnings.append(
            f"Not converged: an equilibrium stopped at a relative gap of {gap:.1e}. Totals are approximate."
        )
    noise = base.error + built.error
    if built.plan and abs(base.time - built.time) <= noise:
        warnings.append(
            f"The difference from doing nothing is within convergence noise (up to {info.hours(noise)}). "
            "Use a smaller relative gap to tell them apart."
        )
    return warnings + plan_cautions(portfolio, base, built.plan)


def plan_assumptions(
    portfolio: Portfolio, settings: YearSettings, elasticity: float = 0.0, *, counts_days: bool = False
) -> list[str]:
    elastic = (
        f"Demand is elastic: each pair's trips are those with nothing built, times the ratio of its costs to the power "
        f"{number(elasticity)}. Savings are travellers' surplus. The model does not say where new trips come from."
    )
    road = notes.road_assumptions(portfolio.traffic, settings)
    days_differ = len({period.days_a_year for period in portfolio.traffic.periods} - {None}) > 1
    return [
        notes.trip_account(portfolio.traffic.trips),
        *["Total travel time counts each period once, though some come more often. Only money weighs their days."]
        * (days_differ and not counts_days),
        *(elastic if elasticity and note.startswith("Demand is fixed") else note for note in road),
        *portfolio.assumptions,
    ]


def candidates_phrase(portfolio: Portfolio) -> str:
    return counted(len(portfolio.projects), "candidate project")
