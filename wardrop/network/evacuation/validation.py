"""What must hold in the evacuation tables."""

import pandas as pd

from wardrop.network.evacuation.schema import EVACUATION_SCHEMAS
from wardrop.network.refusal import Refuse, check_declared
from wardrop.network.schema import is_among
from wardrop.network.study import Study


def check_evacuation_table(name: str, table: pd.DataFrame, study: Study, refuse: Refuse) -> None:
    if table.empty:
        return
    check_declared(EVACUATION_SCHEMAS[name], table, refuse)
    if name == "road_rules":
        refuse("link_id", ~is_among(table["link_id"], study.links["link_id"]), "Use an id from the links table")
        return
    is_named, has_shape = table["node_id"] != "", table.geometry.count_coordinates() > 0
    refuse("node_id", is_named & ~is_among(table["node_id"], study.nodes["node_id"]), "Use an id from the nodes table")
    refuse("node_id", ~is_named & ~has_shape, "Name a node, or give the row a place")
