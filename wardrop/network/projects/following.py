"""Keeps the projects right when a link is corrected, split, reversed or deleted."""

import numpy as np
import pandas as pd

from wardrop.core.errors import InputError
from wardrop.core.wording import listed, quoted
from wardrop.network.changes import LinkChange, LinkEdit, LinkSplit
from wardrop.network.projects.edits import link_project_rows
from wardrop.network.projects.link_changes import is_junction_row, may_meet_projects, with_links_named
from wardrop.network.projects.schema import BUILD, CHANGE, NEW_LINK_VALUES
from wardrop.network.roads.schema import BY_LENGTH
from wardrop.network.study import Study
from wardrop.network.tables import positions

# The columns of a turn's link in and of its link out, and of the two, the node that is not the junction.
TURN_LEGS = {"from_node": ["from_node", "via_node"], "to_node": ["via_node", "to_node"]}
ENDS = ["from_node", "to_node"]
FOLLOWING = ["lanes", "capacity", "free_flow_time"]


def follow_links(study: Study, edit: LinkEdit) -> Study:
    if study.projects.empty:
        return study
    links = study.links
    if isinstance(edit, LinkSplit) and not may_meet_projects(study, links[links["link_id"] == edit.link_id]):
        return study
    # Each project's link is written out, since a new parallel link could make it unclear.
    projects = with_links_named(study)
    if isinstance(edit, LinkChange):
        _refuse_if_used(study, projects, edit)
        return study.with_table("projects", projects)
    followed = _with_link_split(_with_turns_moved(study, projects, edit), edit)
    return study if followed is projects else study.with_table("projects", followed)


def follow_values(before: Study, after: Study) -> Study:
    """Work such as a click makes, one lane more or less or a higher speed, stays that on a corrected link.

    Any other values are the planner's own, and are kept. The studies have the same links.
    """
    projects = after.projects
    link = pd.Series(positions(after.links["link_id"], projects["link_id"]), projects.index)
    link = link[(link >= 0) & (projects["action"] == CHANGE)]
    old, new = (study.links.iloc[link].set_axis(link.index) for study in (before, after))
    given = projects.loc[link.index, FOLLOWING].to_numpy(float)
    for work in ("widen", "narrow", "speed"):
        is_possible = ~(old["lanes"].between(0, 1, "right") | new["lanes"].between(0, 1, "right")) | (work != "narrow")
        was, now = (link_project_rows(links[is_possible], work).reindex(columns=FOLLOWING) for links in (old, new))
        is_that_work = np.isclose(given[is_possible], was, equal_nan=True).all(axis=1)
        projects.loc[now.index[is_that_work], FOLLOWING] = now[is_that_work]
    adds_turn_lane = link.index[projects["turn_lanes"][link.index] == old["turn_lanes"].fillna(0) + 1]
    projects.loc[adds_turn_lane, "turn_lanes"] = new["turn_lanes"].fillna(0)[adds_turn_lane] + 1
    return after if projects.equals(after.projects) else after.with_table("projects", projects)


def _refuse_if_used(study: Study, projects: pd.DataFrame, edit: LinkChange) -> None:
    links = study.links
    edited = links[links["link_id"].isin(edit.link_ids)]
    left = _links_left(study, projects, edited)
    if edit.action == "reversed":
        left = pd.concat([left, edited[ENDS[::-1]].set_axis(ENDS, axis=1)])
    is_stranded = ~projects["via_node"].isin(left["to_node"])
    for leg in TURN_LEGS.values():
        is_stranded |= (projects["from_node"] != "") & ~_is_among(projects[leg], left)
    is_used = projects["link_id"].isin(edit.link_ids) | (is_junction_row(projects) & is_stranded)
    if names := list(projects["project"][is_used].unique()):
        raise InputError(
            f"A link that a project changes cannot be {edit.action}. First delete {listed(map(quoted, names))}."
        )


def _with_turns_moved(study: Study, projects: pd.DataFrame, split: LinkSplit) -> pd.DataFrame:
    """The new node is now next to the junction. A turn that also runs over a parallel link gets a second row."""
    links = study.links
    link = links[links["link_id"] == split.link_id]
    for far_node, leg in TURN_LEGS.items():
        is_moved = _is_among(projects[leg], link[ENDS])
        if not is_moved.any():
            continue
        if _is_among(link[ENDS], _links_left(study, projects, link)).any():
            # Half the cost each is right for a cost of its own, and an estimate is made again anyway.
            projects = projects.assign(cost=projects["cost"].mask(is_moved, projects["cost"] / 2))
            projects = pd.concat([projects, projects[is_moved].assign(**{far_node: split.node_id})], ignore_index=True)
        else:
            projects = projects.assign(**{far_node: projects[far_node].mask(is_moved, split.node_id)})
    return projects


def _with_link_split(projects: pd.DataFrame, split: LinkSplit) -> pd.DataFrame:
    """Turn lanes are at the link's end, so they go to the second piece, with the whole row if that is all it does."""
    own = projects["link_id"] == split.link_id
    if not own.any():
        return projects
    has_no_values = projects[[*NEW_LINK_VALUES, "length"]].isna().all(axis=1)
    is_moved = own & has_no_values & (projects["action"] == CHANGE) & projects["turn_lanes"].notna()
    projects = projects.copy()
    projects.loc[is_moved, ["link_id", "from_node"]] = [split.new_link_id, split.node_id]
    projects.loc[is_moved, "geometry"] = split.lines[1]
    projects = split.in_two(projects, [*BY_LENGTH, "cost"])
    return projects.assign(turn_lanes=np.where(projects["link_id"] == split.link_id, np.nan, projects["turn_lanes"]))


def _links_left(study: Study, projects: pd.DataFrame, edited: pd.DataFrame) -> pd.DataFrame:
    """The ends of all other links, and of those that projects would build."""
    return pd.concat([study.links[ENDS].drop(index=edited.index), projects.loc[projects["action"] == BUILD, ENDS]])


def _is_among(pairs: pd.DataFrame, links: pd.DataFrame) -> np.ndarray:
    near = links[links["from_node"].isin(pairs.iloc[:, 0])]
    return np.asarray(pd.MultiIndex.from_frame(pairs).isin(list(near.itertuples(index=False, name=None))))
