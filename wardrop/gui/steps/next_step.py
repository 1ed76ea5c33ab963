"""The next sensible step on the way from a road network to a plan's report."""

from typing import Literal

from wardrop.assignment.road.model import ASSIGN
from wardrop.network.running import current_run
from wardrop.network.study import Study
from wardrop.optimization.road_design.model import DESIGN

NextStep = Literal["zones", "trips", "traffic", "projects", "plan", "report"]
WORDS: dict[NextStep, str] = {
    "zones": "add zones or trips",
    "trips": "make trips",
    "traffic": "see today's traffic",
    "projects": "suggest projects",
    "plan": "find the best plan",
    "report": "write the report",
}
OTHER_CANDIDATES = ("lines", "sites", "evacuees", "toll_years")


def next_step(study: Study) -> NextStep | None:
    """None for a study that is about something else."""
    has_projects = not study.projects.empty
    if study.links.empty or (not has_projects and any(len(study.tables[name]) for name in OTHER_CANDIDATES)):
        return None
    if study.demand.empty:
        return "zones" if study.zones.empty else "trips"
    if current_run(study, DESIGN.name):
        return "report"
    if has_projects:
        return "plan"
    return "projects" if current_run(study, ASSIGN.name) else "traffic"
