"""The tram corridor of Zhou, Bai, Li, Zhou and Li (2019), Tables 7 and 8. Its places are invented."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wardrop.core.findings import Finding
from wardrop.examples.town import TOWN_CRS
from wardrop.network.geometry import straight_lines
from wardrop.network.study import Study, StudyInfo

APPROACHES = ("S", "N", "E", "W")
# By approach: the left, through and right flows, each with its lanes.
FLOWS = {
    "S1": ((152, 1, 1020, 2, 88, 1), (147, 1, 1016, 2, 44, 1), (144, 1, 512, 2, 372, 2), (142, 1, 492, 2, 16, 1)),
    "S2": ((148, 1, 1084, 2, 96, 1), (153, 1, 1096, 2, 2, 1), (148, 1, 527, 2, 212, 2), (146, 1, 518, 2, 16, 1)),
    "S3": ((134, 1, 1064, 2, 24, 1), (146, 1, 1004, 2, 20, 1), (132, 1, 510, 2, 120, 2), (138, 1, 512, 2, 108, 1)),
    "S4": ((148, 1, 1056, 2, 60, 1), (139, 1, 1096, 2, 176, 1), (148, 1, 482, 2, 132, 1), (144, 1, 512, 2, 80, 1)),
    "S5": ((140, 1, 1008, 2, 60, 1), (142, 1, 1024, 3, 168, 2), (157, 1, 470, 2, 214, 2), (212, 2, 468, 2, 74, 1)),
    "S6": ((144, 1, 1178, 2, 362, 2), (137, 1, 1032, 2, 58, 2), (240, 2, 408, 2, 410, 2), (144, 1, 412, 3, 72, 1)),
    "S7": ((146, 1, 1052, 2, 258, 1), (141, 1, 1003, 2, 82, 1), (142, 1, 522, 2, 120, 1), (137, 1, 514, 2, 132, 1)),
}
# In the order of the phases: north-south through and left, then east-west left and through.
GREENS = {
    "S1": (90, 25, 23, 42),
    "S2": (90, 22, 23, 45),
    "S3": (90, 27, 23, 40),
    "S4": (90, 21, 26, 43),
    "S5": (90, 27, 23, 40),
    "S6": (86, 25, 34, 35),
    "S7": (77, 26, 36, 41),
}
CYCLE = 180
# The least seconds of the ride to each station, and of the dwell there.
STATIONS = {"NBSY": (0, 0), "YZGY": (105, 15), "YXDD": (101, 20), "WDG": (85, 20), "NNLJ": (99, 0)}
PLACES = 368
LOAD_FACTORS = (0.7, 0.9, 0.8, 0.6)
METRES_PER_SECOND = 10
SIGNAL_METRES = (350, 750, 1400, 1800, 2500, 3200, 3600)
ARM_METRES = 250
LINE = "Ningbo tram"
NOTE = (
    "Flows, lanes, greens, times and loads are from Zhou, Bai, Li, Zhou and Li (2019). The paper gives no places, "
    "order of phases or headway, so those are invented."
)


def build_ningbo_tram() -> Study:
    rides, dwells = np.transpose(list(STATIONS.values()))
    along = METRES_PER_SECOND * np.cumsum(rides)
    places = {
        "South end": (0, 0),
        **{name: (0, y) for name, y in zip(FLOWS, SIGNAL_METRES, strict=True)},
        "North end": (0, along[-1]),
    }
    roads = [(one, other, "Tram Road") for one, other in zip(places, list(places)[1:], strict=False)]
    for name, y in zip(FLOWS, SIGNAL_METRES, strict=True):
        places |= {f"{name} west": (-ARM_METRES, y), f"{name} east": (ARM_METRES, y)}
        roads += [(name, f"{name} {side}", f"Street {name[1]}") for side in ("west", "east")]
    links = pd.DataFrame(
        [*roads, *((end, start, name) for start, end, name in roads)], columns=["from_node", "to_node", "name"]
    )
    shapes = straight_lines(
        *(np.array([places[node] for node in links[end]], float) for end in ("from_node", "to_node"))
    )
    km = shapely.length(shapes) / 1000
    links = links.assign(
        link_id=links.index + 1,
        length=km,
        free_flow_time=1.2 * km,
        lanes=3,
        capacity=2700,
        alpha=0.15,
        beta=4,
        toll=0,
        road_class="primary",
    )
    nodes = {"node_id": list(places), "control": ["signals" * (node in FLOWS) for node in places]}
    line = {
        "line": [LINE],
        "existing": True,
        "two_way": True,
        "headway": 6,
        "capacity": PLACES,
        "seats": 60,
        "own_lane": "yes",
    }
    calls = {
        "line": LINE,
        "order": np.arange(along.size) + 1,
        "station": list(STATIONS),
        "minutes": np.cumsum(rides + dwells) / 60,
        "standing": dwells / 60,
    }
    study = Study.from_tables(
        StudyInfo(name="Ningbo tram corridor", credit="Invented layout"),
        [Finding(status="read", kind="example", text=NOTE)],
        links=gpd.GeoDataFrame(links, geometry=shapes, crs=TOWN_CRS),
        nodes=gpd.GeoDataFrame(nodes, geometry=shapely.points(list(places.values()))),
        lines=gpd.GeoDataFrame(line, geometry=[shapely.LineString([(0, 0), (0, along[-1])])]),
        stations=gpd.GeoDataFrame(calls, geometry=shapely.points(np.zeros(along.size), along)),
        signal_timings=_timings(),
    )
    riders = [round(PLACES * factor, 1) for factor in LOAD_FACTORS]
    return study.with_settings("priority", {"line": LINE, "riders": riders, "times_include_signals": False})


def _timings() -> pd.DataFrame:
    rows = []
    for signal, approaches in FLOWS.items():
        for approach, cells in zip(APPROACHES, approaches, strict=True):
            through, left = (1, 2) if approach in "SN" else (4, 3)
            groups = zip(("left", "through", "right"), (left, through, through), cells[::2], cells[1::2], strict=True)
            rows += [
                (signal, approach, turn, phase, GREENS[signal][phase - 1], flow, lanes)
                for turn, phase, flow, lanes in groups
            ]
    table = pd.DataFrame(rows, columns=["node_id", "approach", "movement", "phase", "green", "flow", "lanes"])
    return table.assign(cycle=CYCLE, junction=table["node_id"])
