"""What an import and an edit can be told about collection rounds."""

from pathlib import Path

from wardrop.core.settings import Settings, setting
from wardrop.network.rounds.schema import MAX_STOPS


class RoundOptions(Settings):
    stops: Path | None = setting(None, "Collection stops", "Points, each with its tonnes per visit.", blank="none")
    fleet: Path | None = setting(None, "Fleet", "The types of truck, each with its capacity.", blank="none")
    depots: Path | None = setting(None, "Depots, tips, chargers", "Points, each with its kind.", blank="none")
    legs: Path | None = setting(
        None, "Legs of rounds", "Distances and times between stops, in place of the roads.", blank="none", advanced=True
    )


class RoundEdits(Settings):
    stops_from_waste: int | None = setting(
        None,
        "Stops from the waste plan",
        "Make the latest waste run's plants the tips, and spread its tonnes over this many stops among the homes. "
        "0 takes its own collection points.",
        blank="none",
        ge=0,
        le=MAX_STOPS,
    )
