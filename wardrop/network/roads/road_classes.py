"""Values that stand in for missing link data, by road class. Users can replace them at import."""

import re

import numpy as np
import pandas as pd

from wardrop.network.io.job import ImportJob
from wardrop.network.roads.schema import CONNECTOR

OTHER = "other"
CLASS_DEFAULTS = "class defaults"
COLUMNS = ["road_class", "speed", "lanes", "lane_capacity", "alpha", "beta"]

# Speed in km/h; lanes in one direction; capacity in vehicles per hour per lane, allowing for junctions.
_ROWS = [
    ("motorway", 100, 2, 2000),
    ("motorway_link", 60, 1, 1500),
    ("trunk", 80, 2, 1600),
    ("trunk_link", 50, 1, 1200),
    ("primary", 60, 2, 1000),
    ("primary_link", 40, 1, 1000),
    ("secondary", 50, 1, 900),
    ("secondary_link", 40, 1, 900),
    ("tertiary", 40, 1, 750),
    ("tertiary_link", 30, 1, 750),
    ("unclassified", 30, 1, 600),
    ("residential", 25, 1, 500),
    ("living_street", 10, 1, 300),
    ("service", 15, 1, 300),
    (CONNECTOR, 20, 1, 100_000),
    (OTHER, 50, 1, 900),
]

# Other words for a class, with the US Census Bureau's MTFCC codes.
SYNONYMS = {
    "motorway": ("freeway", "interstate", "s1100"),
    "motorway_link": ("ramp", "on_ramp", "off_ramp", "s1630"),
    "trunk": ("expressway", "highway"),
    "primary": ("principal_arterial", "major_arterial", "s1200"),
    "secondary": ("arterial", "minor_arterial"),
    "tertiary": ("collector", "major_collector", "minor_collector"),
    "residential": ("local", "s1400"),
    "service": ("alley", "s1640", "s1730"),
    CONNECTOR: ("centroid_connector", "centroid"),
}
NO_ACCESS = ("motorway", "motorway_link", "trunk_link")
# Ways for walkers, cyclists, buses and trains, in the form that `class_word` gives. Then the MTFCC codes of walkways,
# trails, water, railways, lines and boundaries.
NOT_FOR_CARS = (
    r"(?:foot|walk|walking|pedestrian|bike|bicycle|cycle|bridle|bus|brt|transit|tram|rail)_?"
    r"(?:way|path|lane|track|line|link|only|guideway)s?"
    r"|(?:(?:light|heavy|commuter|mono)_?)?rail(?:road)?|tram|train|subway|metro|lrt|funicular|narrow_gauge"
    r"|bus|brt|transit|guided_busway|bike|bicycle|pedestrian|sidewalk|crosswalk|(?:shared_use_|multi_use_)?path"
    r"|walk|(?:walk|transit)_access|(?:shared_use_|multi_use_|bike_|hiking_)?trail|bus_rapid_transit"
    r"|steps|stairs|elevator|platform|proposed|construction|abandoned|raceway"
    r"|s17[12]0|s18[23]0|[cghklpr][0-9]{4}"
)


def default_road_classes() -> pd.DataFrame:
    table = pd.DataFrame([(*row, 0.15, 4) for row in _ROWS], columns=COLUMNS).set_index("road_class")
    return table.astype(float)


def class_defaults(job: ImportJob) -> pd.DataFrame:
    """Those of this import."""
    if CLASS_DEFAULTS not in job.handed_on:
        job.handed_on[CLASS_DEFAULTS] = default_road_classes()
    return job.handed_on[CLASS_DEFAULTS]


def class_keys(road_class: pd.Series, classes: pd.DataFrame) -> pd.Series:
    """Each link's row in the table of classes."""
    known = {word: name for name, words in SYNONYMS.items() for word in words if name in classes.index}
    known |= {class_word(name): name for name in classes.index}
    codes, values = pd.factorize(road_class)
    keys = pd.array([known.get(class_word(value), OTHER) for value in values], dtype="str")
    return pd.Series(keys.take(codes), road_class.index, name=road_class.name)


def class_word(name: str) -> str:
    return "_".join(name.casefold().replace("-", " ").split())


def is_not_for_cars(road_class: pd.Series, classes: pd.DataFrame) -> np.ndarray:
    """A class that the table of defaults names is a road, whatever it is called."""
    words = {name: class_word(name) for name in road_class.unique()}
    barred = [name for name, word in words.items() if re.fullmatch(NOT_FOR_CARS, word) and word not in classes.index]
    return np.asarray(road_class.isin(barred))


def with_plain_connectors(road_class: pd.Series) -> pd.Series:
    """One word for connectors, by which maps and models know them."""
    names = [name for name in road_class.unique() if class_word(name) in (CONNECTOR, *SYNONYMS[CONNECTOR])]
    return road_class.mask(road_class.isin(names), CONNECTOR)
