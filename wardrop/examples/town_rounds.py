"""The invented town's glass banks, and the trucks that empty them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wardrop.examples.town_streets import at
from wardrop.network.rounds.schema import CHARGER, DEPOT, TIP
from wardrop.network.study import Study

BANKS = 60
# The kind, bearing, distance, minutes there and kW.
PLACES = {
    "Works Yard": (DEPOT, 95, 2300, None, None),
    "Glass Works": (TIP, 252, 4150, 20, None),
    "Market Charger": (CHARGER, 300, 700, 3, 50),
    "Mill Charger": (CHARGER, 250, 3300, 3, 120),
}
SHIFT = {"start": "07:00", "shift": 7.5, "cost_km": 0.25, "cost_hour": 45}
FLEET = [
    {"vehicle": "Diesel", "capacity": 6, "fixed_cost": 140, "fuel_use": 0.45, **SHIFT},
    {"vehicle": "Electric", "capacity": 5, "fixed_cost": 160, "battery": 70, "energy_use": 1.3, **SHIFT},
]


def add_rounds(study: Study) -> Study:
    random = np.random.default_rng(11)
    streets = study.links.query("road_class == 'residential'").geometry.to_numpy()
    points = shapely.line_interpolate_point(random.choice(streets, BANKS, replace=False), 0.5, normalized=True)
    is_central = shapely.distance(points, shapely.Point(0, 0)) < 1200
    stops = {
        "stop": [f"Bank {number + 1}" for number in range(BANKS)],
        "amount": random.uniform(0.5, 1.3, BANKS).round(1),
        "service_time": 12.0,
        # The centre is closed to trucks once the shops open.
        "latest": np.where(is_central, "10:00", ""),
    }
    places = pd.DataFrame(PLACES.values(), columns=["kind", "bearing", "metres", "service_time", "power"])
    shapes = shapely.points(at(places.pop("bearing").to_numpy(), places.pop("metres").to_numpy()))
    study = study.with_table("stops", gpd.GeoDataFrame(stops, geometry=points)).with_table("fleet", pd.DataFrame(FLEET))
    study = study.with_table("depots", gpd.GeoDataFrame(places.assign(place=list(PLACES)), geometry=shapes))
    return study.with_settings("rounds", {"iterations": 300})
