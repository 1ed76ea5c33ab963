"""The car units per hour that turn each way at the line's signals."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from wardrop.assignment.background_traffic import solve_background
from wardrop.assignment.problem import AssignmentProblem
from wardrop.core.errors import InputError
from wardrop.core.progress import Monitor
from wardrop.network.junctions.arms import STRAIGHT, U_TURN, Arm, Junction
from wardrop.network.segments.demand import chosen_period
from wardrop.network.study import Study
from wardrop.optimization.priority.model import PrioritySettings

GAP = 1e-3
# The most inner links that a way through one junction is followed over.
MAX_INNER_LINKS = 8


class TurnFlows:
    """The trips are assigned only if some flow is asked for."""

    def __init__(self, study: Study, settings: PrioritySettings, monitor: Monitor) -> None:
        self.study = study
        self.settings = settings
        self.monitor = monitor
        self.period = chosen_period(study, settings.period)
        self.is_used = False

    def of_arm(self, junction: Junction, arm: Arm) -> dict[str, float]:
        """By movement. Inside a junction of several nodes, traffic splits as all that on each inner link does."""
        flows = dict.fromkeys(("left", "through", "right"), 0.0)
        names = {STRAIGHT: "through", U_TURN: "right" if self.study.info.drive_on_left else "left"}
        exits = {link: one.turn for one in junction.movements if one.origin == arm for link in one.destination.exits}
        moving = [turn for entry in arm.entries for turn in self._turns[entry].items()]
        for _ in range(MAX_INNER_LINKS):
            inside: dict[int, float] = defaultdict(float)
            for link, flow in moving:
                if link in exits:
                    flows[names.get(exits[link], exits[link])] += flow
                else:
                    inside[link] += flow
            moving = [
                (on, flow * part / sum(self._turns[link].values()))
                for link, flow in inside.items()
                for on, part in self._turns[link].items()
            ]
        return flows

    @cached_property
    def _turns(self) -> dict[int, dict[int, float]]:
        if self.study.demand.empty:
            raise InputError(
                "The signals' flows need trips. Import some (--demand), or give each flow in the signal timings."
            )
        self.is_used = True
        monitor = self.monitor
        problem = AssignmentProblem(self.study, self.settings, period=self.period)
        solved = solve_background(problem, GAP, self.settings.threads, monitor)
        monitor.step("Counting the turns")
        turning = problem.turning_flows(solved)
        units = np.array([vehicle.pce for vehicle in problem.classes]) @ turning.vehicles[0] / self.period.hours
        turns: dict[int, dict[int, float]] = defaultdict(dict)
        for start, end, flow in zip(turning.from_link.tolist(), turning.to_link.tolist(), units.tolist(), strict=True):
            if flow > 0:
                turns[start][end] = flow
        return turns
