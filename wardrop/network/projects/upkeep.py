"""Keeps the projects in step with the rest of the study."""

from typing import Any

import numpy as np
import pandas as pd

from wardrop.core.errors import InputError
from wardrop.core.findings import Findings
from wardrop.core.wording import listed, quoted
from wardrop.network.changes import CellEdit
from wardrop.network.projects.edits import OVERRULED, remove_project, settled
from wardrop.network.projects.following import follow_values
from wardrop.network.projects.link_changes import link_changes, may_meet_projects
from wardrop.network.projects.upgrades import Upgrade, add_upgrade, typed_upgrade
from wardrop.network.segments.classes import class_names
from wardrop.network.study import Study
from wardrop.network.validation import validate


def review_projects(study: Study, findings: Findings) -> None:
    findings.forget("project cost")
    link_changes(study, findings)


def edit_projects(study: Study, options: Any) -> Study:
    for project in options.delete_project:
        if project not in (known := study.candidates("projects")):
            raise InputError(
                f"There is no project {quoted(project)}. The study has {listed(map(quoted, known), 20) or 'none'}."
            )
        study = remove_project(study, project)
    name = (options.upgrade_name or "").strip()
    cost = options.upgrade_cost
    if (name or cost is not None) and not options.add_upgrade:
        raise InputError("A name or a cost is given for upgrades, but no upgrade (--add-upgrade).")
    if options.add_upgrade and cost is None and not study.info.units.kilometres:
        raise InputError(
            "The lengths have no unit, so an upgrade's cost cannot be estimated. Give one (--upgrade-cost)."
        )
    upgrades = [typed_upgrade(study, text, class_names(options.turn_classes or "")) for text in options.add_upgrade]
    if name:
        upgrades = [Upgrade(name, [row for upgrade in upgrades for row in upgrade.rows])]
    for upgrade in upgrades:
        study, _ = add_upgrade(study, upgrade, name, cost)
    return study


def follow_cells(before: Study, after: Study, edit: CellEdit) -> Study:
    if edit.table == "projects":
        return settled(after, _with_what_follows(after.projects, edit))
    if edit.table == "links" and edit.rows:
        rows = np.concatenate(list(edit.rows.values()))
        if not may_meet_projects(after, after.links.iloc[rows]):
            return after
        after = follow_values(before, after)
    if edit.table in ("links", "nodes", "turns", "classes") and len(after.projects):
        # A wrong link is the likelier fault, and has the plainer message.
        validate(after, after_edit=True)
        if (fault := _fault(after)) and not _fault(before):
            raise InputError(f"The {edit.table} are unchanged. Change or delete this project first. {fault}")
    return after


def _with_what_follows(projects: pd.DataFrame, edit: CellEdit) -> pd.DataFrame:
    for column, rows in edit.rows.items():
        if column == "cost":
            projects.loc[projects["project"].isin(projects["project"][rows]), "cost_estimated"] = False
        if column in OVERRULED and OVERRULED[column] not in edit.rows:
            projects.loc[rows[projects[column][rows].notna()], OVERRULED[column]] = np.nan
    return projects


def _fault(study: Study) -> str:
    try:
        settled(study, study.projects)
    except InputError as error:
        return str(error)
    return ""
