"""A sheet for each round's driver: the day at a glance, and then the stops in order, a map's worth at a time."""

from dataclasses import replace

import geopandas as gpd
import numpy as np

from wardrop.core.errors import InputError
from wardrop.core.result import Figure, Result
from wardrop.reporting.cells import cell_text
from wardrop.reporting.documents.blocks import MAP_INCHES, Blocks
from wardrop.reporting.figures import figure_bytes
from wardrop.reporting.maps.printed_map import close_up_figure

PART_MAP_INCHES = (MAP_INCHES[0], 3.7)
HEADLINES = ("start", "end", "stops", "km")
FIRST_COLUMNS = ("order", "time", "name", "street")
VISITS_PER_PAGE = 25
# Round the stops, as a share of their extent, and at least as one of the whole map's.
MARGIN = 0.08
MIN_MARGIN = 0.005


def write_driver_sheets(blocks: Blocks, result: Result, only: str | None) -> None:
    """`only` names a round or a day."""
    rounds = result.tables["rounds"]
    visits = result.tables["visits"].data
    rows = rounds.data
    rows = rows[(rows["round"] == only) | (rows.get("day") == only)] if only else rows
    if rows.empty:
        raise InputError("There is no such round or day (--frame)." if only else "The plan has no rounds.")
    for row, one in rows.iterrows():
        name = one["round"]
        own = visits[visits["round"] == name]
        blocks.monitor.step(f"Drawing {name}", row / len(rounds.data))
        blocks.add("heading", level=1, text=f"Round {one['number']}: {name}")
        if notice := blocks.study.out_of_date_notice(result):
            blocks.add("warning", text=notice)
        columns = map(rounds.column, HEADLINES)
        blocks.figures([Figure(label=c.label, value=cell_text(one[c.name], c), unit=c.unit) for c in columns])
        _map(blocks, result, "The whole round", name, own.iloc[:0], own, MAP_INCHES)
        blocks.chart(
            result.charts[0].model_copy(update={"title": "The day", "only": {"round": [name]}, "inches": 1.4}), result
        )
        blocks.add("page")
        for part in np.array_split(np.arange(len(own)), -(-len(own) // VISITS_PER_PAGE)):
            _page(blocks, result, name, own.iloc[part])


def _page(blocks: Blocks, result: Result, name: str, visits: gpd.GeoDataFrame) -> None:
    table = result.tables["visits"]
    stops = visits[visits["kind"] == "stop"]
    if len(stops):
        title = f"{name}: stops {stops['order'].min():.0f} to {stops['order'].max():.0f}"
        _map(blocks, result, title, name, stops, stops, PART_MAP_INCHES)
    others = [column for column in table.columns if column.name not in (*FIRST_COLUMNS, "round", "day", "kind")]
    named = visits["name"].where(visits["kind"] == "stop", visits["kind"].str.upper() + ": " + visits["name"])
    shown = {"title": "In order", "columns": [*map(table.column, FIRST_COLUMNS), *others], "report_rows": len(visits)}
    blocks.result_table(table.model_copy(update={**shown, "data": visits.assign(name=named)}))
    blocks.add("page")


def _map(
    blocks: Blocks,
    result: Result,
    title: str,
    name: str,
    numbered: gpd.GeoDataFrame,
    framed: gpd.GeoDataFrame,
    inches: tuple[float, float],
) -> None:
    tables = {
        **result.tables,
        "visits": result.tables["visits"].model_copy(update={"data": numbered.reset_index(drop=True)}),
    }
    scene = blocks.cartographer.scene(blocks.study, result.maps[1], result.model_copy(update={"tables": tables}), name)
    corners = scene.plane.place(np.reshape(framed.total_bounds, (2, 2)))
    margin = max(MARGIN * np.ptp(corners, axis=0).max(), MIN_MARGIN * (scene.bounds[2] - scene.bounds[0]))
    drawings = [
        replace(one, layer=one.layer.model_copy(update={"visible": True}))
        if one.layer.labels_only and len(numbered)
        else one
        for one in scene.drawings
    ]
    scene = replace(scene, bounds=(*(corners[0] - margin), *(corners[1] + margin)), drawings=drawings)
    blocks.picture(title, "", figure_bytes(close_up_figure(scene, inches), "png", 180))
