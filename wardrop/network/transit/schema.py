"""The tables of transit."""

from wardrop.core.columns import Column, TableSchema, flag_column, text_column
from wardrop.network.projects.schema import COST
from wardrop.network.zones.schema import ZONE_PAIR

LINE = text_column("line", "Line")
STATION = text_column("station", "Station")
YES = "yes"
NO = "no"


def _by_kind(candidate: object, existing: object) -> str:
    return f"{candidate} for a candidate, {existing} for a line of today"


TRANSIT_SCHEMAS = {
    "lines": TableSchema(
        "Transit lines",
        (
            LINE.described("Its name.", "with no such column, numbered"),
            flag_column("existing", "Runs today", "It runs today. Other lines are candidates."),
            flag_column("two_way", "Both directions", "Buses also run back.", "yes"),
            Column(name="headway", label="Headway", unit="min").described("The time between buses.", _by_kind(5, 12)),
            Column(name="speed", label="Speed between stations", unit="km/h").described(
                "The speed between stations. With the dwell, it replaces any timetable.",
                f"the stations' timetable, else {_by_kind(35, 22)}",
            ),
            Column(name="dwell", label="Dwell", unit="s").described("The time at each station.", "20"),
            Column(name="capacity", label="Places per bus", digits=0).described(
                "Places per bus, seated and standing.", _by_kind(150, 80)
            ),
            Column(name="seats", label="Seats per bus", digits=0).described("Seats per bus.", _by_kind(50, 35)),
            Column(name="standing_area", label="Standing area", unit="m²", digits=1).described(
                "The floor of a bus that riders can stand on.", "its standing places at 6 per m²"
            ),
            COST.described("Of building the whole candidate.", "the other candidates' median per km, else 5 per km"),
            Column(name="build_years", label="Least building time", unit="years").described(
                "The least time in which a candidate can be built.", "2"
            ),
            flag_column("takes_lane", "Takes a lane", "Cars lose a lane along it.", _by_kind("yes", "no")),
            text_column(
                "own_lane",
                "Has its own lane",
                "Yes for a busway or a track, no for mixed traffic. A line that takes a lane always has one.",
                "yes for a candidate or for BRT, else no",
            ),
            text_column(
                "excludes", "Excludes", "Candidates that cannot be built with it, with semicolons between.", "none"
            ),
            flag_column(
                "brt",
                "Is BRT",
                "A line of today counts in the BRT indicators. Candidates always do.",
                _by_kind("yes", "no"),
            ),
            text_column("feed", "GTFS feed", "Set by Wardrop: the feed that it came from.", "it is not from GTFS"),
        ),
        row="a transit line, existing or candidate",
        fixed=("line",),
        shape="Line",
        search_name=("line", "line"),
    ),
    "stations": TableSchema(
        "Stations",
        (
            LINE.described("The line that calls.", "with no such column, each line within 60 m"),
            Column(name="order", label="Order", digits=0).described(
                "Its place along the line, which sets the line's direction.",
                "with no such column, as the line is drawn",
            ),
            STATION.described("Its name.", "after the nearest street"),
            Column(name="minutes", label="Timetable", unit="min from the start", digits=1).described(
                "When the bus leaves it, on a line with no speed.", "filled in by distance"
            ),
            flag_column("no_boarding", "No boarding", "Nobody may get on."),
            flag_column("no_alighting", "No alighting", "Nobody may get off."),
        ),
        row="one line's call at a station",
        fixed=("line", "order"),
        shape="Point",
        search_name=("station", "station"),
    ),
    "transit_demand": TableSchema(
        "Transit demand",
        (
            *ZONE_PAIR,
            Column(name="trips", label="Trips", unit="persons/h").described(
                "Persons who go by transit in the modelled hour.", "0"
            ),
        ),
        row="one cell of the origin-destination (OD) matrix of transit",
        spatial=False,
        trip_noun="transit trips",
        findings=("transit_demand",),
    ),
}
