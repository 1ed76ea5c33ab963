"""What in the study, and not in the search, may make a plan look better than it is."""

from collections.abc import Collection

import pandas as pd

from wardrop.assignment.road.notes import MAX_LIKELY_LOAD, is_overloaded_street
from wardrop.core.wording import number
from wardrop.network.projects.maps import numbered
from wardrop.network.roads.links.defaults import with_assumed_lanes
from wardrop.optimization.road_design.portfolio import Portfolio
from wardrop.optimization.road_design.problem import SolvedPlan
from wardrop.optimization.road_design.rules import Plan

MAX_LIKELY_RATIO = 20
TOO_HIGH = "too high to rely on"
DOUBTFUL_RATIO = (
    "A benefit/cost ratio this high should not be relied on. The usual causes are costs that are too low, and modelled "
    "jams that come from a wrong number of lanes or trips."
)


def is_doubtful(benefit_cost_ratio: float | None) -> bool:
    return benefit_cost_ratio is not None and benefit_cost_ratio > MAX_LIKELY_RATIO


def plan_cautions(portfolio: Portfolio, base: SolvedPlan, plan: Plan) -> list[str]:
    """Every model that recommends or values road projects gives these as warnings."""
    changes = portfolio.changes[portfolio.changes["number"].isin(plan)]
    on_links = portfolio.link_changes_of(plan)
    links = portfolio.links.assign(
        volume_capacity=portfolio.traffic.loads(base.equilibrium).volume_capacity.max(axis=0)
    )
    link_ids = links["link_id"].iloc[on_links["link"]]

    def rows_on(some_links: Collection[str]) -> pd.DataFrame:
        return on_links[link_ids.isin(some_links).to_numpy()]

    texts = [
        (
            rows_on(links["link_id"][is_overloaded_street(links)]),
            f"The saving of {{}} rests on links where the model puts over {number(MAX_LIKELY_LOAD)} times the "
            "capacity. No real road carries that, so check their lanes and the number of trips.",
        ),
        (
            rows_on(with_assumed_lanes(portfolio.study, link_ids)),
            "The data gives no number of lanes for some links of {}. If they have more than the default, the saving is "
            "overstated: check them.",
        ),
        (
            changes[changes["cost_estimated"]],
            "The cost of {} is only an estimate from a price per lane-km. Real costs may be many times as high.",
        ),
    ]
    return [text.format(numbered(portfolio.numbers(set(rows["number"])))) for rows, text in texts if len(rows)]
