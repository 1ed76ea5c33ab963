"""What a transit run can be told about the crowding score."""

from typing import Literal

from wardrop.core.settings import Settings, setting

CHART_KINDS = {"load profile": "wardrop.assignment.transit.crowding.profile_chart:draw_load_profile"}


class CrowdingSettings(Settings):
    comfort: Literal["A", "B", "C", "D", "E"] = setting(
        "C",
        "Comfort grade to hold",
        "Find the longest headway at which each line's fullest segment has this grade of the crowding score.",
        choices={
            "A": "A: very comfortable",
            "B": "B: comfortable",
            "C": "C: somewhat crowded",
            "D": "D: crowded",
            "E": "E: very crowded",
        },
    )
    profile: tuple[str, ...] = setting(
        (),
        "Load profiles",
        "The lines whose loads to chart.",
        blank="the new and the most crowded",
        names_in="lines.line",
        advanced=True,
        scope="once",
    )
