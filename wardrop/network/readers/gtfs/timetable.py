"""Which of a feed's trips run on a day, and how many times in a period."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from wardrop.errors import InputError
from wardrop.network.readers.gtfs.feed import Feed, rows_named, times
from wardrop.network.readers.source import Source
from wardrop.wording import counted, quoted

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
DAY = 24 * 60
# A calendar may run to the year 9999. The busiest day is sought only this far past each start.
DAYS_SEARCHED = 400
# No ride between two timed stops takes more minutes than this.
LONGEST_HOP = 240


class Calendar:
    """From calendar.txt, calendar_dates.txt, or both."""

    def __init__(self, feed: Feed) -> None:
        weekly = feed.table("calendar.txt", " ".join(["service_id start_date end_date", *WEEKDAYS]), needed=False)
        dated = feed.table("calendar_dates.txt", "service_id date exception_type", needed=False)
        if not len(weekly) + len(dated):
            raise InputError(
                f"{feed.name}: it has neither calendar.txt nor calendar_dates.txt, so no trip has a day. Get the "
                "whole feed from its publisher."
            )
        self._weekly, self._dated = (table.text("service_id").to_numpy() for table in (weekly, dated))
        self._start, self._end = _dates(weekly, "start_date"), _dates(weekly, "end_date")
        self._weekdays = np.array([weekly.flags(day) for day in WEEKDAYS])
        self._date, kind = _dates(dated, "date"), dated.numbers("exception_type", required=True)
        dated.refuse(~np.isin(kind, (1, 2)), lambda _: "exception_type is neither 1 nor 2. Type one of those.")
        self._added = kind == 1

    def days(self) -> np.ndarray:
        spans = set(zip(self._start, np.minimum(self._end + 1, self._start + DAYS_SEARCHED), strict=True))
        return np.unique(np.concatenate([self._date[self._added], *(np.arange(*span) for span in spans)]))

    def span(self) -> str:
        dates = np.concatenate([self._start, self._end, self._date])
        return f"{dates.min()} to {dates.max()}"

    def services(self, day: np.datetime64) -> set[str]:
        weekly = (self._start <= day) & (day <= self._end) & self._weekdays[weekday(day)]
        today = self._date == day
        return {*self._weekly[weekly], *self._dated[today & self._added]} - set(self._dated[today & ~self._added])


class Timetable:
    """`calls` holds every trip's stops in order. `runs` holds when trips reach the study: once, or every `headway`."""

    def __init__(self, feed: Feed, locate: Callable[[Source, np.ndarray], tuple[np.ndarray, np.ndarray]]) -> None:
        """`locate` gives the places of the stops that are used, and which of them are inside the study."""
        feed.job.monitor.step(f"Reading {feed.name}")
        self.feed, self.calendar = feed, Calendar(feed)
        self.stops = feed.table("stops.txt", "stop_id stop_lat stop_lon", "stop_name")
        self.routes = feed.table("routes.txt", "route_id", "route_short_name route_long_name route_type")
        self.trips = feed.table("trips.txt", "route_id service_id trip_id", "shape_id")
        self.route_of_trip = rows_named(self.trips, "route_id", self.routes)
        self.calls = self._calls()
        self.places, self.inside = locate(self.stops, np.isin(range(len(self.stops)), self.calls["stop"]))
        self.runs = self._runs()
        self._service = self.trips.text("service_id").iloc[self.runs["trip"]]
        self._daily = self.runs["count"].groupby(self._service.to_numpy()).sum().to_dict()

    def trips_on(self, day: np.datetime64) -> float:
        return float(sum(self._daily.get(service, 0) for service in self.calendar.services(day)))

    def runs_around(self, day: np.datetime64) -> pd.DataFrame:
        """With times from this day's midnight. Trips of the day before may start after 24:00, and so on this one."""
        parts = []
        for shift in (-2, -1, 0, 1):
            runs = self.runs[self._service.isin(self.calendar.services(day + shift)).to_numpy()]
            parts.append(runs.assign(start=runs["start"] + shift * DAY, end=runs["end"] + shift * DAY))
        return pd.concat(parts, ignore_index=True)

    def _calls(self) -> pd.DataFrame:
        optional = "arrival_time departure_time pickup_type drop_off_type"
        source = self.feed.table("stop_times.txt", "trip_id stop_id stop_sequence", optional)
        on_demand = (source.text("stop_id") == "").to_numpy()
        text = f"{source.name}: {counted(on_demand.sum(), 'row')} with no stop left out ({source.places(on_demand)})."
        self.feed.job.findings.add("dropped", "gtfs left out", text, int(on_demand.sum()))
        source = source.take(~on_demand)
        arrival, departure = times(source, "arrival_time"), times(source, "departure_time")
        calls = pd.DataFrame(
            {
                "trip": rows_named(source, "trip_id", self.trips),
                "sequence": source.numbers("stop_sequence", required=True),
                "stop": rows_named(source, "stop_id", self.stops),
                "time": np.where(np.isnan(departure), arrival, departure),
                "no_boarding": (source.text("pickup_type") == "1").to_numpy(),
                "no_alighting": (source.text("drop_off_type") == "1").to_numpy(),
            }
        ).sort_values(["trip", "sequence"], kind="stable")
        # A layover at the last stop is no part of the ride.
        last = calls.index[~calls["trip"].duplicated(keep="last") & ~np.isnan(arrival[calls.index])]
        calls.loc[last, "time"] = arrival[last]
        lon, lat = (
            pd.to_numeric(self.stops.text(name), errors="coerce").to_numpy() for name in ("stop_lon", "stop_lat")
        )
        nowhere = np.append((lon == 0) & (lat == 0), False)
        text = (
            f"{self.stops.name}: {counted(nowhere.sum(), 'stop')} at 0, 0 left out ({self.stops.places(nowhere[:-1])})."
        )
        self.feed.job.findings.add("dropped", "gtfs left out", text, int(nowhere.sum()))
        calls = calls[(calls["trip"] >= 0) & (calls["stop"] >= 0) & ~nowhere[calls["stop"]]]
        return self._in_time_order(calls, source).reset_index(drop=True)

    def _in_time_order(self, calls: pd.DataFrame, source: Source) -> pd.DataFrame:
        """Some feeds start again at 00:00 in mid-trip, some write that for a blank, and some mistype."""
        trip, time = calls["trip"], calls["time"]
        before = time.where(time > 0).groupby(trip).ffill()
        time = time.mask((time == 0) & (before < DAY - LONGEST_HOP))
        steps = time.dropna().groupby(trip).diff()
        time += DAY * (steps < LONGEST_HOP - DAY).groupby(trip).cumsum()
        # Of two times in the wrong order, either may be the slip, so both go unless they end the trip.
        timed = time.dropna().groupby(trip)
        wrong = ((timed.diff() < 0) & timed.shift(-1).notna()) | ((timed.diff(-1) > 0) & timed.shift().notna())
        wrong = wrong.reindex(calls.index, fill_value=False)
        text = (
            f"{source.name}: {counted(wrong.sum(), 'time')} out of order taken as blank "
            f"({source.places(calls.index[wrong])})."
        )
        self.feed.job.findings.add("repaired", "gtfs times", text, int(wrong.sum()))
        return calls.assign(time=time.mask(wrong))

    def _runs(self) -> pd.DataFrame:
        spans = self.calls.groupby("trip")["time"].agg(["first", "last"]).reindex(range(len(self.trips)))
        usable = (spans["last"] > spans["first"]).to_numpy() & (self.route_of_trip >= 0)
        text = f"{self.trips.name}: {counted((~usable).sum(), 'trip')} with no route or no running time left out "
        text += f"({self.trips.places(~usable)})."
        self.feed.job.findings.add("dropped", "gtfs left out", text, int((~usable).sum()))
        source = self.feed.table("frequencies.txt", "trip_id start_time end_time headway_secs", needed=False)
        start, end = (times(source, column, required=True) for column in ("start_time", "end_time"))
        headway = source.numbers("headway_secs", required=True) / 60
        source.refuse(headway == 0, lambda _: "headway_secs is 0. Type the seconds between departures.")
        end += DAY * (end < start)
        # A departure just before the end stands for a whole headway.
        end = start + headway * np.ceil((end - start) / headway - 1e-9).clip(1)
        trip = rows_named(source, "trip_id", self.trips)
        repeated = pd.DataFrame({"trip": trip, "start": start, "end": end, "headway": headway})
        once = pd.DataFrame({"trip": spans.index, "start": spans["first"], "end": spans["first"], "headway": np.nan})
        runs = pd.concat([once[~once["trip"].isin(trip)], repeated], ignore_index=True)
        runs = runs[np.append(usable, False)[runs["trip"]]]
        calls = self.calls.assign(time=self.calls["time"].interpolate())
        entering = calls[self.inside[calls["stop"]]].groupby("trip")["time"].first()
        delay = (entering - spans["first"]).fillna(0).clip(0, spans["last"] - spans["first"])[runs["trip"]].to_numpy()
        runs = runs.assign(start=runs["start"] + delay, end=runs["end"] + delay)
        return runs.assign(count=departures(runs, 0, np.inf))


def departures(runs: pd.DataFrame, start: float, end: float) -> np.ndarray:
    """How many times each run starts from `start` until just before `end`. A headway gives a fraction."""
    first, last, headway = (runs[column].to_numpy() for column in ("start", "end", "headway"))
    overlap = (np.minimum(last, end) - np.maximum(first, start)).clip(0)
    return np.where(np.isnan(headway), (first >= start) & (first < end), overlap / headway)


def weekday(day: np.datetime64) -> int:
    return int(day.astype(int) + 3) % 7


def _dates(source: Source, column: str) -> np.ndarray:
    text = source.text(column)
    digits = text.str.replace("-", "")
    dates = pd.to_datetime(digits.where(digits.str.len() == 8), format="%Y%m%d", errors="coerce")
    source.refuse(dates.isna(), lambda row: f"{column} is {quoted(text[row])}. Write the date as in 20260317.")
    return np.asarray(dates.to_numpy("datetime64[D]"))
