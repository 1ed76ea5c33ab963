"""Which of a feed's trips run on a day, and how many times in a period."""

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
    """`calls` holds every trip's stops in order. `runs` holds when trips start: once, or every `headway`."""

    def __init__(self, feed: Feed) -> None:
        feed.job.monitor.step(f"Reading {feed.name}")
        self.feed, self.calendar = feed, Calendar(feed)
        self.stops = feed.table("stops.txt", "stop_id stop_lat stop_lon", "stop_name")
        self.routes = feed.table("routes.txt", "route_id", "route_short_name route_long_name route_type")
        self.trips = feed.table("trips.txt", "route_id service_id trip_id", "shape_id")
        self.route_of_trip = rows_named(self.trips, "route_id", self.routes)
        self.calls = self._calls()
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
        timed = calls.dropna(subset="time")
        # Some feeds start again at 00:00 in the middle of a trip.
        wraps = (timed.groupby("trip")["time"].diff() < -DAY / 2).groupby(timed["trip"]).cumsum()
        calls.loc[timed.index, "time"] += DAY * wraps
        return calls.reset_index(drop=True)

    def _runs(self) -> pd.DataFrame:
        spans = self.calls.groupby("trip")["time"].agg(["min", "max"]).reindex(range(len(self.trips)))
        usable = (spans["max"] > spans["min"]).to_numpy()
        text = f"{self.trips.name}: {counted((~usable).sum(), 'trip')} with no two different times left out "
        text += f"({self.trips.places(~usable)})."
        self.feed.job.findings.add("dropped", "gtfs left out", text, int((~usable).sum()))
        source = self.feed.table("frequencies.txt", "trip_id start_time end_time headway_secs", needed=False)
        start, end = (times(source, column, required=True) for column in ("start_time", "end_time"))
        headway = source.numbers("headway_secs", required=True) / 60
        source.refuse(headway == 0, lambda _: "headway_secs is 0. Type the seconds between departures.")
        source.refuse(end < start, lambda _: "it ends before it starts. Write times after midnight as in 25:30:00.")
        trip = rows_named(source, "trip_id", self.trips)
        repeated = pd.DataFrame({"trip": trip, "start": start, "end": end, "headway": headway})
        once = pd.DataFrame({"trip": spans.index, "start": spans["min"], "end": spans["min"], "headway": np.nan})
        runs = pd.concat([once[~once["trip"].isin(trip)], repeated], ignore_index=True)
        runs = runs[usable[runs["trip"]]]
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
