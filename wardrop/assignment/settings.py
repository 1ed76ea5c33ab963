"""The settings of every model that assigns traffic."""

from typing import TYPE_CHECKING, Any

from wardrop.core.settings import Settings, setting

if TYPE_CHECKING:
    from wardrop.network.segments.classes import VehicleClass

ROAD_TABLES = ("nodes", "links", "zones", "demand", "classes", "periods", "turns")


class RouteSettings(Settings):
    """What drivers weigh besides time. Every road model of a study shares these."""

    toll_weight: float = setting(
        0.0,
        "Toll weight",
        "The time that drivers would give up to avoid one unit of toll, unless their class has its own.",
        unit="{time} per unit of toll",
        scope="shared",
        advanced=True,
        ge=0,
    )
    distance_weight: float = setting(
        0.0,
        "Distance weight",
        "The time that drivers would give up to avoid one unit of distance, unless their class has its own.",
        unit="{time} per {length}",
        scope="shared",
        advanced=True,
        ge=0,
    )
    junction_delay: bool | None = setting(
        None,
        "Junction delay",
        "Add the time lost at signals, signs and roundabouts.",
        blank="if the network names any control",
        scope="shared",
        advanced=True,
    )
    threads: int | None = setting(
        None, "Threads", "How many processor cores to use.", blank="all", scope="run", advanced=True, ge=1, le=512
    )

    def weights_of(self, vehicle: "VehicleClass") -> tuple[float, float]:
        """Its toll weight and its distance weight."""
        toll_weight = self.toll_weight if vehicle.toll_weight is None else vehicle.toll_weight
        return toll_weight, self.distance_weight if vehicle.distance_weight is None else vehicle.distance_weight


def period_setting(blank: str, *, advanced: bool = False) -> Any:
    return setting(
        None, "Period", "The one period to model.", blank=blank, names_in="periods", advanced=advanced, scope="once"
    )


def occupancy_setting() -> Any:
    text = "Turns the demand's cars into persons, unless their class has its own."
    return setting(1.2, "Car occupancy", text, unit="persons", scope="shared", advanced=True, ge=1, le=10)


def daily_factor_setting() -> Any:
    text = "A day's traffic as a multiple of that of all the periods, to compare them with daily counts."
    return setting(
        None, "Daily factor", text, blank="1 if they fill the day", scope="shared", advanced=True, gt=0, le=100
    )


def growth_setting(*, advanced: bool = False) -> Any:
    text = "The yearly growth of trips, as a fraction: 0.02 is 2%."
    return setting(0.0, "Growth", text, unit="per year", scope="shared", advanced=advanced, ge=-0.2, le=0.2)


class GrowthSettings(RouteSettings):
    growth: float = growth_setting(advanced=True)


class YearSettings(GrowthSettings):
    year: int = setting(
        0,
        "Years ahead",
        "Use the trips of this many years after the study's own.",
        advanced=True,
        unit="years",
        ge=0,
        le=60,
    )

    @property
    def growth_factor(self) -> float:
        return (1 + self.growth) ** self.year

    @property
    def when(self) -> str:
        return f" in year {self.year}" if self.year else ""
