"""From a study and a line to the corridor that is planned."""

from collections import Counter

import numpy as np
import pandas as pd

from wardrop.assignment.transit.model import TRANSIT
from wardrop.core.arrays import Floats
from wardrop.core.errors import InputError
from wardrop.core.progress import Monitor
from wardrop.core.wording import counted, listed, number, percent, quoted
from wardrop.network.junctions.approaches import JunctionControls
from wardrop.network.segments.classes import car_class, vehicle_classes
from wardrop.network.segments.periods import ONLY_PERIOD
from wardrop.network.study import Study
from wardrop.network.transit.lines import has_own_lane
from wardrop.optimization.priority.corridor import Corridor, Crossing, Run, Trip
from wardrop.optimization.priority.flows import GAP, TurnFlows
from wardrop.optimization.priority.model import PrioritySettings
from wardrop.optimization.priority.route import Direction
from wardrop.optimization.priority.timings import MAX_SATURATION, Timings

USUAL_LOAD = 0.5
# In km/h. No ride is taken to be quicker between its stations, unless the line's own times are.
TOP_SPEED = 60
MAX_SIGNALS = 200


class StudyCorridor:
    """`junctions` are in the order that the line meets them. `quickest` is each ride's least seconds."""

    def __init__(
        self,
        study: Study,
        settings: PrioritySettings,
        controls: JunctionControls,
        directions: list[Direction],
        monitor: Monitor,
    ) -> None:
        self.study = study
        self.settings = settings
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.directions = directions
        self._clusters = list(dict.fromkeys(cluster for one in self.directions for cluster in one.passes["cluster"]))
        if len(self._clusters) > MAX_SIGNALS:
            raise InputError(
                f"The line meets {len(self._clusters)} signals, and up to {MAX_SIGNALS} are planned. Split it."
            )
        flows = TurnFlows(study, settings, monitor)
        timings = Timings(study, controls, flows, settings.saturation_flow)
        self.junctions = [timings.of_cluster(cluster) for cluster in self._clusters]
        self.riders = [self._riders(place, one) for place, one in enumerate(self.directions)]
        self.phases = [
            [self.junctions[self.signal_of(row.cluster)].phase_for(row.comes_from) for row in one.passes.itertuples()]
            for one in self.directions
        ]
        self.quickest: list[Floats] = []
        trips = [self._trip(*own) for own in zip(self.directions, self.riders, self.phases, strict=True)]
        signals = [one.signal for one in self.junctions]
        cycle = Counter(signal.cycle for signal in signals).most_common(1)[0][0]
        occupancy = car_class(vehicle_classes(study)).occupancy or settings.occupancy
        self.corridor = Corridor(signals, trips, cycle, occupancy, settings.rider_weight, settings.dwell_spread)
        self._describe(flows)

    def signal_of(self, cluster: int) -> int:
        return self._clusters.index(cluster)

    def _riders(self, place: int, direction: Direction) -> Floats:
        line = direction.line
        count = len(direction.rides)
        is_back = place > 0 and line["two_way"]
        if given := self.settings.riders:
            if len(given) not in (1, count) or min(given) < 0 or not max(given):
                raise InputError(
                    f"The riders (--riders) must be one number above 0, or {count}: one for each ride of "
                    f"{quoted(line['line'])}."
                )
            return np.resize(given, count)[:: -1 if place else 1].astype(float)
        for run in reversed(list(self.study.results.values())):
            if run.model == TRANSIT.name and not self.study.changed_inputs(run):
                loads = run.table("segments").query("line == @line['line']")["load"].to_numpy()
                if loads.any():
                    self.notes += [f"Riders are those of the run {quoted(run.heading)}."] * (not place)
                    return np.asarray(loads[count * is_back :][:count] * line["headway"] / 60)
        self.warnings += [
            f"No transit run has riders on this line, so each vehicle is taken to be {USUAL_LOAD:.0%} full. Run "
            f"the "
            "transit assignment with it open, or give the riders (--riders)."
        ] * (not place)
        return np.full(count, USUAL_LOAD * line["capacity"])

    def _trip(self, direction: Direction, riders: Floats, phases: list[int]) -> Trip:
        settings = self.settings
        rides = direction.rides
        # An empty vehicle's time counts too, or the plan would leave it at every red.
        riders = np.maximum(riders, 1)
        crossings = []
        for row, phase in zip(direction.passes.itertuples(), phases, strict=True):
            signal = self.signal_of(row.cluster)
            choices = self.junctions[signal].signal.choices(
                phase, settings.max_priority, settings.min_green, settings.stop_loss
            )
            crossings.append(Crossing(row.ride, signal, choices, riders[row.ride]))
        own = 60 * rides["minutes"].to_numpy()
        waits = np.bincount(
            [one.ride for one in crossings], [one.choices.lost[:, 0].mean() for one in crossings], len(rides)
        )
        quickest = np.maximum(
            own - waits * settings.times_include_signals, np.minimum(3600 * rides["km"].to_numpy() / TOP_SPEED, own)
        )
        self.quickest.append(quickest)
        ends = np.append(0, np.cumsum(1000 * rides["km"].to_numpy()))
        steps: list[Run | Crossing] = []
        clock = 0.0
        for ride, dwell in enumerate(60 * rides["dwell"]):
            rows = np.flatnonzero(direction.passes["ride"] == ride)
            marks = np.interp([*direction.passes["metres"][rows], ends[ride + 1]], ends[ride : ride + 2], [0, 1])
            slacks = np.diff(np.round(settings.running_slack * marks), prepend=0)
            for part, share in enumerate(np.diff(marks, prepend=0)):
                dwells = ride > 0 and part == 0
                # Rounded on the running total, so that the errors do not add up.
                start, clock = clock, clock + share * quickest[ride] + dwell * dwells
                steps.append(
                    Run(
                        ride,
                        round(clock) - round(start),
                        round(slacks[part] + settings.dwell_slack * dwells),
                        dwells,
                        riders[ride],
                    )
                )
                steps += [crossings[row] for row in rows[part : part + 1]]
        return Trip(steps, 60 / direction.line["headway"])

    def _describe(self, flows: TurnFlows) -> None:
        corridor = self.corridor
        names = pd.Series([one.name for one in self.junctions])

        def tell(lines: list[str], which: list[bool], text: str) -> None:
            own = names[which]
            lines += [f"At {counted(len(own), 'signal')} ({listed(own, 2)}), {text}"] * bool(len(own))

        tell(
            self.warnings,
            [one.is_default for one in self.junctions],
            "the timings are assumed: two phases, with greens in step with the flows. Put in the real ones before you "
            "rely on the plan (--signal-timings).",
        )
        tell(
            self.warnings,
            [one.is_capped for one in self.junctions],
            f"the modelled flow is more than the lanes pass even with no red, and is cut to {percent(MAX_SATURATION)} "
            f"of that.",
        )
        tell(
            self.warnings,
            [bool((one.flow > one.saturation * one.green / one.cycle).any()) for one in corridor.signals],
            "more cars come than a green lets through. Their delay there is long and uncertain, and priority is dear.",
        )
        tell(
            self.notes,
            [one.cycle != corridor.cycle for one in corridor.signals],
            f"the cycle is not the common {corridor.cycle} s, so no offset can be held, and vehicles come at random.",
        )
        tell(
            self.notes,
            [one.offset is None for one in corridor.signals],
            "today's offset is not known, so with no timetable vehicles come at random.",
        )
        if flows.is_used:
            when = f" in {quoted(flows.period.name)}" * (flows.period.name != ONLY_PERIOD)
            self.notes.append(
                f"Flows are the turning flows of an assignment{when}, to a relative gap of {GAP:g}. The line takes no "
                f"lane or trip from them."
            )
        if not has_own_lane(self.study.lines[self.study.lines["line"] == self.settings.line]).all():
            self.warnings.append(
                "The line has no lane of its own. The plan assumes one, since no queue of cars delays a vehicle in it."
            )
        if sum(trip.per_hour for trip in corridor.trips) * corridor.cycle > 3600:
            self.warnings.append(
                "More than one vehicle comes in a cycle. Each call is weighed alone, so priority looks better than it "
                "would be."
            )
        self.notes += (
            [f"It is planned with its return line, {quoted(self.directions[1].line['line'])}."]
            if len(self.directions) > 1 and not self.directions[0].line["two_way"]
            else []
        )
        self.notes.append(f"Each car unit carries {number(corridor.occupancy)} persons.")
