"""Widenings: one more lane along a bottleneck, from junction to junction."""

import numpy as np
import pandas as pd
import shapely

from wardrop.core.arrays import Flags, Floats
from wardrop.network.projects.edits import link_project_rows
from wardrop.network.roads.place_names import PlaceNames
from wardrop.network.roads.schema import CONNECTOR
from wardrop.network.roads.topology import link_nodes, other_directions
from wardrop.network.study import Study
from wardrop.optimization.road_design.model import SuggestSettings
from wardrop.optimization.road_design.suggest.candidate import WIDENING, Candidate

# A corridor goes on while the next link is nearly as congested as its worst, and the road does not turn off.
MIN_SHARE_OF_WORST = 0.75
MAX_TURN = np.radians(40)
# In km. A shorter corridor is lengthened if its road goes on, and dropped if it stays under the least.
WANTED_LENGTH = 0.3
MIN_LENGTH = 0.1


def widenings(
    study: Study, links: pd.DataFrame, is_taken: Flags, names: PlaceNames, settings: SuggestSettings, count: int
) -> list[Candidate]:
    """Those with most delay for their length. `links` have today's volume_capacity and delay."""
    congestion = links["volume_capacity"].to_numpy()
    delay = links["delay"].to_numpy()
    length = links["length"].fillna(0.0).to_numpy()
    corridors = Corridors(study, links, is_taken, names, settings)
    back = other_directions(links) if settings.both_ways else np.full(len(links), -1)
    min_length = min(MIN_LENGTH, settings.max_length or np.inf) * study.info.units.kilometres
    found = []
    for seed in np.argsort(-congestion, kind="stable").tolist():
        if corridors.is_free[seed] and corridors.is_congested[seed] and length[seed] > 0:
            corridor = corridors.around(seed)
            others = [other for other in dict.fromkeys(back[corridor]) if other >= 0 and corridors.is_free[other]]
            if length[corridor].sum() >= min_length:
                corridors.is_free[corridor + others] = False
                found.append((corridor, corridor + others))
    found.sort(key=lambda entry: -delay[entry[1]].sum() / length[entry[1]].sum())
    return [
        Candidate(
            WIDENING,
            f"Widen {names.corridor(corridor, both_ways=len(both) > len(corridor))}",
            link_project_rows(links.iloc[both], "widen"),
            length[corridor].sum(),
            congestion[both].max(),
            delay[both].sum(),
        )
        for corridor, both in found[:count]
    ]


class Corridors:
    """`is_free` marks the links that may still join a corridor. It is the caller's to clear."""

    def __init__(
        self, study: Study, links: pd.DataFrame, is_taken: Flags, names: PlaceNames, settings: SuggestSettings
    ) -> None:
        is_road = (links["road_class"] != CONNECTOR).to_numpy()
        self.is_free = is_road & ~is_taken & np.isfinite(links["capacity"].to_numpy())
        self._congestion = links["volume_capacity"].to_numpy()
        self.is_congested = (links["delay"].to_numpy() > 0) & (self._congestion >= settings.congestion)
        self._flow = links["flow"].to_numpy()
        self._max_length = settings.max_length or np.inf
        self._in_km = bool(study.info.units.kilometres)
        self._name = links["name"].to_numpy(object)
        self._length = links["length"].fillna(0.0).to_numpy()
        self._ends = link_nodes(study)
        self._links_at = [pd.Series(np.arange(len(links))).groupby(end).indices for end in self._ends]
        self._bearings = None if study.info.schematic else _bearings(names.lines)
        # Where a zone's traffic joins is a junction of the model, too.
        neighbours = np.unique(np.sort(np.column_stack(self._ends), axis=1), axis=0)
        self._is_junction = np.bincount(neighbours.ravel(), minlength=len(study.nodes)) != 2
        self._is_junction[np.isin(study.nodes["node_id"], study.zones["node_id"])] = True

    def around(self, seed: int) -> list[int]:
        """The corridor through a link, in driving order."""
        corridor = [seed]
        least = MIN_SHARE_OF_WORST * self._congestion[seed]
        for ahead in (1, 0):
            while self._extend(corridor, ahead, min_congestion=least):
                pass
            self._finish(corridor, ahead)
        for wanted, any_name in ((WANTED_LENGTH, False), (MIN_LENGTH, True)):
            is_growing = self._in_km
            while is_growing and self._length[corridor].sum() < wanted:
                is_growing = False
                for ahead in (1, 0):
                    is_growing |= self._extend(corridor, ahead, any_name=any_name)
                    self._finish(corridor, ahead)
        return corridor

    def _finish(self, corridor: list[int], ahead: int) -> None:
        """Go on to the next junction."""
        while not self._is_junction[self._ends[ahead][corridor[-ahead]]]:
            if not self._extend(corridor, ahead, any_name=True):
                return

    def _extend(self, corridor: list[int], ahead: int, *, min_congestion: float = 0, any_name: bool = False) -> bool:
        link = corridor[-ahead]
        far = self._ends[ahead]
        visited = {int(end[one]) for one in corridor for end in self._ends}
        room = self._max_length - self._length[corridor].sum()
        is_bend = not (min_congestion or self._is_junction[far[link]])
        options = [
            other
            for other in self._links_at[1 - ahead].get(far[link], [])
            if self.is_free[other]
            and far[other] not in visited
            and (not min_congestion or (self.is_congested[other] and self._congestion[other] >= min_congestion))
            and self._length[other] <= room
            and (is_bend or self._is_same_road(*((link, other) if ahead else (other, link)), any_name=any_name))
        ]
        if options:
            best = max(options, key=lambda other: (self._name[other] == self._name[link], self._flow[other]))
            corridor.insert(len(corridor) * ahead, int(best))
        return bool(options)

    def _is_same_road(self, first: int, second: int, *, any_name: bool) -> bool:
        if self._name[first] and self._name[first] == self._name[second]:
            return True
        if self._name[first] and self._name[second] and not any_name:
            return False
        if self._bearings is None:
            return True
        return bool(np.cos(self._bearings[1][first] - self._bearings[0][second]) >= np.cos(MAX_TURN))


def _bearings(lines: np.ndarray) -> list[Floats]:
    """Each link's heading at its start, and at its end."""

    def points(index: int) -> Floats:
        chosen = shapely.get_point(lines, index)
        return np.column_stack([shapely.get_x(chosen), shapely.get_y(chosen)])

    return [np.arctan2(*(points(after) - points(after - 1)).T) for after in (1, -1)]
