"""A study's candidate projects, and the traffic with any plan of them built."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.assignment.engine.equilibrium import NoRouteError
from wardrop.assignment.engine.links import Links
from wardrop.assignment.problem import AssignmentProblem
from wardrop.assignment.settings import YearSettings
from wardrop.core.arrays import Floats
from wardrop.core.errors import InputError
from wardrop.core.findings import Findings
from wardrop.core.progress import Monitor
from wardrop.core.wording import listed, quoted
from wardrop.network.projects.edits import VERBS
from wardrop.network.projects.junction_work import CONTROL_KINDS, TURN_LANE, TURN_LANE_REMOVAL
from wardrop.network.projects.link_changes import link_changes, named_projects, project_list
from wardrop.network.projects.schema import BUILD
from wardrop.network.roads.schema import LINK_VALUES
from wardrop.network.segments.periods import Period
from wardrop.network.study import Study
from wardrop.network.tables import append_rows, distinct_ids
from wardrop.optimization.road_design.effects import ProjectEffects, control_rows, sharing_pairs, turn_rows
from wardrop.optimization.road_design.rules import Plan, Rules


@dataclass(frozen=True)
class Portfolio:
    """The tables behind a design problem. `links` has the study's links, then every candidate new one, closed.

    `changes` has a row for each link, control or turn that a project changes, with the project's `number`, and the row
    of its `link` or -1.
    """

    study: Study
    projects: pd.DataFrame
    changes: gpd.GeoDataFrame
    links: gpd.GeoDataFrame
    traffic: AssignmentProblem
    effects: ProjectEffects
    rules: Rules
    assumptions: list[str]
    warnings: list[str]

    @property
    def od_trips(self) -> Floats:
        """The trips of each OD pair that is assigned, in the order of an equilibrium's."""
        return self.traffic.trips.trips[self.traffic.demand_rows]

    @property
    def swapping_classes(self) -> list[str]:
        """Two that differ in size but weigh tolls or distance alike, if there are any.

        They can swap between routes of equal cost and unequal time, so an equilibrium does not fix their total time.
        """
        traffic = self.traffic
        has_tolls = bool(traffic.links.toll.any() or self.changes["toll"].any())
        travelling = (traffic.classes[place] for place in np.unique(traffic.class_of_row[traffic.demand_rows]))
        for one, other in combinations(travelling, 2):
            toll, distance = zip(*map(traffic.settings.weights_of, (one, other)), strict=True)
            tolls_alike = has_tolls and toll[0] == toll[1] > 0
            if one.pce != other.pce and (tolls_alike or distance[0] == distance[1] > 0):
                return [one.name, other.name]
        return []

    def names(self, plan: Plan) -> list[str]:
        return [str(self.projects["project"][index]) for index in sorted(plan)]

    def numbers(self, plan: Iterable[int]) -> list[int]:
        """As the planner sees them: a project's place in the list of candidates, from 1."""
        return [int(index) + 1 for index in sorted(plan)]

    def plan_named(self, names: Sequence[str]) -> Plan:
        known = list(self.projects["project"])
        for name in names:
            if name not in known:
                near = difflib.get_close_matches(name, known) or known
                raise InputError(f"There is no project {quoted(name)} (--project). Try {listed(map(quoted, near))}.")
        plan = frozenset(map(known.index, names))
        for pair in self.rules.excludes:
            if plan.issuperset(pair):
                both = listed(quoted(known[project]) for project in pair)
                raise InputError(f"{both} exclude each other, or change the same link, control or turn. Leave one out.")
        return plan

    def rules_within(self, budget: float) -> Rules:
        rules = self.rules.with_budget(budget)
        info = self.study.info
        if not rules.allows(rules.do_minimum):
            names = listed(map(quoted, self.names(rules.do_minimum)))
            raise InputError(
                f"The projects that must be built, with those they require ({names}), cost "
                f"{info.money(rules.cost(rules.do_minimum))}, but the budget is {info.money(budget)}. Raise it to at "
                f"least {least_budget(rules.cost(rules.do_minimum))}, or change the rules."
            )
        return rules

    def link_changes_of(self, plan: Plan) -> gpd.GeoDataFrame:
        return self.changes[self.changes["number"].isin(plan) & (self.changes["link"] >= 0)]

    def links_with(self, plan: Plan) -> Links:
        return self.effects.links_with(plan)

    def touching_pairs(self) -> set[tuple[int, int]]:
        """Those of projects that have a node in common."""
        ends = self.changes.melt("number", ["from_node", "via_node", "to_node"]).query("value != ''")
        ends = ends.drop_duplicates(["number", "value"])
        return sharing_pairs(pd.factorize(ends["value"])[0], ends["number"].to_numpy(np.int64))


def least_budget(cost: float) -> str:
    """As it can be typed, and never rounded down."""
    return np.format_float_positional(float(f"{cost:.13g}"), trim="-")


@contextmanager
def refusing_cut_off_trips(projects: Iterable[str]) -> Iterator[None]:
    try:
        yield
    except NoRouteError:
        raise InputError(
            f"With {listed(map(quoted, projects))} built, some trips have no route. Leave out the closure that cuts "
            "them off, or add a road for them."
        ) from None


def build_portfolio(
    study: Study,
    settings: YearSettings,
    monitor: Monitor | None = None,
    period: Period | None = None,
    *,
    keeps_links_apart: bool = False,
) -> Portfolio:
    if monitor:
        monitor.report("Preparing the network")
    if study.projects.empty:
        raise InputError("The study has no candidate projects. Click some on the map, or import a projects table.")
    findings = Findings()
    changes = link_changes(study, findings)
    projects = project_list(changes)
    changes["number"] = pd.Index(projects["project"]).get_indexer(changes["project"])
    links = _with_new_links(study, changes)
    changed = changes.loc[changes["link"] >= 0, "link"].to_numpy(np.int64)
    traffic = AssignmentProblem(
        study,
        settings,
        growth=settings.growth_factor,
        period=period,
        link_table=links,
        changeable=np.arange(len(links)) if keeps_links_apart else changed,
        candidate_turns=turn_rows(changes),
        candidate_junctions=control_rows(changes, study.nodes)["node"].to_numpy(),
    )
    effects = ProjectEffects(traffic, changes)
    rivals = effects.rivals()
    rules = _rules(projects, changes, rivals)
    assumptions = [finding.text for finding in findings]
    if rivals:
        named = (" with ".join(quoted(projects["project"][index]) for index in pair) for pair in rivals)
        what = "link" if (changes["link"] >= 0).all() else "link, control or turn"
        assumptions.append(f"Projects that change the same {what} are alternatives, so no plan has {listed(named)}.")
    warnings = [*_contrary_work(changes), *([] if traffic.junctions else _unseen_work(changes))]
    return Portfolio(study, projects, changes, links, traffic, effects, rules, assumptions, warnings)


def _contrary_work(changes: pd.DataFrame) -> list[str]:
    """As when a link was corrected after the project's values were written down."""
    narrowing = changes.loc[changes["kind"] == "lane removal", "project"]
    widening = changes.loc[changes["kind"] == "widening", "project"]
    names = narrowing[narrowing.isin(widening) | narrowing.str.startswith(VERBS["widen"])].unique()
    text = (
        f"Some links get less capacity than today from {listed(map(quoted, names), 3)}, though that is a widening. If "
        "you did not mean that, correct its lanes and capacity in the projects table."
    )
    return [text] * bool(len(names))


def _unseen_work(changes: pd.DataFrame) -> list[str]:
    names = changes.loc[changes["kind"].isin([*CONTROL_KINDS.values(), TURN_LANE, TURN_LANE_REMOVAL]), "project"]
    text = (
        f"Junction delay is off, so the controls and turn lanes of {listed(map(quoted, names.unique()), 3)} change "
        "nothing. Switch it on (--junction-delay)."
    )
    return [text] * bool(len(names))


def _rules(projects: pd.DataFrame, changes: pd.DataFrame, rivals: list[tuple[int, int]]) -> Rules:
    number = {name: index for index, name in enumerate(projects["project"])}

    def pairs(rule: str) -> set[tuple[int, int]]:
        cells = zip(changes["number"], changes[rule], strict=True)
        return {(own, number[name]) for own, cell in cells for name in named_projects(cell, number)}

    rules = Rules(
        projects["cost"].to_numpy(float, copy=True),
        requires=tuple(sorted(pairs("requires"))),
        excludes=tuple(sorted({*rivals, *pairs("excludes")})),
        must_build=frozenset(changes.loc[changes["must_build"], "number"].tolist()),
    )
    do_minimum = rules.do_minimum
    for pair in rules.excludes:
        if do_minimum.issuperset(pair):
            raise InputError(
                f"{listed(quoted(projects['project'][index]) for index in pair)} cannot both be built, yet each must "
                "be built or is required by a project that must. Change one of those rules."
            )
    return rules


def _with_new_links(study: Study, changes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Append the links that projects would build, and point those rows of `changes` at them."""
    links = study.links
    new = changes["action"] == BUILD
    added = changes.loc[new, ["from_node", "to_node", "lanes", *LINK_VALUES, "geometry"]]
    added = added.assign(link_id="new", name=changes.loc[new, "project"], free_flow_time=np.inf)
    changes.loc[new, "link"] = len(links) + np.arange(new.sum())
    if not new.any():
        return links
    links = append_rows("links", links, added)
    return links.assign(link_id=distinct_ids(links["link_id"]))
