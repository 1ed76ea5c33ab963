"""Signal priority, described as a model."""

from typing import Literal

from wardrop.assignment.settings import ROAD_TABLES, RouteSettings, occupancy_setting, period_setting
from wardrop.core.model import Model
from wardrop.core.question import Question
from wardrop.core.settings import REQUIRED, setting
from wardrop.network import needs
from wardrop.optimization.priority.dataset import TABLE
from wardrop.optimization.settings import time_limit_setting

STRATEGIES = {
    "none": "No action",
    "timetable": "Timetable only",
    "always": "Priority always",
    "conditional": "Priority where it pays",
    "both": "Timetable and priority",
}


def _seconds(default: float, label: str, text: str, most: float = 120) -> float:
    return setting(default, label, text, unit="s", advanced=True, ge=0, le=most)


class PrioritySettings(RouteSettings):
    line: str = setting(
        REQUIRED, "Line", "An existing or candidate line that has a lane of its own.", names_in="lines.line"
    )
    riders: tuple[float, ...] = setting(
        (),
        "Riders per vehicle",
        "One number, or one for each ride between stations.",
        unit="persons",
        blank="from a transit run",
        scope="once",
    )
    strategy: Literal["none", "timetable", "always", "conditional", "both"] = setting(
        "both",
        "Strategy to show",
        "All five are compared. This one is mapped, charted and written to the line.",
        choices=STRATEGIES,
    )
    keep_offsets: bool = setting(
        False, "Keep the offsets", "Leave the signals' offsets, and so the cars' green waves, as they are."
    )
    return_line: str | None = setting(
        None,
        "Return line",
        "For a one-way line, the one that runs back.",
        blank="detect",
        names_in="lines.line",
        advanced=True,
        scope="once",
    )
    period: str | None = period_setting("the busiest", advanced=True)
    rider_weight: float = setting(1.0, "Weight of a rider", "Against a person in a car.", advanced=True, gt=0, le=100)
    occupancy: float = occupancy_setting()
    saturation_flow: float = setting(
        1800.0,
        "Saturation flow",
        "What a lane passes in an hour of green.",
        unit="car units/h",
        advanced=True,
        ge=100,
        le=5000,
    )
    max_priority: float = _seconds(15, "Most priority", "The longest that a green is extended, or started early.")
    min_green: float = _seconds(10, "Least green", "No priority cuts another phase below this.")
    running_slack: float = _seconds(20, "Running slack", "How much slower a vehicle may run between two stations.")
    dwell_slack: float = _seconds(10, "Dwell slack", "How much longer it may stand at a station.")
    dwell_spread: float = _seconds(
        5, "Dwell spread", "The standard deviation of a dwell. With 0, every vehicle runs to the second.", 30
    )
    stop_loss: float = _seconds(6, "Loss of a stop", "Braking for a red and pulling away, besides the wait.", 60)
    times_include_signals: bool = setting(
        True,
        "Times include signals",
        "The line's speed or timetable already holds today's waits at signals.",
        advanced=True,
    )
    time_limit: float = time_limit_setting("the best offsets so far", 10)
    seed: int = setting(1, "Seed", "Another seed starts the search from other offsets.", advanced=True, ge=0)


PRIORITY = Model(
    name="priority",
    title="Signal priority",
    purpose="Plan a tram or BRT line's offsets, running times and priority, for the least delay to riders and drivers.",
    settings=PrioritySettings,
    inputs=(*ROAD_TABLES, "lines", "stations", TABLE),
    solver="wardrop.optimization.priority.run:run_priority",
    reads_results=True,
    question=Question("Should a line get priority?", "Transit", (needs.ROADS, needs.LINES)),
    chart_kinds={"time-distance": "wardrop.optimization.priority.time_distance:draw_time_distance"},
    follow_ups={"Write the times to the line": "write_running_times", "Edit the timings": "copy_timings"},
)
