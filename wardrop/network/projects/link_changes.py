"""Turns the projects table into the new values that each row gives its link or junction."""

from collections.abc import Collection

import geopandas as gpd
import numpy as np
import pandas as pd

from wardrop.core.findings import Findings
from wardrop.core.settings import SHARED
from wardrop.core.views import MARKS
from wardrop.core.wording import counted, listed, number, quoted
from wardrop.network.projects.junction_rows import JunctionRows
from wardrop.network.projects.junction_work import JUNCTION_KINDS
from wardrop.network.projects.link_rows import LinkRows
from wardrop.network.projects.published_costs import origin_of, stand_in_cost
from wardrop.network.projects.rows import Place, ProjectRows
from wardrop.network.projects.schema import BUILD, JUNCTION_ACTIONS, LINK_ACTIONS, NEW_LINK_VALUES
from wardrop.network.remembered import Remembered
from wardrop.network.study import Study

UNIT_COST = "unit_cost"


def link_changes(study: Study, findings: Findings, place: Place | None = None) -> gpd.GeoDataFrame:
    """The projects table with every value filled in, and `link`: the link's row, or -1 for a new one or a junction.

    A row whose action is in `JUNCTION_ACTIONS` has no link values. A closed link gets an infinite free-flow time.
    `lane_km` is the amount of work, from which a missing cost is estimated. `place` names a row in messages.
    """
    rows = _AllRows(study, study.projects, place or _table_row)
    rows.check_values()
    rows.fill_values(findings)
    rows.check_effect()
    rows.fill_cost(findings)
    rows.check_rules()
    return rows.table.assign(_junction=junction_points(study))


# For edits and the window, which ask again and again.
current_changes = Remembered(lambda study: link_changes(study, Findings(), lambda _: "The project"))


def may_meet_projects(study: Study, links: pd.DataFrame) -> bool:
    """Whether a change to these links could bear on a project. A junction may span several nodes."""
    projects = study.tables["projects"]
    nodes = [*links["from_node"], *links["to_node"]]
    return bool((projects["from_node"].isin(nodes) | projects["to_node"].isin(nodes) | is_junction_row(projects)).any())


def is_junction_row(projects: pd.DataFrame) -> pd.Series:
    return projects["action"].isin(JUNCTION_ACTIONS) | ((projects["action"] == "") & (projects["via_node"] != ""))


def junction_points(study: Study) -> pd.Series:
    """For each row of the projects that only works at a junction, its "x y". For the others, nothing."""
    projects = study.projects
    if projects["turn_lanes"].isna().all() and not is_junction_row(projects).any():
        return pd.Series("", projects.index, dtype="str")
    only_turn_lanes = projects["turn_lanes"].notna() & projects[list(NEW_LINK_VALUES)].isna().all(axis=1)
    node = projects["to_node"].where(only_turn_lanes, "").mask(is_junction_row(projects), projects["via_node"])
    nodes = study.nodes[study.nodes["node_id"].isin(node)]
    places = {name: f"{point.x!r} {point.y!r}" for name, point in zip(nodes["node_id"], nodes.geometry, strict=True)}
    return node.map(places).astype("str").fillna("")


def project_marks(points: pd.Series, names: pd.Series) -> dict[str, pd.api.extensions.ExtensionArray]:
    """From the rows' `junction_points`, the column that marks each project's junctions on a map, if any has one."""
    if not (points != "").any():
        return {}
    joined = points.groupby(names, sort=False).agg(lambda own: ", ".join(dict.fromkeys(filter(None, own))))
    return {MARKS: ("MULTIPOINT (" + joined + ")").where(joined != "", "").astype("str").array}


def with_links_named(study: Study) -> gpd.GeoDataFrame:
    """The projects table with the action and the link written out in each row that changes a link."""
    projects = study.projects
    rows = LinkRows(study, projects[~is_junction_row(projects)], _table_row)
    rows.find_links()
    projects.loc[rows.table.index, ["action", "link_id"]] = rows.table[["action", "link_id"]]
    return projects


def settled_projects(study: Study, changes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The projects table with each row's action, link, line and cost written out."""
    return study.projects.assign(**changes[["action", "link_id", "cost", "cost_estimated", "geometry"]])


def project_list(changes: pd.DataFrame) -> pd.DataFrame:
    """One row a project, in the table's order, with its total cost and what it does."""
    groups = changes.groupby("project", sort=False)
    kinds = groups["kind"].agg(lambda kinds: listed(dict.fromkeys(kinds)).capitalize())
    links = (~changes["action"].isin(JUNCTION_ACTIONS)).groupby(changes["project"], sort=False).sum()
    projects = pd.DataFrame({"kind": kinds, "links": links, "cost": groups["cost"].sum()}).reset_index()
    return projects.assign(**project_marks(changes["_junction"], changes["project"]))


def unit_cost(study: Study, changes: pd.DataFrame) -> float:
    """The study's own rate; else that of its costed projects, which is sure to be in the same money."""
    if stored := study.settings.get(SHARED, {}).get(UNIT_COST):
        return float(stored)
    costed = changes[~changes["cost_estimated"]].groupby("project")[["cost", "lane_km"]].sum()
    rates = (costed["cost"] / costed["lane_km"])[(costed > 0).all(axis=1)]
    # A junction's lane-km are only a guess, so its rate counts only where no road has one.
    of_roads = rates.drop(changes.loc[changes["kind"].isin(JUNCTION_KINDS), "project"], errors="ignore")
    rates = of_roads if len(of_roads) else rates
    return _three_digits(rates.median()) if len(rates) else stand_in_cost(study.info.cost_unit)


def named_projects(cell: str, known: Collection[str]) -> list[str]:
    """The projects that a rule names. A name may itself hold the separator, so the longest match wins."""
    parts = cell.split(";")
    names = []
    while parts:
        size = next((n for n in range(len(parts), 1, -1) if ";".join(parts[:n]).strip() in known), 1)
        names.append(";".join(parts[:size]).strip())
        parts = parts[size:]
    return [name for name in names if name]


def _three_digits(value: float) -> float:
    return float(f"{value:.3g}")


def _table_row(row: int) -> str:
    return f"The projects table, row {row + 1}"


class _AllRows(ProjectRows):
    def check_values(self) -> None:
        table = self.table
        self.refuse(table["project"] == "", lambda _: "the project has no name. Give it one.")
        self.refuse(
            ~table["action"].isin(["", *LINK_ACTIONS, *JUNCTION_ACTIONS]),
            lambda row: (
                f"the action is {quoted(row['action'])}. Use change, build or close for a link, control, ban or allow "
                "for a junction, or leave it empty."
            ),
        )
        for column in ("cost", *NEW_LINK_VALUES, "length", "turn_lanes", "penalty"):
            wrong = (table[column] < 0) | np.isinf(table[column])
            self.refuse(wrong, lambda row, c=column: f"{c} is {number(row[c])}. Type a number, 0 or more.")  # type: ignore[misc]

    def fill_values(self, findings: Findings) -> None:
        at_junction = is_junction_row(self.table)
        filled = LinkRows(self.study, self.table[~at_junction], self.place).filled(findings)
        if at_junction.any():
            new_links = filled[filled["action"] == BUILD]
            junctions = JunctionRows(self.study, self.table[at_junction], self.place, new_links).filled()
            filled = pd.concat([filled, junctions]).sort_index()
        self.table = filled

    def check_effect(self) -> None:
        table = self.table
        cures = {
            False: "Give it a capacity, lanes, time, speed or turn lanes unlike today's.",
            True: "The junction is like that today. Give it another control or turn.",
        }
        self.refuse(
            ~table.pop("has_effect").groupby(table["project"]).transform("any"),
            lambda row: f"the project changes nothing. {cures[row['action'] in JUNCTION_ACTIONS]}",
        )

    def fill_cost(self, findings: Findings) -> None:
        table = self.table
        table["cost_estimated"] |= table["cost"].isna().groupby(table["project"]).transform("all")
        estimated = table["cost_estimated"]
        rate = unit_cost(self.study, table)
        self.refuse(
            estimated & (table["lane_km"] == 0).groupby(table["project"]).transform("all"),
            lambda _: "the project has no cost, and no length to estimate one from. Type a cost (0 if it is free).",
        )
        table["cost"] = table["cost"].fillna(0.0).mask(estimated, (table["lane_km"] * rate).map(_three_digits))
        names = table.loc[estimated, "project"].unique()
        info = self.study.info
        is_stand_in = not self.study.settings.get(SHARED, {}).get(UNIT_COST) and rate == stand_in_cost(info.cost_unit)
        origin = (
            "That is a stand-in: set a local unit cost."
            if is_stand_in and estimated.all()
            else origin_of(rate, info.cost_unit)
        )
        per = info.fill("{cost} per lane-{length}")
        text = f"{counted(len(names), 'project')} with no cost of their own are priced at {number(rate)} {per} "
        text = f"{text}({listed(names, 3)}). {origin}".strip()
        findings.add("defaulted", "project cost", text, len(names), table="projects", ids=names)
        if not table["kind"].isin(JUNCTION_KINDS).any():
            return
        junctions = table[estimated & table["kind"].isin(JUNCTION_KINDS)]
        sizes = (f"{kind} {number(size)}" for kind, size in junctions.groupby("kind")["lane_km"].min().items())
        text = f"Work at a junction with no cost of its own is priced as so many lane-km: {listed(sizes, 12)}."
        findings.add("defaulted", "project cost", text, len(junctions), table="projects", ids=junctions["project"])

    def check_rules(self) -> None:
        table = self.table
        known = set(self.table["project"])
        for rule in (rule for rule in ("requires", "excludes") if (table[rule] != "").any()):
            named = table[rule].map(lambda cell: named_projects(cell, known))
            unknown = [next((name for name in names if name not in known), "") for names in named]
            self.refuse(
                np.array(unknown, object) != "",
                lambda row, r=rule, u=unknown: (  # type: ignore[misc]
                    f"it {r} {quoted(u[row.name])}, which is not a project. Name projects, with ; between them."
                ),
            )
            self.refuse(
                np.array([own in names for own, names in zip(table["project"], named, strict=True)], bool),
                lambda _, r=rule: f"it {r} itself. Name other projects there.",  # type: ignore[misc]
            )
