"""Adding, splitting, deleting and reversing links. The tables that name links or nodes are kept in step."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from wardrop.errors import InputError
from wardrop.network.connectivity import Ints
from wardrop.network.findings import Findings
from wardrop.network.geometry import Points, length_km
from wardrop.network.project_edits import new_road_rows, other_directions, settled
from wardrop.network.projects import LINK_VALUES, link_changes
from wardrop.network.schema import CONNECTOR, append_rows, positions
from wardrop.network.study import Study
from wardrop.network.validation import validate
from wardrop.wording import listed, quoted

# What the two pieces of a split link share out between them.
BY_LENGTH = ["length", "free_flow_time", "toll"]
NAME_NODES = ("zones", "evacuees", "shelters")


def link_rows(study: Study, link_ids: Iterable[str]) -> Ints:
    wanted = pd.Series(list(dict.fromkeys(link_ids)), dtype="str")
    rows = positions(study.links["link_id"], wanted)
    if (rows < 0).any():
        raise InputError(f"There is no link {quoted(wanted[rows.argmin()])}. Use an id from the links table.")
    return rows


def add_node(study: Study, place: Points) -> tuple[Study, str]:
    (node,) = _new_ids(pd.concat([study.nodes["node_id"], study.zones["zone_id"]]), 1)
    row = pd.DataFrame({"node_id": [node], "geometry": [shapely.Point(place)]})
    return study.with_table("nodes", append_rows("nodes", study.nodes, row)), node


def add_link(study: Study, from_node: str, to_node: str, *, both_ways: bool = True) -> Study:
    """A straight road like those at its ends. Its links are the last rows of the table."""
    for node in (from_node, to_node):
        if not (study.nodes["node_id"] == node).any():
            raise InputError(f"There is no node {quoted(node)}. Use an id from the nodes table.")
    if from_node == to_node:
        raise InputError("A link needs two different nodes.")
    # A project for a new road knows how to fill in the length, the time and the line.
    wanted = new_road_rows(study, from_node, to_node).head(1 + both_ways).assign(project="The link", cost=0.0)
    rows = link_changes(study.with_table("projects", wanted), Findings())[
        ["from_node", "to_node", "lanes", *LINK_VALUES, "geometry"]
    ]
    links = study.links
    near = links[links["from_node"].isin([from_node, to_node]) & (links["road_class"] != CONNECTOR)]["road_class"]
    rows = rows.assign(link_id=_new_ids(links["link_id"], len(rows)), road_class=next(iter(near.mode()), ""))
    return _checked(study.with_table("links", append_rows("links", links, rows)))


def split_link(study: Study, link_id: str, place: Points | None = None) -> Study:
    """At the spot nearest to `place`, or halfway, and in both directions. The new node is the last of its table.

    The first piece of each link keeps its id, and any count.
    """
    links, rows = study.links, link_rows(study, [link_id])
    line = links.geometry.iloc[rows[0]]
    if line is None or line.geom_type != "LineString":
        raise InputError(f"Link {quoted(link_id)} is not one unbroken line. Redraw it in your GIS, then split it.")
    along = 0.5 if place is None else line.project(shapely.Point(place), normalized=True)
    if not 1e-6 < along < 1 - 1e-6:
        raise InputError("That is the end of the link. Choose a spot between its nodes.")
    spot = line.interpolate(along, normalized=True)
    back = other_directions(links, rows)[0]
    is_same_road = back not in (-1, rows[0]) and links.geometry.iloc[back].distance(spot) < 0.01 * line.length
    study, node = add_node(study, np.array(spot.coords[0]))
    for row in [rows[0], *[back] * bool(is_same_road)]:
        study = _split_one(study, row, spot, node)
    return _checked(study)


def _split_one(study: Study, row: int, spot: shapely.Point, node: str) -> Study:
    links = study.links
    old, line, (new,) = links["link_id"].iloc[row], links.geometry.iloc[row], _new_ids(links["link_id"], 1)
    at = line.project(spot)
    lines = [
        shapely.LineString([*substring(line, 0, at).coords[:-1], *spot.coords]),
        shapely.LineString([*spot.coords, *substring(line, at, line.length).coords[1:]]),
    ]
    sizes = shapely.length(lines) if study.crs is None else length_km(lines, study.crs)

    def in_two(table: pd.DataFrame, scaled: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
        own = table["link_id"] == old
        second = table[own].assign(link_id=new, geometry=lines[1])
        table.loc[own, "geometry"] = lines[0]
        if scaled:
            second["from_node"] = table.loc[own, "to_node"] = node
            second[scaled] *= sizes[1] / sizes.sum()
            table.loc[own, scaled] *= sizes[0] / sizes.sum()
        return table, second

    projects = study.projects if study.projects.empty else settled(study, study.projects).projects
    for name, table, scaled in (
        ("links", links, BY_LENGTH),
        ("projects", projects, [*BY_LENGTH, "cost"]),
        ("road_rules", study.table("road_rules"), []),
    ):
        if (table["link_id"] == old).any():
            study = study.with_table(name, pd.concat(in_two(table, scaled)))
    return study


def delete_links(study: Study, link_ids: Iterable[str]) -> Study:
    """Their counts and road rules go too, and so do nodes that nothing else uses."""
    links, rows = study.links, link_rows(study, link_ids)
    gone, kept = links.iloc[rows], links.drop(index=rows)
    if kept.empty:
        raise InputError("That would delete every link. To start again, import another network.")
    study = _without_counts(_refusing_projects(study, gone["link_id"], "deleted"), gone["link_id"])
    rules, nodes = study.table("road_rules"), study.nodes
    ends = [table[end] for table in (kept, study.projects) for end in ("from_node", "to_node")]
    used = pd.concat([*ends, *(study.tables[name]["node_id"] for name in NAME_NODES)])
    is_unused = positions(used.drop_duplicates(), nodes["node_id"]) < 0
    is_left = nodes["node_id"].isin(pd.concat([gone["from_node"], gone["to_node"]])) & is_unused
    study = study.with_table("links", kept).with_table("nodes", nodes[~is_left])
    return _checked(study.with_table("road_rules", rules[~rules["link_id"].isin(gone["link_id"])]))


def reverse_links(study: Study, link_ids: Iterable[str]) -> Study:
    """Their counts go, because those were of the other direction."""
    ids = study.links["link_id"].iloc[link_rows(study, link_ids)]
    study = _without_counts(_refusing_projects(study, ids, "reversed"), ids)
    for name in ("links", "road_rules"):
        table = study.table(name)
        own = table["link_id"].isin(ids)
        table.loc[own, "geometry"] = table.geometry[own].reverse()
        if name == "links":
            table.loc[own, ["from_node", "to_node"]] = table.loc[own, ["to_node", "from_node"]].to_numpy()
        study = study.with_table(name, table)
    return _checked(study)


def _refusing_projects(study: Study, link_ids: pd.Series, what: str) -> Study:
    """Returns the study with each project's link written out, since a new parallel link could make it unclear."""
    study = study if study.projects.empty else settled(study, study.projects)
    if names := list(study.projects["project"][study.projects["link_id"].isin(link_ids)].unique()):
        raise InputError(f"A link that a project changes cannot be {what}. First delete {listed(map(quoted, names))}.")
    return study


def _without_counts(study: Study, link_ids: pd.Series) -> Study:
    """A count of both directions goes as a whole."""
    counts = study.table("counts")
    return study.with_table(
        "counts", counts[~counts["count_id"].isin(counts["count_id"][counts["link_id"].isin(link_ids)])]
    )


def _new_ids(taken: pd.Series, count: int) -> list[str]:
    """The numbers after the highest in use."""
    numbers = taken[taken.str.fullmatch(r"[0-9]{1,18}r?")].str.removesuffix("r").astype("int64")
    return [str(numbers.to_numpy().max(initial=0) + step) for step in range(1, count + 1)]


def _checked(study: Study) -> Study:
    validate(study)
    if len(study.projects):
        link_changes(study, Findings())
    return study
