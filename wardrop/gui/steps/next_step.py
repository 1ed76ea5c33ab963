"""The next sensible step on the way from a road network to a plan's report."""

from typing import Literal

from wardrop.assignment.road.model import ASSIGN
from wardrop.core.registry import MODELS
from wardrop.core.result import Result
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
OTHER_CANDIDATES = ("sites", "evacuees", "toll_years")
ROAD_TOPICS = ("Traffic", "Roads")


def next_step(study: Study) -> NextStep | None:
    """None for a study that is about something else."""
    has_projects = not study.projects.empty
    has_others = study.candidates("lines") or any(len(study.tables[name]) for name in OTHER_CANDIDATES)
    if study.links.empty or (has_others and not has_projects):
        return None
    if study.demand.empty:
        return "zones" if study.zones.empty else "trips"
    if current_run(study, DESIGN.name):
        return "report"
    if has_projects:
        return "plan"
    return "projects" if current_run(study, ASSIGN.name) else "traffic"


def is_about_roads(result: Result | None) -> bool:
    question = MODELS[result.model].question if result and result.model in MODELS else None
    return question is None or question.group in ROAD_TOPICS
