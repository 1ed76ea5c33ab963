"""Plans a line's signals by each strategy, and presents the chosen one."""

from wardrop.core.progress import Deadline, Monitor
from wardrop.core.result import Figure, Result
from wardrop.core.wording import counted, number, quoted
from wardrop.network.junctions.approaches import JunctionControls
from wardrop.network.study import Study
from wardrop.optimization.priority import model, tables
from wardrop.optimization.priority.corridor import RANDOM
from wardrop.optimization.priority.delay import INSERTED_GREEN
from wardrop.optimization.priority.model import PrioritySettings
from wardrop.optimization.priority.outcome import Outcome
from wardrop.optimization.priority.route import Direction, line_directions
from wardrop.optimization.priority.search import STRATEGIES, OffsetSearch
from wardrop.optimization.priority.study_corridor import TOP_SPEED, StudyCorridor
from wardrop.optimization.priority.time_distance import time_distance

# In minutes. Less than this of a saving may go unwritten without a word.
NEGLIGIBLE = 0.1
# Of the whole saving.
SMALL_SHARE = 0.1


def run_priority(study: Study, settings: PrioritySettings, monitor: Monitor) -> Result:
    clock = Deadline(monitor, None)
    monitor.step("Finding the line's signals")
    controls = JunctionControls(study, study.links)
    directions = line_directions(study, settings, controls)
    if not any(len(one.passes) for one in directions):
        return _with_no_signals(settings, directions, clock.elapsed)
    case = StudyCorridor(study, settings, controls, directions, monitor)
    search = OffsetSearch(case.corridor, monitor, settings.time_limit, settings.seed)
    offsets = search.plans(keep_offsets=settings.keep_offsets)
    outcomes = {name: Outcome(case.corridor, offsets[name], strategy) for name, strategy in STRATEGIES.items()}
    base = outcomes["none"]
    chosen = outcomes[settings.strategy]
    rides = {name: tables.rides_of(case, one, base) for name, one in outcomes.items()}
    values = {
        name: _values(one, base) | {"running_time": tables.running_time(rides[name])} for name, one in outcomes.items()
    }
    own = values[settings.strategy]
    before = values["none"]
    signals = tables.signals_table(case, chosen, base)
    diagram, charts = time_distance(case, chosen)
    saved = (base.steps["lost"].sum() - chosen.steps["lost"].sum()) / 60 / len(case.directions)
    unwritten = saved - (before["running_time"] - own["running_time"])
    return Result(
        title=f"Signal priority for {settings.line}",
        summary=_summary(case, values, search),
        values={
            "line": settings.line,
            "strategy": settings.strategy,
            "strategies": values,
            "offsets": {
                node: None if offset == RANDOM else offset / 60
                for node, offset in zip(signals.data["node_id"], chosen.offsets.tolist(), strict=True)
            },
            "running_time": own["running_time"],
            "signals": len(case.junctions),
            "proven_optimal": search.is_proven and not settings.keep_offsets,
            "seconds": clock.elapsed,
        },
        figures=[
            Figure(
                label="End to end",
                value=own["running_time"],
                unit=f"min, from {number(before['running_time'], 1)}",
                digits=1,
            ),
            Figure(
                label="A rider's delay",
                value=60 * own["rider_delay"],
                unit=f"s, from {number(60 * before['rider_delay'], 0)}",
                digits=0,
            ),
            Figure(
                label="Delay added to a car",
                value=60 * (own["car_delay"] - before["car_delay"]),
                unit="s per signal",
                digits=1,
            ),
            Figure(label="Saved by all", value=own["saving"], unit="person-hours per hour", digits=1),
        ],
        tables={
            "strategies": tables.strategies_table(values),
            "signals": signals,
            "rides": tables.rides_table(rides[settings.strategy]),
            "timings": tables.timings_table(case),
            "diagram": diagram,
        },
        maps=[tables.GAINS_MAP],
        charts=charts,
        warnings=[
            *case.warnings,
            *[
                "New offsets may break the cars' green waves, which this model does not see. Check that, or keep the "
                "offsets (--keep-offsets)."
            ]
            * bool((chosen.offsets != base.offsets).any() and len(case.junctions) > 1),
            *[
                f"The line's own times leave too little for its waits at signals, so {number(unwritten, 1)} min of "
                f"the saving "
                f"is not taken off them: no ride is made quicker than {TOP_SPEED} km/h."
            ]
            * bool(unwritten > NEGLIGIBLE),
        ],
        assumptions=[*case.notes, *_assumptions(settings)],
    )


def _with_no_signals(settings: PrioritySettings, directions: list[Direction], seconds: float) -> Result:
    minutes = sum(one.rides["minutes"].sum() + one.rides["dwell"][1:].sum() for one in directions) / len(directions)
    same = dict.fromkeys(("rider_delay", "car_delay", "person_delay", "saving", "calls"), 0.0) | {
        "running_time": minutes
    }
    values = dict.fromkeys(STRATEGIES, same)
    return Result(
        title=f"Signal priority for {settings.line}",
        summary=[
            f"{quoted(settings.line)} meets no signal between its first and last stations, so priority has nothing to "
            f"give.",
            "If it will meet some, give those junctions signals, or import their timings.",
        ],
        values={
            "line": settings.line,
            "strategy": settings.strategy,
            "strategies": values,
            "offsets": {},
            "running_time": minutes,
            "signals": 0,
            "proven_optimal": True,
            "seconds": seconds,
        },
        figures=[Figure(label="End to end", value=minutes, unit="min", digits=1)],
        tables={"strategies": tables.strategies_table(values)},
    )


def _values(outcome: Outcome, base: Outcome) -> dict[str, float]:
    totals = outcome.totals
    minutes = {name: totals[name] / 60 for name in ("rider_delay", "car_delay", "person_delay")}
    return minutes | {
        "saving": (base.totals["person_seconds"] - totals["person_seconds"]) / 3600,
        "calls": totals["calls"],
    }


def _summary(case: StudyCorridor, values: dict[str, dict[str, float]], search: OffsetSearch) -> list[str]:
    settings = case.settings

    def effect(name: str) -> str:
        hours = values[name]["saving"]
        return f"{'saves' if hours >= 0 else 'loses'} {number(abs(hours), 1)}"

    times = (number(values[name]["running_time"], 1) for name in (settings.strategy, "none"))
    others = [
        f"{model.STRATEGIES[name].lower()} {effect(name)}" for name in values if name not in ("none", settings.strategy)
    ]
    if search.is_proven:
        certainty = "Every set of offsets, in whole seconds, was tried."
    else:
        certainty = (
            f"The offsets are the best found{' in the time allowed' * search.was_cut_short}, and better ones may exist."
        )
    return [
        f"{quoted(settings.line)} meets {counted(len(case.junctions), 'signal')}. With "
        f"{model.STRATEGIES[settings.strategy].lower()}, it "
        f"takes {next(times)} min from end to end, against {next(times)}. For riders and drivers together, that "
        f"{effect(settings.strategy)} person-hours per hour.",
        _verdict(values),
        f"By comparison, {'; '.join(others)}.",
        *[certainty] * (not settings.keep_offsets),
    ]


def _verdict(values: dict[str, dict[str, float]]) -> str:
    both, timetable = (values[name]["saving"] for name in ("both", "timetable"))
    added = f"{number(both - timetable, 1)} person-hours per hour to what a timetable alone saves"
    if both - timetable <= SMALL_SHARE * both:
        return f"Priority adds only {added}, so it is hardly needed if the vehicles can keep to one."
    return f"Priority is worth having: it adds {added}."


def _assumptions(settings: PrioritySettings) -> list[str]:
    return [
        "Cars' delay is by the ARRB formula, with an overload that lasts an hour, and as if each signal stood alone. "
        "Pedestrians' delay is not counted.",
        f"Priority extends a green or starts it early by up to {number(settings.max_priority)} s, or puts in a phase "
        f"of {INSERTED_GREEN} s. The "
        "other phases of that cycle give up the time, and any queue that is left goes on to the next cycles.",
        "With a timetable, each vehicle leaves at a set second of the cycle, which moves it by up to half a cycle "
        "from an even "
        "headway. It is told when to hold back or slow down for a green. The times shown are means.",
        f"Dwells vary with a standard deviation of {number(settings.dwell_spread)} s. Running times do not vary.",
    ]
