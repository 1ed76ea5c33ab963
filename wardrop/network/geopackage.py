"""A GeoPackage as the SQLite database that it is, for what a layer reader cannot see or keep."""

import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

# The tables in which a GeoPackage describes its layers, each by its table_name.
CATALOGUES = (
    *("gpkg_geometry_columns", "gpkg_ogr_contents", "gpkg_extensions", "gpkg_data_columns", "gpkg_metadata_reference"),
    "gpkg_contents",
)


def content_tables(path: Path) -> list[str]:
    """Layers, rasters, views and whatever else a GIS keeps there, such as styles and projects."""
    with closing(sqlite3.connect(path)) as database:
        rows = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')").fetchall()
    return [name for (name,) in rows if not name.startswith(("gpkg_", "rtree_", "sqlite_"))]


def last_changes(path: Path) -> dict[str, str]:
    """When each layer was last written, as every program that edits a GeoPackage notes it."""
    with closing(sqlite3.connect(path, timeout=1)) as database:
        return dict(database.execute("SELECT table_name, last_change FROM gpkg_contents").fetchall())


def check_pages(path: Path) -> None:
    """A layer reader may take a damaged page for the end of a table, and say nothing."""
    with closing(sqlite3.connect(path)) as database:
        if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("part of the file is damaged")


def copy_without(source: Path, target: Path, layers: Iterable[str]) -> None:
    """Everything else comes over as it is."""
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target, isolation_level=None)) as new:
        old.backup(new)
        new.execute("PRAGMA journal_mode = DELETE")
        known = {name for (name,) in new.execute("SELECT name FROM sqlite_master").fetchall()}
        new.execute("BEGIN")
        for layer in layers:
            for table in (f"rtree_{layer}_geom", layer):
                new.execute('DROP TABLE IF EXISTS "{}"'.format(table.replace('"', '""')))
            for catalogue in filter(known.__contains__, CATALOGUES):
                new.execute(f"DELETE FROM {catalogue} WHERE table_name = ?", (layer,))
        new.execute("COMMIT")
        new.execute("VACUUM")
