"""The tables of the evacuation model. Each row belongs to one scenario, such as a flood or a fire."""

from wardrop.network.columns import Column, TableSchema, text_column

CLOSED, NO_REVERSAL = ROAD_RULES = ("closed", "no reversal")
FIRST_SCENARIO = "Scenario 1"
VEHICLES_A_PERSON = 0.4

SCENARIO, NODE = text_column("scenario", "Scenario"), text_column("node_id", "Node")
ORIGIN, SHELTER = text_column("origin", "Origin"), text_column("shelter", "Shelter")
VEHICLES = Column(name="vehicles", label="To leave", unit="vehicles", digits=0)
SHELTER_CAPACITY = Column(name="capacity", label="Capacity", unit="vehicles", digits=0)

EVACUATION_SCHEMAS = {
    "evacuees": TableSchema(
        "Evacuees",
        (SCENARIO, ORIGIN, VEHICLES, NODE, text_column("estimate", "Estimated from")),
        keys=("origin", "scenario"),
        needed=("vehicles",),
        fixed=("node_id",),
    ),
    "shelters": TableSchema(
        "Shelters", (SCENARIO, SHELTER, SHELTER_CAPACITY, NODE), keys=("shelter", "scenario"), fixed=("node_id",)
    ),
    "road_rules": TableSchema(
        "Closed and fixed roads",
        (SCENARIO, text_column("link_id", "Link"), text_column("rule", "Rule")),
        keys=("link_id", "scenario"),
        choices={"rule": ROAD_RULES},
        fixed=("link_id",),
    ),
}
