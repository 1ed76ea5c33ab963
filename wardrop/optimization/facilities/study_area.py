"""The area of a location model: its places, the hauls between them, and the people nearby."""

from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array

from wardrop.assignment.truck_routes import TruckRoutes
from wardrop.assignment.truck_traffic import truck_routes_in_traffic
from wardrop.core.arrays import Floats
from wardrop.core.errors import InputError
from wardrop.core.progress import Monitor
from wardrop.core.wording import counted, number, quoted
from wardrop.network.facilities.defaults import with_defaults
from wardrop.network.facilities.homes import true_plane
from wardrop.network.study import Study
from wardrop.optimization.facilities.land import Land
from wardrop.optimization.facilities.model import SitingSettings

# In km/h, for a row of the distance table that has no time.
TABLE_SPEED = 40


class StudyArea:
    """`places` holds each site's and source's position by name. `land` is None where positions are not real."""

    def __init__(self, study: Study, settings: SitingSettings, monitor: Monitor) -> None:
        self.study = with_defaults(study)
        self.settings = settings
        self.monitor = monitor
        sites = study.table("sites")
        sources = study.table("sources").drop_duplicates("source")
        if (shared := sites["site"][sites["site"].isin(sources["source"])]).size:
            raise InputError(f"{quoted(shared.iloc[0])} names both a site and a source. Rename one of them.")
        names = pd.concat([sites["site"], sources["source"]])
        self.places = gpd.GeoSeries(
            np.append(sites.geometry.to_numpy(), sources.geometry.to_numpy()), names, crs=study.crs
        )
        self.plane = true_plane(study)
        self.land = Land(self.study, self.plane, settings.buffer_scale) if self.plane else None
        self._used = {"table": set[tuple[str, str]](), "roads": set[tuple[str, str]]()}
        self._guessed_times = False
        self.uncounted_routes = 0

    @property
    def has_people(self) -> bool:
        return self.land is not None and bool(self.land.homes["people"].any())

    def hauls(self, start: pd.Series, end: pd.Series, reach_km: float | None = None) -> pd.DataFrame:
        """For each pair, its km and minutes, infinite if there is no way; and the people within reach of it."""
        pairs = pd.MultiIndex.from_arrays([start, end])
        distinct = pairs.unique()
        table = self._table.reindex(distinct)
        listed = table["km"].notna().to_numpy()
        self._used["table"].update(distinct[listed])
        self._guessed_times |= bool(table["minutes"][listed].isna().any())
        found = table.assign(minutes=table["minutes"].fillna(60 * table["km"] / TABLE_SPEED)).to_numpy(float, copy=True)
        wanted = ~listed | (np.isnan(found[:, 2]) & (reach_km is not None) & self.has_people)
        if wanted.any() and self._has_roads:
            self._used["roads"].update(distinct[~listed])
            found[wanted] = np.where(np.isnan(found[wanted]), self._by_road(distinct[wanted], reach_km), found[wanted])
        self.uncounted_routes += int((np.isnan(found[:, 2]) & listed).sum())
        found = np.where(np.isnan(found), [np.inf, np.inf, 0.0], found)
        return pd.DataFrame(found[distinct.get_indexer(pairs)], start.index, ["km", "minutes", "people"])

    def people_near(self, sites: pd.Series, km: pd.Series) -> Floats:
        if self.land is None or not self.has_people:
            return np.zeros(len(sites))
        homes = self.land.homes
        points = self.places[sites].to_crs(self.plane).to_numpy()
        site, home = homes.sindex.query(points, "dwithin", distance=1000 * km.to_numpy())
        return np.bincount(site, homes["people"].to_numpy()[home], len(sites)).astype(float)

    def shapes(self, start: pd.Series, end: pd.Series) -> gpd.GeoSeries:
        """Along the roads where those were used, and otherwise straight."""
        shapes = []
        position = self.places.index.get_loc
        for pair in zip(start, end, strict=True):
            ends = self.places[list(pair)]
            if pair in self._used["roads"]:
                way = gpd.GeoSeries([self._roads.shape(*map(position, pair))], crs=self.plane)
                shapes.append(way.to_crs(self.study.crs).iloc[0])
            else:
                shapes.append(None if ends.isna().any() else shapely.LineString(list(ends)))
        return gpd.GeoSeries(shapes, start.index, crs=self.study.crs)

    def notes(self) -> list[str]:
        times = (
            "congested times, from an assignment of the study's trips"
            if self.settings.routes == "congested"
            else "free-flow times"
        )
        table, roads = (len(self._used[kind]) for kind in ("table", "roads"))
        parts = [f"the quickest routes on the road network at {times}, one-way streets included"] * bool(roads)
        parts += ["the distance table" + f" for {counted(table, 'pair')} of places" * bool(roads)] * bool(table)
        return [f"Distances come from {', and from '.join(parts)}."] + [
            f"Where the distance table gives no time, trucks go at {number(TABLE_SPEED)} km/h."
        ] * self._guessed_times

    @cached_property
    def _table(self) -> pd.DataFrame:
        """A distance that is given one way holds for both."""
        given = self.study.tables["distances"]
        both = pd.concat([given, given.rename(columns={"from": "to", "to": "from"})]).drop_duplicates(["from", "to"])
        return both.set_index(["from", "to"])[["km", "minutes", "people"]]

    @cached_property
    def _has_roads(self) -> bool:
        units = self.study.info.units
        usable = bool(len(self.study.links) and self.plane and units.minutes and units.kilometres)
        if self._table.empty and (self.settings.routes == "table" or not usable):
            cure = (
                ". Import one, or use the roads (--routes)."
                if usable
                else ", and no road network with real positions and known units. Import either."
            )
            raise InputError(f"The study has no distance table (--distances){cure}")
        return usable and self.settings.routes != "table"

    @cached_property
    def _roads(self) -> TruckRoutes:
        settings = self.settings
        places = self.places.to_crs(self.plane)
        return truck_routes_in_traffic(
            self.study, places, settings, settings.period, self.monitor, congested=settings.routes == "congested"
        )

    def _by_road(self, pairs: pd.MultiIndex, reach_km: float | None) -> Floats:
        start, end = (self.places.index.get_indexer(pairs.get_level_values(level)) for level in (0, 1))
        found = np.zeros((len(pairs), 3))
        beside = None
        if reach_km is not None and self.land is not None and self.has_people:
            homes = self.land.homes
            edges = self._roads.edges["geometry"].to_numpy()
            near = homes.sindex.query(edges, "dwithin", distance=1000 * reach_km)
            beside = (
                csr_array((np.ones(near.shape[1]), tuple(near)), shape=(len(edges), len(homes))),
                homes["people"].to_numpy(),
            )
        for first, rows in pd.Series(start).groupby(start).indices.items():
            self.monitor.step("Finding the routes")
            routes = self._roads.routes(first, end[rows])
            found[rows, :2] = np.column_stack([routes.km, routes.minutes])
            if beside is not None:
                # A home beside several of a route's links counts once.
                found[rows, 2] = (routes.edges @ beside[0]).astype(bool) @ beside[1]
        return found
