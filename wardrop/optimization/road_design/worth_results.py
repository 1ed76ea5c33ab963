"""What each candidate is worth, as it is presented."""

from typing import Any

import numpy as np
import pandas as pd

from wardrop.assignment.road.flow_results import in_periods
from wardrop.core.arrays import Floats
from wardrop.core.columns import Column, text_column
from wardrop.core.result import Table
from wardrop.core.wording import counted, listed, number, quoted
from wardrop.network.projects.extents import road_extents
from wardrop.network.projects.junction_work import JUNCTION_KINDS
from wardrop.network.projects.schema import BUILD, CLOSE, COST, NUMBER, PROJECT
from wardrop.network.roads.links.defaults import with_assumed_lanes
from wardrop.network.roads.schema import LENGTH
from wardrop.optimization.road_design import plan_results
from wardrop.optimization.road_design.portfolio import Portfolio
from wardrop.optimization.road_design.problem import Evaluation, SolvedPlan
from wardrop.optimization.road_design.search.worth import Worth

WORTH = Column(name="worth", label="Worth", unit="{total_time}", digits=1)
PER_COST = Column(name="worth_per_cost", label="Worth/cost", unit="per {cost}")
COLUMNS = [
    PROJECT,
    NUMBER,
    *plan_results.PROJECT_COLUMNS[1:3],
    COST,
    WORTH,
    PER_COST,
    text_column("note", "Note"),
    plan_results.PROJECT_COLUMNS[3],
    LENGTH,
    text_column("directions", "Direction"),
    text_column("lanes", "Lanes"),
    plan_results.FLOW_BEFORE.model_copy(update={"label": "Busiest link today"}),
    Column(name="flow", label="Busiest link with the plan", unit="veh/h", digits=0),
]
MEANING = "A project's worth is what the plan would lose without it, or gain with it if the budget allowed."
NOISE = "Within convergence noise."


def worth_values(portfolio: Portfolio, best: Evaluation, worth: Worth) -> list[dict[str, Any]]:
    """One entry a candidate. Its worth is None if it was not solved, or if trips would be cut off."""
    entries = []
    for project, other in enumerate(worth.toggles):
        is_chosen = project in best.plan
        is_known = other is not None and other.time < np.inf and other.plan != best.plan
        loss = other.time - best.time if other and is_known else None
        partners = [one for joint in worth.joint if project in joint.pair for one in joint.pair if one != project]
        entries.append(
            {
                "project": str(portfolio.projects["project"][project]),
                "chosen": is_chosen,
                "cost": float(portfolio.rules.costs[project]),
                "worth": None if loss is None else loss if is_chosen else 0.0 - loss,
                "within_noise": bool(other and loss is not None and abs(loss) <= other.error + best.error),
                "pays_only_with": portfolio.names(frozenset(partners)),
            }
        )
    return entries


def worth_table(
    portfolio: Portfolio, base: SolvedPlan, best: Evaluation, worth: Worth, entries: list[dict[str, Any]]
) -> Table:
    """From the chosen project that is worth most for its cost. Each keeps its number in the list of candidates."""
    info = portfolio.study.info
    projects = plan_results.project_shapes(portfolio)
    status = np.where(projects.index.isin(best.plan), plan_results.CHOSEN, plan_results.REJECTED)
    projects.insert(1, "status", pd.array(status, dtype="str"))
    hours = info.units.total(np.array([entry["worth"] for entry in entries], float))
    notes = [_note(portfolio, best, *facts) for facts in zip(projects.index, worth.toggles, entries, strict=True)]
    per_cost = hours / projects["cost"].where(projects["cost"] > 0)
    data = projects.assign(worth=hours, worth_per_cost=per_cost, note=pd.array(notes, dtype="str"))
    flows = (plan_results.plan_loads(portfolio, base, one).flow for one in (base, best))
    data = data.join(_road_facts(portfolio, *flows)).fillna({"directions": "", "lanes": ""})
    # Projects that differ only by rounding keep the planner's order.
    value = (per_cost / (per_cost.abs().max() or 1.0)).round(9).fillna(-np.inf)
    data = data.iloc[np.lexsort([-value, status])].reset_index(drop=True)
    columns = info.columns(in_periods(COLUMNS, portfolio.traffic.periods))
    return Table(title="Projects", columns=columns, data=data)


def _road_facts(portfolio: Portfolio, before: Floats, after: Floats) -> pd.DataFrame:
    changes = portfolio.changes[portfolio.changes["link"] >= 0]
    links = changes["link"].to_numpy()
    flows = changes[["number"]].assign(
        flow_before=np.where(changes["action"] == BUILD, np.nan, before[links]), flow=after[links]
    )
    # A turn lane is short, however long its link is.
    roads = changes[~changes["kind"].isin(JUNCTION_KINDS)]
    extents = road_extents(portfolio.study, roads, roads["number"])
    assumed = with_assumed_lanes(portfolio.study, roads["link_id"])
    today = np.where(roads["action"] == BUILD, np.nan, portfolio.links["lanes"].to_numpy()[roads["link"]])
    lanes = roads[["number", "lanes"]].assign(today=today, is_assumed=roads["link_id"].isin(assumed))
    lanes = lanes[roads["action"] != CLOSE]
    lane_words = pd.Series({project: _lane_words(own) for project, own in lanes.groupby("number")}, dtype="str")
    return flows.groupby("number").max().join(extents).assign(lanes=lane_words)


def _lane_words(lanes: pd.DataFrame) -> str:
    today, built = (
        " to ".join(dict.fromkeys(map(number, (lanes[one].min(), lanes[one].max())))) for one in ("today", "lanes")
    )
    doubt = ", assumed" if lanes["is_assumed"].all() else ", partly assumed" * bool(lanes["is_assumed"].any())
    return built if today in ("", built) else f"{built} (today {today}{doubt})" * bool(built)


def worth_sentences(portfolio: Portfolio, worth: Worth) -> list[str]:
    pairs = [frozenset(joint.pair) for joint in worth.joint]
    is_named = plan_results.plan_column(portfolio) == plan_results.PROJECT_NAMES
    words = (" with ".join(map(str, portfolio.names(pair) if is_named else portfolio.numbers(pair))) for pair in pairs)
    return [f"Some projects pay only together: {listed(words, 3)}."] * bool(pairs)


def worth_warnings(portfolio: Portfolio, worth: Worth, entries: list[dict[str, Any]]) -> list[str]:
    unsolved = worth.toggles.count(None) if len(portfolio.rules.do_minimum) < len(entries) else 0
    doubtful = [quoted(entry["project"]) for entry in entries if entry["chosen"] and entry["within_noise"]]
    return [
        *[
            f"The search ended with {unsolved} of the {counted(len(entries), 'candidate')} not yet valued one by one. "
            "Run it again with a longer time limit."
        ]
        * bool(unsolved),
        *[f"What {listed(doubtful)} adds to the plan is within convergence noise: nothing, or too little to tell."]
        * bool(doubtful),
    ]


def _note(portfolio: Portfolio, best: Evaluation, project: int, other: Evaluation | None, entry: dict[str, Any]) -> str:
    notes = ["Must be built."] * (project in portfolio.rules.do_minimum)
    if other is None:
        return " ".join(notes)
    if other.plan == best.plan:
        return "Its rules contradict each other."
    if other.time == np.inf:
        notes.append("Trips need it for a route." if entry["chosen"] else "It would cut trips off.")
    companions = {
        "Built with": portfolio.names(other.plan - best.plan - {project}),
        "Dropped with" if entry["chosen"] else "In place of": portfolio.names(best.plan - other.plan - {project}),
        "Pays only with": entry["pays_only_with"],
    }
    notes += [f"{words} {listed(names, 3)}." for words, names in companions.items() if names]
    return " ".join(notes + [NOISE] * entry["within_noise"])
