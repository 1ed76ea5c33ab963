"""A taxi stand, described as a model."""

from typing import Literal

from wardrop.core.model import Model
from wardrop.core.question import Question
from wardrop.core.settings import Settings, setting

MAX_BAYS = 200
MAX_RATE = 10_000
INFORMATION = {"queue": "The queue, on a sign", "taxis": "Only whether taxis wait", "nothing": "Nothing"}
BEHAVIOURS = {"own": "Each chooses", "best": "Best for all", "all": "All join"}


class TaxiSettings(Settings):
    station: str | None = setting(
        None,
        "Station",
        "Take the arrivals from its alightings in the transit assignment.",
        blank="none",
        names_in="stations.station",
    )
    parties: float | None = setting(
        None,
        "Parties",
        "Those who want a taxi. People who share one are one party.",
        unit="per hour",
        blank="from the station",
        gt=0,
        le=MAX_RATE,
    )
    share: float = setting(
        0.05,
        "Share of alightings",
        "Those at the station who want a taxi, as a fraction. Parties that are given override it.",
        gt=0,
        le=1,
    )
    taxis: float | None = setting(
        None,
        "Taxis",
        "Those that come while nobody waits.",
        unit="per hour",
        blank="1.2 times the parties",
        gt=0,
        le=MAX_RATE,
    )
    called_taxis: float | None = setting(
        None,
        "Taxis when called",
        "Those that come while anyone waits.",
        unit="per hour",
        blank="the same",
        gt=0,
        le=MAX_RATE,
    )
    bays: int | None = setting(None, "Bays", "How many taxis can wait.", blank="the best number", ge=0, le=MAX_BAYS)
    information: Literal["queue", "taxis", "nothing"] = setting(
        "taxis", "Passengers see", "What they know when they decide whether to queue.", choices=INFORMATION
    )
    behaviour: Literal["own", "best", "all"] = setting(
        "own",
        "Who joins",
        "Each party may choose for itself, or be steered for the good of all.",
        choices=BEHAVIOURS,
        advanced=True,
    )
    party_size: float = setting(
        1.3, "Party size", "Turns alightings into parties.", unit="persons", advanced=True, ge=1, le=10
    )
    trip_value: float = setting(
        30.0, "Worth of a trip", "To the party, before the fare.", unit="money", advanced=True, gt=0
    )
    fare: float = setting(
        20.0, "Fare", "It sways who joins, and cancels out of the benefit.", unit="money", advanced=True, ge=0
    )
    passenger_cost: float = setting(
        15.0, "Cost of a party's wait", "Its value of time.", unit="money per hour", advanced=True, gt=0
    )
    taxi_cost: float = setting(
        10.0, "Cost of a taxi's wait", "What it could earn elsewhere.", unit="money per hour", advanced=True, ge=0
    )


TAXI_STAND = Model(
    name="taxi-stand",
    title="Taxi stand",
    purpose="Find a taxi stand's waits, its best number of bays, and what a sign that shows the queue is worth.",
    settings=TaxiSettings,
    inputs=(),
    solver="wardrop.analysis.taxi_stand.run:run_taxi_stand",
    needs_roads=False,
    reads_results=True,
    question=Question("How many taxi bays?", "Transit"),
)
