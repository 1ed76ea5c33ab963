"""The drives between all places: from the table of legs, along the roads, or in straight lines."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from wardrop.assignment.truck_routes import TruckRoutes
from wardrop.assignment.truck_traffic import truck_routes_in_traffic
from wardrop.core.errors import InputError
from wardrop.core.progress import Monitor
from wardrop.core.wording import counted, number, quoted
from wardrop.network.facilities.homes import true_plane
from wardrop.network.geometry import point_array
from wardrop.network.rounds.schema import STOP
from wardrop.network.study import Study
from wardrop.optimization.rounds.model import RoundSettings


class Legs:
    """`km` and `minutes` have a row and a column for each place, and are infinite where there is no way."""

    def __init__(self, study: Study, places: gpd.GeoDataFrame, settings: RoundSettings, monitor: Monitor) -> None:
        self.study = study
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._places = places
        self._settings = settings
        self._plane = true_plane(study)
        self._points = places.geometry.to_crs(self._plane) if self._plane else places.geometry
        self._roads: TruckRoutes | None = None
        self.km, self.minutes = self._from_table()
        if (is_open := np.isnan(self.km)).any():
            km, minutes = self._by_road(monitor) if self._uses_roads() else self._straight()
            self.km[is_open] = km[is_open]
            self.minutes[is_open] = minutes[is_open]

    def line(self, rows: list[int]) -> shapely.LineString:
        """In the study's coordinates."""
        points = self._points.to_numpy()
        parts = []
        for start, end in pairwise(rows):
            way = self._roads.shape(start, end) if self._roads and self.km[start, end] > 0 else None
            parts += [points[start], points[end]] if way is None or way.is_empty else [way]
        line = shapely.remove_repeated_points(shapely.LineString(shapely.get_coordinates(parts)))
        return gpd.GeoSeries([line], crs=self._plane).to_crs(self.study.crs).iloc[0] if self._plane else line

    def streets(self) -> pd.Series:
        """The named street nearest to each place, if one is near."""
        links = self.study.links
        named = links[links["name"] != ""]
        if self._roads is None or named.empty:
            return pd.Series("", self._places.index)
        place, link = named.to_crs(self._plane).sindex.nearest(self._points, return_all=False, max_distance=150)
        return pd.Series(named["name"].to_numpy()[link], place).reindex(self._places.index, fill_value="")

    def _from_table(self) -> tuple[np.ndarray, np.ndarray]:
        codes, names = pd.factorize(self._places["name"])
        table = self.study.tables["legs"]
        start, end = (names.get_indexer(table[column]) for column in ("from", "to"))
        is_known = (start >= 0) & (end >= 0)
        if not is_known.all():
            row = table[~is_known].iloc[0]
            self.warnings.append(
                f"The table has {counted((~is_known).sum(), 'leg')} of unknown places, such as from "
                f"{quoted(row['from'])} to {quoted(row['to'])}."
            )
        self.notes += [f"The table of legs gives {counted(is_known.sum(), 'drive')}."] * bool(is_known.any())
        found = []
        for values in (table["km"], table["minutes"].fillna(60 * table["km"] / self._settings.speed)):
            matrix = np.full((names.size, names.size), np.nan)
            matrix[end[is_known], start[is_known]] = values[is_known]
            matrix[start[is_known], end[is_known]] = values[is_known]
            np.fill_diagonal(matrix, 0.0)
            found.append(matrix[np.ix_(codes, codes)])
        return found[0], found[1]

    def _uses_roads(self) -> bool:
        units = self.study.info.units
        are_usable = bool(len(self.study.links) and self._plane and units.minutes and units.kilometres)
        wanted = self._settings.routes or ("congested" if self._settings.period else None)
        if wanted in ("free", "congested") and not are_usable:
            raise InputError(
                "The study has no road network with real positions and known units. Import one, or use straight lines "
                "(--routes)."
            )
        if wanted is None and not are_usable:
            self.warnings.append(
                "The study has no usable roads, so trucks go in straight lines. Real rounds are longer."
            )
        return are_usable and wanted not in ("straight", "rounded")

    def _by_road(self, monitor: Monitor) -> tuple[np.ndarray, np.ndarray]:
        settings = self._settings
        is_congested = settings.routes == "congested" or (settings.routes is None and bool(settings.period))
        at_kerb = (self._places["kind"] == STOP).to_numpy()
        self._roads = truck_routes_in_traffic(
            self.study, self._points, settings, settings.period, monitor, congested=is_congested, at_kerb=at_kerb
        )
        self.notes.append(
            f"Trucks take the quickest roads at {'congested' if is_congested else 'free-flow'} times, and obey one-way "
            "streets, turn bans and truck bans. They may turn round at a stop, and serve it from either side."
        )
        return self._roads.matrices(monitor)

    def _straight(self) -> tuple[np.ndarray, np.ndarray]:
        x, y = point_array(self._points).T / (1000 if self._plane else 1)
        km = np.nan_to_num(np.hypot(x[:, None] - x, y[:, None] - y), nan=np.inf)
        km = np.floor(km + 0.5) if self._settings.routes == "rounded" else km
        if self.study.info.units.kilometres:
            self.notes.append(f"Trucks go in straight lines at {number(self._settings.speed)} km/h.")
            if self._plane is None:
                self.warnings.append("The study has no coordinate system, so its coordinates are taken to be km.")
        return km, 60 * km / self._settings.speed
