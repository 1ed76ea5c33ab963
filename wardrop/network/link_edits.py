"""Adding, splitting, deleting and reversing links. The tables that name links or nodes are kept in step."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from wardrop.core.arrays import Ints
from wardrop.core.errors import InputError
from wardrop.core.findings import Findings
from wardrop.core.references import resolved
from wardrop.core.registry import DATASETS, SCHEMAS
from wardrop.core.wording import counted, quoted
from wardrop.network.changes import LinkChange, LinkEdit, LinkSplit
from wardrop.network.geometry import Points, length_km
from wardrop.network.projects.edits import new_road_rows
from wardrop.network.projects.link_changes import link_changes, may_meet_projects
from wardrop.network.roads.schema import AT_END, BY_LENGTH, CONNECTOR, LINK_VALUES
from wardrop.network.roads.topology import other_directions
from wardrop.network.study import Study
from wardrop.network.tables import append_rows, positions
from wardrop.network.validation import validate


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
    return _checked(study.with_table("links", append_rows("links", links, rows)), rows)


def split_link(study: Study, link_id: str, place: Points | None = None) -> Study:
    """At the spot nearest to `place`, or halfway, and in both directions. The new node is the last of its table.

    The first piece of each link keeps its id, and any count.
    """
    links = study.links
    rows = link_rows(study, [link_id])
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
    study = _split_one(study, rows[0], spot, node, links["link_id"].iloc[back] if is_same_road else "")
    if is_same_road:
        study = _split_one(study, back, spot, node, link_id)
    return _checked(study, links.iloc[rows])


def _split_one(study: Study, row: int, spot: shapely.Point, node: str, other_direction: str) -> Study:
    links = study.links
    line = links.geometry.iloc[row]
    at = line.project(spot)
    lines = [
        shapely.LineString([*substring(line, 0, at).coords[:-1], *spot.coords]),
        shapely.LineString([*spot.coords, *substring(line, at, line.length).coords[1:]]),
    ]
    sizes = shapely.length(lines) if study.crs is None else length_km(lines, study.crs)
    (new_id,) = _new_ids(links["link_id"], 1)
    split = LinkSplit(links["link_id"].iloc[row], new_id, node, lines, sizes / sizes.sum(), other_direction)
    pieces = split.in_two(links, BY_LENGTH).reset_index(drop=True)
    return _followed(study, split).with_table("links", _with_plain_ends(pieces, [row]))


def _with_plain_ends(links: pd.DataFrame, rows: Iterable[int]) -> pd.DataFrame:
    """For links that no longer end at the junction that their control and turn lanes were for."""
    is_moved = links.index.isin(list(rows))
    return links.assign(**{column: links[column].mask(is_moved, empty) for column, empty in AT_END.items()})


def delete_links(study: Study, link_ids: Iterable[str]) -> Study:
    """Nodes that nothing else uses go too."""
    rows = link_rows(study, link_ids)
    gone = study.links.iloc[rows]
    kept = study.links.drop(index=rows)
    if kept.empty:
        raise InputError("That would delete every link. To start again, import another network.")
    study = _followed(study, LinkChange("deleted", gone["link_id"])).with_table("links", kept)
    nodes = study.nodes
    used = pd.concat(study.tables[name][column] for name, schema in SCHEMAS.items() for column in schema.node_columns)
    is_unused = positions(used.drop_duplicates(), nodes["node_id"]) < 0
    is_left = nodes["node_id"].isin(pd.concat([gone["from_node"], gone["to_node"]])) & is_unused
    return _checked(study.with_table("nodes", nodes[~is_left]))


def reverse_links(study: Study, link_ids: Iterable[str]) -> Study:
    links = study.links
    rows = link_rows(study, link_ids)
    study = _followed(study, LinkChange("reversed", links["link_id"].iloc[rows]))
    links.loc[rows, "geometry"] = links.geometry[rows].reverse()
    links.loc[rows, ["from_node", "to_node"]] = links.loc[rows, ["to_node", "from_node"]].to_numpy()
    return _checked(study.with_table("links", _with_plain_ends(links, rows)))


def losses(before: Study, after: Study) -> list[str]:
    """What went when links were deleted or reversed, that one may not have had in mind."""
    turns = len(before.tables["turns"]) - len(after.tables["turns"])
    ends = ["link_id", "from_node", "to_node"]
    kept = before.links[[*ends, *AT_END]].merge(after.links[ends], on="link_id", suffixes=("", "_after"))
    is_reversed = (kept["from_node"] != kept["from_node_after"]) & (kept["to_node"] != kept["to_node_after"])
    had_values = (kept["control"] != "") | kept["green_share"].notna() | kept["turn_lanes"].notna()
    cleared = int((is_reversed & had_values).sum())
    notes = [f"{counted(turns, 'turn')} that can no longer be made went too."] * (turns > 0)
    text = f"The control, green share and turn lanes at the old end of {counted(cleared, 'reversed link')} went too."
    return notes + [text] * bool(cleared)


def _followed(study: Study, edit: LinkEdit) -> Study:
    for dataset in DATASETS.values():
        if dataset.follow_links:
            study = resolved(dataset.follow_links)(study, edit)
    return study


def _new_ids(taken: pd.Series, count: int) -> list[str]:
    """The numbers after the highest in use."""
    numbers = taken[taken.str.fullmatch(r"[0-9]{1,18}r?")].str.removesuffix("r").astype("int64")
    return [str(numbers.to_numpy().max(initial=0) + step) for step in range(1, count + 1)]


def _checked(study: Study, edited: pd.DataFrame | None = None) -> Study:
    validate(study, after_edit=True)
    if len(study.projects) and (edited is None or may_meet_projects(study, edited)):
        link_changes(study, Findings())
    return study
