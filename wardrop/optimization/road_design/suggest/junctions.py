"""Junction upgrades: another control, or a turn lane, where most time is lost."""

import numpy as np
import pandas as pd

from wardrop.assignment.problem import AssignmentProblem
from wardrop.core.arrays import Flags
from wardrop.network.projects.schema import CHANGE, SET_CONTROL
from wardrop.network.roads.place_names import PlaceNames
from wardrop.network.roads.schema import ALL_WAY_STOP, GIVE_WAY, ROUNDABOUT, SIGNALS, STOP
from wardrop.optimization.road_design.suggest.candidate import JUNCTION_UPGRADE, Candidate

# The model's roundabout does not stand for the large ones that wider roads need.
MAX_ROUNDABOUT_LANES = 2


def junction_upgrades(
    traffic: AssignmentProblem,
    links: pd.DataFrame,
    taken: tuple[Flags, Flags],
    names: PlaceNames,
    min_saturation: float,
    count: int,
) -> list[list[Candidate]]:
    """The alternatives at each of the worst junctions. `taken` marks the links and the nodes that projects have."""
    if traffic.junctions is None or not traffic.study.info.units.kilometres:
        return []
    layout = traffic.junctions.layout
    control = traffic.junctions.today.control
    junction = layout.cluster[layout.head]
    delay = (links["flow"] * links["junction_delay"]).to_numpy()
    saturation = links["junction_saturation"].fillna(0.0).to_numpy()
    crowded = np.setdiff1d(junction[saturation >= min_saturation], layout.cluster[taken[1]])
    lost = np.bincount(junction, np.nan_to_num(delay))
    upgrades = []
    for worst in crowded[np.argsort(-lost[crowded], kind="stable")][:count]:
        entries = np.flatnonzero((junction == worst) & layout.is_street)
        entry = int(entries[saturation[entries].argmax()])
        facts = np.nan, saturation[entry], lost[worst]
        place = names.junction(np.unique(layout.head[entries]).tolist())
        has_signs = control[entry] in (STOP, ALL_WAY_STOP, GIVE_WAY)
        is_small = not (links["lanes"].to_numpy()[entries] > MAX_ROUNDABOUT_LANES).any()
        is_crossed = (layout.crossing_priority[entries] >= 0).any()
        controls = [SIGNALS] * has_signs + [ROUNDABOUT] * bool(is_small and is_crossed and control[entry] != ROUNDABOUT)
        link = links.iloc[entry]
        options = {
            f"{new.capitalize()} at {place}": {"action": SET_CONTROL, "via_node": link["to_node"], "control": new}
            for new in controls
        }
        if not taken[0][entry]:
            lane = {**link[["from_node", "to_node", "link_id"]], "turn_lanes": np.nan_to_num(link["turn_lanes"]) + 1}
            options[f"Turn lane {names.approach(entry)}"] = {"action": CHANGE, **lane}
        upgrades.append(
            [Candidate(JUNCTION_UPGRADE, name, pd.DataFrame([row]), *facts) for name, row in options.items()]
        )
    return upgrades
