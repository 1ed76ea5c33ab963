"""What solving a scenario finds."""

from dataclasses import dataclass

from wardrop.assignment.kernels.arrays import Flags, Floats
from wardrop.network.connectivity import Ints
from wardrop.optimization.evacuation.lanes import LanePlan
from wardrop.optimization.evacuation.queues import Queues
from wardrop.optimization.evacuation.scenario import Scenario


@dataclass(frozen=True)
class Loading:
    """One lane plan with `multiplier` times the vehicles on it. At a multiplier of 0 there are no `queues`.

    `behind` are the nodes behind its bottleneck. `most_out` can leave in time if the origins need not share alike.
    """

    name: str
    lanes: Ints
    capacity: Floats
    multiplier: float
    queues: Queues | None
    behind: Flags
    clearing_hours: float
    most_out: float


@dataclass(frozen=True)
class Outcome:
    """`ceiling` is the multiplier with no limit on the roads reversed. The last loading is that of the plan.

    `rest_today` is today's multiplier without those who have no way out today.
    """

    scenario: Scenario
    today: float
    rest_today: float
    ceiling: float
    plan: LanePlan
    loadings: list[Loading]
