"""The study: inputs, settings and results, as one value that never changes."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pydantic import BaseModel

from wardrop.core.columns import Column, text_column
from wardrop.core.dataset import Dataset
from wardrop.core.errors import InputError
from wardrop.core.findings import Finding
from wardrop.core.model import Model
from wardrop.core.money.currency import in_currency, named_currency
from wardrop.core.references import resolved
from wardrop.core.registry import DATASETS, MODELS, SCHEMAS
from wardrop.core.result import Result, Table
from wardrop.core.settings import SHARED, describe, plain_value
from wardrop.core.views import Chart
from wardrop.core.wording import listed, number, quoted, rounded
from wardrop.network.tables import conform

if TYPE_CHECKING:
    import networkx as nx

# The group of settings that holds a style of links for the inputs, and for any run.
STYLES = "styles"
INPUTS = "inputs"


class Units(BaseModel, frozen=True):
    """Minutes and kilometres, except where a TNTP file's own units were not named."""

    minutes: bool = True
    kilometres: bool = True

    @property
    def time(self) -> str:
        return "min" if self.minutes else "time units"

    @property
    def length(self) -> str:
        return "km" if self.kilometres else "length units"

    @property
    def total_time(self) -> str:
        return "vehicle-hours" if self.minutes else "vehicle time units"

    def total(self, vehicle_time: Any) -> Any:
        """A sum of flow × time, in `total_time` units."""
        return vehicle_time / 60 if self.minutes else vehicle_time


class StudyInfo(BaseModel, frozen=True):
    """`schematic` says that node positions were made up for drawing, so distances on the map mean nothing."""

    name: str = "Untitled study"
    credit: str = ""
    cost_unit: str = ""
    units: Units = Units()
    schematic: bool = False
    drive_on_left: bool = False
    basemap: str = ""
    basemap_credit: str = ""

    @property
    def currency(self) -> str:
        return named_currency(self.cost_unit)

    def fill(self, text: str) -> str:
        """Put the study's units in place of {time}, {length}, {total_time} and {cost}, and name its currency."""
        units = self.units
        words = {"time": units.time, "length": units.length, "total_time": units.total_time}
        if text != "{cost}":
            words["cost"] = self.cost_unit or "cost units"
        return in_currency(text.format(**{"cost": self.cost_unit, **words}), self.currency)

    def columns(self, columns: Iterable[Column]) -> list[Column]:
        return [column.model_copy(update={"unit": self.fill(column.unit)}) for column in columns]

    def chart(self, chart: Chart) -> Chart:
        x, *series = self.columns([chart.x, *chart.series])
        return chart.model_copy(update={"x": x, "series": series, "y_label": self.fill(chart.y_label)})

    def hours(self, vehicle_time: float) -> str:
        return f"{rounded(self.units.total(vehicle_time))} {self.units.total_time}"

    def money(self, amount: float) -> str:
        return f"{number(amount)} {self.cost_unit}".strip()

    def priced(self, amount: float) -> str:
        """For an amount that stands alone, and so needs a unit even if the study names none."""
        return self.about(amount) if self.cost_unit else f"{rounded(amount)} cost units"

    def plain(self, amount: float) -> str:
        """Modelled money that is not counted in the cost unit."""
        return f"{rounded(amount)} {self.currency}".strip()

    def about(self, amount: float) -> str:
        """Money that was modelled, and not given."""
        return f"{rounded(amount)} {self.cost_unit}".strip()


class Tables(Mapping[str, pd.DataFrame]):
    """Every registered table. Most of a study's are empty, and are made when they are first asked for.

    Tables of a dataset that is not installed are not listed, but are held so that a save keeps them.
    """

    def __init__(self, held: Mapping[str, pd.DataFrame], crs: Any) -> None:
        self._held = dict(held)
        self.crs = crs

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._held:
            self._held.setdefault(name, conform(name, pd.DataFrame(), self.crs))
        return self._held[name]

    def __contains__(self, name: object) -> bool:
        return name in SCHEMAS

    def __iter__(self) -> Iterator[str]:
        return iter(SCHEMAS)

    def __len__(self) -> int:
        return len(SCHEMAS)

    def filled(self) -> dict[str, pd.DataFrame]:
        """Those that have rows."""
        held = dict(self._held)
        return {name: held[name] for name in dict.fromkeys([*SCHEMAS, *held]) if name in held and len(held[name])}

    def with_table(self, name: str, table: pd.DataFrame) -> "Tables":
        return Tables({**self._held, name: table}, self.crs)


class KnownFiles(dict[Path, Any]):
    """What each file held when a study, or one made from it, was last opened from it or saved to it."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        # A copy for another process could not be kept up to date.
        return KnownFiles, ()


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A network with its other inputs, settings and runs. `import_study`, `open_study` and `example_study` make one.

    It never changes: each `with_` method returns a changed copy, and tables come out as copies. So a run on another
    thread is safe from edits, and undo is a list of studies.

    Attributes:
        info: Its name, credit and units.
        tables: Its input tables by name. `table(name)` gives a copy of one.
        findings: What its imports read, defaulted, repaired and left out. Each has a `status` and a `text`.
        settings: The settings that it holds for later runs, by model.
        results: The runs that it keeps, each under its name, or else its model's.
    """

    info: StudyInfo
    tables: Tables
    findings: tuple[Finding, ...] = ()
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    results: Mapping[str, Result] = field(default_factory=dict)
    _fingerprints: dict[str, str] = field(default_factory=dict)
    _files: KnownFiles = field(default_factory=KnownFiles)

    def __post_init__(self) -> None:
        self.lend_roads(self.results.values())

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self.lend_roads(self.results.values())

    def lend_roads(self, results: Iterable[Result]) -> None:
        """Let those results that have no roads yet be drawn over these in a notebook."""
        for result in results:
            if not hasattr(result, "_study"):
                # With no runs and no files, so that a result keeps nothing else alive.
                object.__setattr__(result, "_study", Study(self.info, self.tables, _fingerprints=self._fingerprints))

    @classmethod
    def from_tables(cls, info: StudyInfo, findings: Iterable[Finding] = (), **tables: pd.DataFrame) -> "Study":
        crs = getattr(tables["links"], "crs", None)
        typed = {name: conform(name, table, crs) if name in SCHEMAS else table for name, table in tables.items()}
        return cls(info, Tables(typed, crs), tuple(findings))

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}={len(table)}" for name, table in self.tables.filled().items())
        return f"<Study {self.info.name!r}: {sizes}, results={list(self.results)}>"

    def _repr_html_(self) -> str:
        return str(resolved("wardrop.reporting.notebook:study_html")(self))

    def to_networkx(self, result: Result | str | None = None) -> "nx.MultiDiGraph":
        """The roads as a graph for NetworkX and OSMnx, which `import_study` takes back.

        Each link is an edge, with all its columns and its geometry. As OSMnx expects, `length` is in METRES, though the
        study has kilometres, and `travel_time` is the free-flow time in SECONDS. `free_flow_time` stays in minutes.
        If the study's units are unknown, as a TNTP file's may be, nothing is converted and a warning says so.

        Nodes have `x`, `y` and `node_id`. An id that is a whole number becomes an int, since OSMnx takes a text for a
        list of nodes. A zone's node has `zone_id` and `through_traffic`; NetworkX's routes do not heed the latter.
        Demand and projects are not in the graph.

        Args:
            result: A run with link flows, or the name of one that the study keeps. Edges then also have `flow`
                (vehicles per hour), `volume_capacity`, `congested_time` (minutes) and `congested_travel_time`
                (seconds).

        Returns:
            A new MultiDiGraph, with the study's coordinate system in `graph.graph["crs"]`. A study that has none gets
            a made-up plane there, so that OSMnx can plot it.

        Raises:
            InputError: The study has no roads, or the run has no flows or was made on other links.
        """
        return resolved("wardrop.network.roads.formats.graphs.study_graph:study_graph")(self, result)

    def table(self, name: str) -> pd.DataFrame:
        """One of the input tables, as in `study.table("counts")`.

        Args:
            name: The table's name. `list(study.tables)` gives them.

        Returns:
            A copy, which is a GeoDataFrame if its rows have shapes. It is empty if the study has no such data.

        Raises:
            InputError: No study has a table of that name.
        """
        return self.tables[_known(name)].copy(deep=False)

    def described(self, name: str, **for_drawing: pd.Series) -> Table:
        """A table with its columns' labels and units, as a result's have."""
        data = self.table(name)
        # A user's own column is shown even if its name looks like that of one for drawing.
        own = [text_column(column, column) for column in data if column.startswith("_")]
        columns = [*self.info.columns(SCHEMAS[name].columns), *own]
        return Table(title=SCHEMAS[name].title, columns=columns, data=data.assign(**for_drawing))

    def has_rows(self, dataset: Dataset) -> bool:
        return not self.tables.filled().keys().isdisjoint(dataset.tables)

    def row_counts(self, *names: str) -> dict[str, int]:
        """Of those of these tables that have rows."""
        return {name: len(table) for name, table in self.tables.filled().items() if name in names}

    @property
    def nodes(self) -> gpd.GeoDataFrame:
        """A copy of the nodes: `node_id` and a point."""
        return self.table("nodes")

    @property
    def links(self) -> gpd.GeoDataFrame:
        """A copy of the links, one per direction: lengths in km, times in minutes, capacities in vehicles per hour."""
        return self.table("links")

    @property
    def zones(self) -> gpd.GeoDataFrame:
        """A copy of the zones, each with the `node_id` of its centroid."""
        return self.table("zones")

    @property
    def demand(self) -> pd.DataFrame:
        """A copy of the origin-destination matrices: `origin`, `destination` and `trips`, of the whole period.

        It also has `class` and `period`, if any row names either.
        """
        demand = self.table("demand")
        names = ["class", "period"]
        return demand if any((demand[name] != "").any() for name in names) else demand.drop(columns=names)

    @property
    def projects(self) -> gpd.GeoDataFrame:
        """A copy of the candidate road projects, with a row for each link that one adds or changes."""
        return self.table("projects")

    @property
    def lines(self) -> gpd.GeoDataFrame:
        """A copy of the transit lines, both existing and candidate."""
        return self.table("lines")

    @property
    def stations(self) -> gpd.GeoDataFrame:
        """A copy of the transit lines' stations."""
        return self.table("stations")

    @property
    def crs(self) -> Any:
        return self.tables.crs

    @property
    def bounds(self) -> np.ndarray:
        """Of the roads, or in a study with none, of whatever has a place."""
        for name, table in self.tables.filled().items():
            if name in SCHEMAS and SCHEMAS[name].gives_extent and table.geometry.count_coordinates().any():
                return np.asarray(table.total_bounds)
        return np.full(4, np.nan)

    def counts(self) -> dict[str, float]:
        sizes = (dataset.sizes(self) for dataset in DATASETS.values() if dataset.sizes)
        return {noun: count for counts in sizes for noun, count in counts.items()}

    def candidates(self, table: str) -> list[str]:
        """The names of the projects or lines that could be built, or of a table's scenarios."""
        rows = self.tables[table]
        return list((rows[~rows["existing"]] if "existing" in SCHEMAS[table].names else rows).iloc[:, 0].unique())

    def with_table(self, name: str, table: pd.DataFrame) -> "Study":
        """Replace an input table, as in `study.with_table("demand", study.demand.assign(trips=100))`.

        Args:
            name: The table's name. `list(study.tables)` gives them.
            table: All its rows, with the column names and units that `table(name)` gives. Nothing is guessed or
                defaulted: for that, use `import_study`. The rows are checked when a model is run.

        Returns:
            The changed study. Runs that used the old table are then out of date.

        Raises:
            InputError: There is no such table, or a column of numbers holds something else.
        """
        kept = {other: mark for other, mark in self._fingerprints.items() if other != name}
        tables = self.tables.with_table(name, conform(_known(name), table, self.crs))
        return replace(self, tables=tables, _fingerprints=kept)

    def with_crs(self, crs: Any) -> "Study":
        """For a study that has none. No coordinate changes."""
        filled = self.tables.filled()
        tables = {name: table.set_crs(crs) if hasattr(table, "set_crs") else table for name, table in filled.items()}
        return replace(self, tables=Tables(tables, crs))

    def with_info(self, **changes: Any) -> "Study":
        return replace(self, info=StudyInfo(**{**dict(self.info), **changes}))

    def with_settings(self, group: str, values: Mapping[str, Any]) -> "Study":
        """Keep settings for later runs, as in `study.with_settings("design", {"budget": 40})`.

        Args:
            group: A model's name, or "shared" for every model that has such a setting.
            values: The settings, named as in `wardrop.run`. Others that the study holds stay.

        Returns:
            The changed study.
        """
        values = MODELS[group].settings.as_stored(values) if group in MODELS else values
        return replace(self, settings={**self.settings, group: {**self.settings.get(group, {}), **plain_value(values)}})

    def model_settings(self, model: Model) -> dict[str, Any]:
        """What the study holds for a model's next run."""
        stored = {**self.settings.get(SHARED, {}), **self.settings.get(model.name, {})}
        stored |= model.prefill(self) if model.prefill else {}
        return {name: stored[name] for name in model.settings.stored_names() if name in stored}

    def with_model_settings(self, model: Model, values: Mapping[str, Any]) -> "Study":
        """Each is stored as widely as its scope says."""
        study = self
        for scope, group in (("model", model.name), ("shared", SHARED)):
            names = [info.name for info in describe(model.settings) if info.scope == scope]
            if chosen := {name: values[name] for name in names if name in values}:
                study = study.with_settings(group, chosen)
        # The model's own value of a shared setting would overrule the new one.
        own = {name: values[name] for name in study.settings.get(model.name, {}) if name in values}
        return study.with_settings(model.name, own) if own else study

    def with_result(self, result: Result) -> "Study":
        """Keep a result, in place of the same model's last one, and adopt any table that it makes.

        Args:
            result: What `wardrop.run` returned. If the run has a name, it replaces only a run of that name.

        Returns:
            The changed study.

        Raises:
            InputError: The run makes a table, such as the demand, that has changed since it began.
        """
        study = self
        if changed := set(result.makes) & set(self.changed_inputs(result)):
            raise InputError(f"The {listed(changed)} changed during this run, which would undo that. Run it again.")
        for name in result.makes:
            study = study.with_table(name, result.tables[name].data)
        if result.makes:
            tables = {name: table for name, table in result.tables.items() if name not in result.makes}
            # A table that the run only added to is the planner's to edit, without outdating the run.
            inputs = {name: mark for name, mark in result.inputs.items() if name not in result.makes}
            inputs |= {name: study.fingerprint(name) for name in result.makes if name not in result.inputs}
            for name in (name for name in result.makes if SCHEMAS[name].findings):
                kept = (finding for finding in study.findings if finding.kind not in SCHEMAS[name].findings)
                made = result.findings or [Finding(status="defaulted", kind=name, text=result.summary[0])]
                study = replace(study, findings=(*kept, *made))
            result = result.model_copy(update={"tables": tables, "inputs": inputs, "makes": [], "findings": []})
        others = {name: kept for name, kept in self.results.items() if name != result.key}
        return replace(study, results={**others, result.key: result})

    def result(self, name: str) -> Result:
        if name not in self.results:
            kept = f"Its runs are {listed(map(quoted, self.results), 20)}." if self.results else "Run a model first."
            raise InputError(f"The study has no run named {quoted(name)}. {kept}")
        return self.results[name]

    def detached(self) -> "Study":
        """The same study, with no memory of any file."""
        return replace(self, _files=KnownFiles())

    def inputs_only(self) -> "Study":
        return replace(self, results={})

    def with_run_renamed(self, key: str, name: str) -> "Study":
        """A run with a name stays when its model is run again."""
        renamed = self.result(key).model_copy(update={"name": name})
        if renamed.key != key and renamed.key in self.results:
            raise InputError(f"There is already a run named {quoted(renamed.key)}. Choose another name.")
        runs = [renamed if old == key else result for old, result in self.results.items()]
        styles = {renamed.key if old == key else old: style for old, style in self.settings.get(STYLES, {}).items()}
        settings = {**self.settings, STYLES: styles} if styles else self.settings
        return replace(self, results={result.key: result for result in runs}, settings=settings)

    def without_result(self, name: str) -> "Study":
        return replace(self, results={key: kept for key, kept in self.results.items() if key != name})

    def fingerprint(self, name: str) -> str:
        if name not in self._fingerprints:
            self._fingerprints[name] = _fingerprint(name, self.tables[name])
        return self._fingerprints[name]

    def changed_inputs(self, result: Result) -> list[str]:
        """Say why a run is out of date.

        Args:
            result: A run, whether or not the study keeps it.

        Returns:
            The names of the tables that have changed since. Empty if it is up to date.
        """
        return [name for name, mark in result.inputs.items() if name in SCHEMAS and self.fingerprint(name) != mark]

    def out_of_date_notice(self, result: Result) -> str:
        changed = [name.replace("_", " ") for name in self.changed_inputs(result)]
        return f"Out of date: the {listed(changed)} changed after this run. Run it again." if changed else ""


def _known(name: str) -> str:
    if name not in SCHEMAS:
        raise InputError(f'A study has no table "{name}". Its tables are {listed(SCHEMAS, 30)}.')
    return name


def _fingerprint(name: str, table: pd.DataFrame) -> str:
    """Depends on values alone, so it survives a save, a new pandas, and a new column that is still empty."""
    digest = hashlib.sha256()
    for column in sorted(SCHEMAS[name].columns, key=lambda column: column.name):
        values = table[column.name]
        if column.kind == "text":
            if (values != "").any():
                digest.update("\x1f".join([column.name, *values.tolist()]).encode())
        elif values.any() if column.kind == "flag" else values.notna().any():
            numbers = np.nan_to_num(values.to_numpy(float), nan=-1.0) + 0.0
            digest.update(column.name.encode() + numbers.astype("<f8").tobytes())
    if SCHEMAS[name].spatial:
        digest.update(shapely.get_coordinates(table.geometry.to_numpy()).astype("<f8").tobytes())
    return digest.hexdigest()[:32]
