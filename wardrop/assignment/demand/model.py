"""The making of trips, described as a model."""

from pathlib import Path
from typing import Self

from pydantic import model_validator

from wardrop.assignment.settings import RouteSettings, daily_factor_setting
from wardrop.core.model import Model
from wardrop.core.settings import describe, setting

# The settings of the one gravity model, for which trips by purpose have their table.
GRAVITY_ONLY = ("vehicle_class", "period", "mean_length", "mean_time", "deterrence", "trip_rate", "intrazonal")


class DemandSettings(RouteSettings):
    by_purpose: bool | None = setting(
        None,
        "By purpose",
        "Make trips for work, other errands, trucks and the external stations, on congested times. Otherwise one "
        "gravity model leads from people to jobs.",
        blank="if the data allow",
    )
    fit: bool = setting(
        False, "Fit to the counts", "Tune the purposes' rates and deterrence values to the counts.", scope="once"
    )
    purposes: Path | None = setting(
        None,
        "Trip purposes",
        "A table of trip rates by purpose, which the study then keeps.",
        blank="the study's, or the usual ones",
        advanced=True,
        scope="once",
    )
    daily_factor: float | None = daily_factor_setting()
    trips: float | None = setting(
        None,
        "Trips",
        "All the trips to make, in the modelled hour or the whole period.",
        unit="vehicles",
        blank="by the trip rate",
        gt=0,
    )
    vehicle_class: str | None = setting(
        None, "Vehicle class", "The class to make trips for.", blank="cars", names_in="classes", scope="once"
    )
    period: str | None = setting(
        None, "Period", "The period to make trips for.", blank="the first", names_in="periods", scope="once"
    )
    mean_length: float | None = setting(
        None,
        "Mean trip length",
        "The deterrence is fitted to give this.",
        unit="{length}",
        blank="as it turns out",
        gt=0,
    )
    mean_time: float | None = setting(
        None,
        "Mean trip time",
        "A target at free flow, instead of a length.",
        unit="{time}",
        blank="none",
        gt=0,
        advanced=True,
    )
    deterrence: float = setting(
        0.1,
        "Deterrence",
        "How fast trips fall off with travel time, where no mean is given.",
        unit="per {time}",
        ge=0,
        le=100,
        advanced=True,
    )
    trip_rate: float = setting(
        0.12,
        "Trip rate",
        "Trips per resident in each modelled hour, where no total is given.",
        unit="trips per person",
        gt=0,
        le=10,
        advanced=True,
    )
    intrazonal: bool = setting(
        False,
        "Trips within zones",
        "Let trips end in their own zone, at half the time to the nearest other.",
        advanced=True,
    )

    @property
    def gravity_flags(self) -> list[str]:
        """Those that were given and mean nothing to trips by purpose."""
        infos = (info for info in describe(DemandSettings) if info.name in GRAVITY_ONLY)
        return [info.flag for info in infos if getattr(self, info.name) != info.default]

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if self.mean_length and self.mean_time:
            raise ValueError("Give a mean trip length (--mean-length) or time (--mean-time), and empty the other.")
        if self.by_purpose is False and (self.fit or self.purposes):
            raise ValueError("--fit and --purposes need trips by purpose. Switch that on (--by-purpose).")
        return self


DEMAND = Model(
    name="demand",
    title="Gravity model",
    purpose="Make trips from the zones' land use, in place of any of the same class and period.",
    settings=DemandSettings,
    inputs=("nodes", "links", "zones"),
    solver="wardrop.assignment.demand.run:run_demand",
    decides=False,
    step="demand",
)
