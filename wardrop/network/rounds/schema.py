"""The tables of collection rounds. Money is plain money, not the projects' cost unit."""

from wardrop.core.columns import Column, TableSchema, text_column

DEPOT, TIP, CHARGER = KINDS = ("depot", "tip", "charger")
STOP = "stop"
MAX_STOPS = 3000
MAX_DAYS = 7
# What stands in for empty cells.
TIPPING_MINUTES = 15.0
MINUTES_PER_STOP = 1.0
MINUTES_PER_TONNE = 15.0
SHIFT_HOURS = 8.0
SHIFT_START = 6 * 60.0
FLEET_DEFAULTS = {"fixed_cost": 200.0, "cost_km": 0.3, "cost_hour": 60.0, "fuel_use": 0.6, "energy_use": 1.8}
# Placeholders, for a study that has no fleet.
USUAL_FLEET = [
    {"vehicle": "Diesel", "capacity": 10.0},
    {"vehicle": "Electric", "capacity": 9.0, "battery": 280.0, "fixed_cost": 300.0},
]
CLOCK_COLUMNS = ("earliest", "latest", "start")

ROUND_SCHEMAS = {
    "stops": TableSchema(
        "Collection stops",
        (
            text_column("stop", "Stop", "Its name.", "with no such column, numbered"),
            Column(name="amount", label="Amount", unit="t per visit").described("What is collected at each visit."),
            Column(name="service_time", label="Service time", unit="min").described(
                "How long a visit takes.", f"{MINUTES_PER_STOP:g}, plus {MINUTES_PER_TONNE:g} per tonne"
            ),
            text_column("earliest", "Not before", "The earliest start of a visit, such as 07:30.", "any time"),
            text_column("latest", "Not after", "The latest start of a visit.", "any time"),
            Column(name="visits", label="Visits", unit="per week", digits=0).described(
                "How many days it is served on.", "1; if the whole column is empty, one day is planned"
            ),
        ),
        row="a place where a truck collects",
        keys=("stop",),
        needed=("amount",),
        shape="Point",
        search_name=("stop", "stop"),
        gives_extent=True,
    ),
    "fleet": TableSchema(
        "Fleet",
        (
            text_column("vehicle", "Truck", "The type's name.", "with no such column, numbered"),
            Column(name="count", label="Available", unit="trucks", digits=0).described(
                "How many there are.", "as many as are needed"
            ),
            Column(name="capacity", label="Capacity", unit="t").described("The most that it carries."),
            text_column("depot", "Depot", "Where its day starts and ends.", "the first"),
            text_column("start", "Leaves at", "The start of its shift.", "when its depot opens, else 06:00"),
            Column(name="shift", label="Shift", unit="h").described(
                "It is back within this time.", f"until its depot closes, else {SHIFT_HOURS:g}"
            ),
            Column(name="fixed_cost", label="Fixed cost", unit="money per day").described(
                "Paid on each day of the plan, whether or not it goes out.", f"{FLEET_DEFAULTS['fixed_cost']:g}"
            ),
            Column(name="cost_km", label="Running cost", unit="money per km").described(
                "Without fuel or electricity.", f"{FLEET_DEFAULTS['cost_km']:g}"
            ),
            Column(name="cost_hour", label="Crew cost", unit="money per hour").described(
                "From the start of the shift until it is back.", f"{FLEET_DEFAULTS['cost_hour']:g}"
            ),
            Column(name="fuel_use", label="Diesel use", unit="litres per km").described(
                "For a truck with no battery.", f"{FLEET_DEFAULTS['fuel_use']:g}"
            ),
            Column(name="battery", label="Battery", unit="kWh").described("What it holds when full.", "a diesel truck"),
            Column(name="energy_use", label="Electricity use", unit="kWh per km").described(
                "With lifting and compacting.", f"{FLEET_DEFAULTS['energy_use']:g}"
            ),
        ),
        row="a type of truck",
        spatial=False,
        keys=("vehicle",),
        needed=("capacity",),
    ),
    "depots": TableSchema(
        "Depots, tips and chargers",
        (
            text_column("place", "Place", "Its name, which no stop may have too.", "with no such column, numbered"),
            text_column("kind", "Kind", "With no tip, a truck makes one trip and is emptied at its depot.", DEPOT),
            Column(name="service_time", label="Time there", unit="min").described(
                "The time to tip, or to plug in.", f"{TIPPING_MINUTES:g} at a tip, else 0"
            ),
            text_column("earliest", "Opens", "A time of day, such as 06:00.", "always open"),
            text_column("latest", "Closes", "The latest arrival.", "always open"),
            Column(name="power", label="Charging power", unit="kW").described(
                "A charger needs it. A depot or tip that has it is a charger too.", "no charging"
            ),
            Column(name="capacity", label="Capacity", unit="t per day").described(
                "A run warns if a tip gets more.", "no limit"
            ),
        ),
        row="a depot, a tip or a charger",
        keys=("place",),
        choices={"kind": KINDS},
        shape="Point",
        search_name=("place", "depot, tip or charger"),
        gives_extent=True,
    ),
    "legs": TableSchema(
        "Legs of rounds",
        (
            text_column("from", "From", "A stop, depot, tip or charger."),
            text_column("to", "To", "Another. A leg that is given one way only holds for both."),
            Column(name="km", label="Distance", unit="{length}").described("It overrides the roads."),
            Column(name="minutes", label="Time", unit="{time}").described("The drive.", "from --speed"),
        ),
        row="a drive between two places",
        spatial=False,
        keys=("from", "to"),
        needed=("km",),
    ),
}
NAME_COLUMN = {"stops": "stop", "depots": "place", "fleet": "vehicle"}
