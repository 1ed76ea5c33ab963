"""Every model. One that is listed here appears in the window, on the command line and in the report."""

from wardrop.assignment.demand.model import DEMAND
from wardrop.assignment.model import ASSIGN
from wardrop.assignment.transit.model import TRANSIT
from wardrop.network.model import Model
from wardrop.optimization.brt.model import BRT
from wardrop.optimization.comparison.model import COMPARE
from wardrop.optimization.concession.model import CONCESSION
from wardrop.optimization.evacuation.model import EVACUATE
from wardrop.optimization.explore.model import DESIRE_LINES, SELECT_LINK, TRAVEL_TIMES
from wardrop.optimization.facilities.model import BIOGAS, RECOVERY, SITES, WASTE
from wardrop.optimization.roads.appraisal.model import APPRAISE
from wardrop.optimization.roads.model import DESIGN, SUGGEST, SWEEP
from wardrop.optimization.roads.pareto.model import PARETO

MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        DEMAND,
        ASSIGN,
        SUGGEST,
        DESIGN,
        SWEEP,
        PARETO,
        APPRAISE,
        TRANSIT,
        BRT,
        SITES,
        WASTE,
        BIOGAS,
        RECOVERY,
        EVACUATE,
        CONCESSION,
        SELECT_LINK,
        TRAVEL_TIMES,
        DESIRE_LINES,
        COMPARE,
    )
}
