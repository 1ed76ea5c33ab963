"""Everything that an import can be told. The wizard's fields and the command's flags come from here."""

from pathlib import Path
from typing import Literal

from wardrop.network.model import REQUIRED, Settings, setting

KILOMETRES = {"km": 1.0, "m": 0.001, "mi": 1.609344, "ft": 0.0003048}
MINUTES = {"min": 1.0, "s": 1 / 60, "h": 60.0}
KM_PER_HOUR = {"km/h": 1.0, "mph": 1.609344}
LENGTH_NAMES = {"km": "kilometres", "m": "metres", "mi": "miles", "ft": "feet"}
TIME_NAMES = {"min": "minutes", "s": "seconds", "h": "hours"}
DETECT = "detect"
# These mean nothing when files are added to a study that has its network.
NETWORK_ONLY = (
    *("network", "nodes", "crs", "directions", "capacity_per", "capacity_period", "peak_share"),
    *("two_way_values", "drive_on_left"),
)


class ImportOptions(Settings):
    network: Path = setting(REQUIRED, "Road network", "A line layer, a table of links, or a TNTP file.")
    nodes: Path | None = setting(
        None, "Nodes", "Node positions, for a network that has no lines of its own.", blank="none"
    )
    demand: Path | None = setting(None, "Demand", "Trips between zones in the hour modelled.", blank="none")
    projects: Path | None = setting(
        None, "Projects", "Candidate projects, one row a direction of a link.", blank="none"
    )
    fields: dict[str, str] = setting(
        {},
        "Fields",
        "Correct a guessed field: ROLE=COLUMN, or FILE.ROLE=COLUMN as in demand.trips=AM. "
        "An empty COLUMN uses no field.",
    )
    layers: dict[str, str] = setting(
        {}, "Layers", "The layer, sheet or matrix to read: NAME for the network, or FILE=NAME as in demand=AM."
    )
    demand_scale: float = setting(1.0, "Demand scale", "Every trip is multiplied by this.", gt=0)
    crs: str | None = setting(
        None, "Coordinate system", "The network's system, such as EPSG:2230.", blank="the file's own"
    )
    directions: Literal["rows", "both", "field"] | None = setting(
        None,
        "Directions",
        "How the network says which way traffic may go.",
        blank=DETECT,
        choices={
            "rows": "Each row is one direction",
            "both": "Each row is a two-way road",
            "field": "A direction field says",
        },
    )
    length_unit: Literal["km", "m", "mi", "ft"] | None = setting(
        None, "Length unit", "The unit of the length field.", blank=DETECT, choices=LENGTH_NAMES
    )
    time_unit: Literal["min", "s", "h"] | None = setting(
        None, "Time unit", "The unit of the free-flow time field.", blank=DETECT, choices=TIME_NAMES
    )
    speed_unit: Literal["km/h", "mph"] | None = setting(
        None, "Speed unit", "The unit of the speed field.", blank=DETECT, choices={u: u for u in KM_PER_HOUR}
    )
    capacity_per: Literal["link", "lane"] | None = setting(
        None,
        "Capacity is for",
        "Whether the capacity field is for one lane or for all.",
        blank=DETECT,
        choices={"link": "the whole link", "lane": "one lane"},
    )
    capacity_period: Literal["hour", "day"] | None = setting(
        None,
        "Capacity period",
        "Whether the capacity field counts vehicles an hour or a day.",
        blank=DETECT,
        choices={"hour": "an hour", "day": "a day"},
    )
    through_zones: Literal["block", "allow"] | None = setting(
        None,
        "Traffic through zones",
        "Whether routes may cut through the nodes that are zones.",
        blank=DETECT,
        choices={"block": "blocked", "allow": "allowed"},
    )
    peak_share: float = setting(
        0.1, "Peak-hour share", "The share of a daily capacity that one hour gets.", gt=0, le=1, advanced=True
    )
    two_way_values: Literal["each", "total"] = setting(
        "each",
        "Two-way lanes and capacity",
        "What a single lanes or capacity field means on a two-way row.",
        choices={"each": "for each direction", "total": "total of both directions"},
        advanced=True,
    )
    unit_cost: float | None = setting(
        None,
        "Unit cost",
        "The price of a lane-kilometre, for projects that have no cost.",
        blank="like the other projects",
        gt=0,
        advanced=True,
    )
    drive_on_left: bool = setting(
        False, "Traffic keeps left", "Maps then draw each direction on the left of its road.", advanced=True
    )
    decimal: Literal["point", "comma"] | None = setting(
        None,
        "Decimal mark",
        "The decimal mark in tables.",
        blank=DETECT,
        choices={"point": "point (1,234.5)", "comma": "comma (1.234,5)"},
        advanced=True,
    )
    encoding: str | None = setting(
        None,
        "Text encoding",
        "The code page of files that are not Unicode, such as cp1250.",
        blank=DETECT,
        advanced=True,
    )
