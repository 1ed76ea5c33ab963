import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx

import wardrop
from tests.networks import UTM, finding, write_lines, write_text


@pytest.fixture
def roads(tmp_path):
    """A street along y = 0, a motorway along y = 500 that joins its ends, and an island at y = 900."""
    street = [[(x, 0), (x + 500, 0)] for x in range(0, 2000, 500)]
    lines = [*street, [(0, 0), (1000, 500)], [(1000, 500), (2000, 0)], [(900, 900), (1100, 900)]]
    classes = ["residential"] * 4 + ["motorway"] * 2 + ["residential"]
    return wardrop.import_study(write_lines(tmp_path / "roads.shp", lines, HIGHWAY=classes))


def write_zones(path, places, **fields):
    points = gpd.GeoSeries(shapely.points(places), crs=UTM).translate(500_000, 5_000_000)
    if path.suffix == ".csv":
        degrees = points.to_crs(4326)
        pd.DataFrame({**fields, "lon": degrees.x, "lat": degrees.y}).to_csv(path, index=False)
    else:
        shapes = points.buffer(80) if path.suffix == ".shp" else points
        gpd.GeoDataFrame(fields, geometry=shapes).to_crs(3857).to_file(path)
    return path


@pytest.mark.parametrize("name", ["polygons.shp", "points.geojson", "table.csv"])
def test_connectors_avoid_motorways_and_islands(roads, tmp_path, name):
    # Zone ids that are also node ids must not be taken for those nodes.
    zones = write_zones(tmp_path / name, [(1000, 800), (1950, -100)], TAZ=[1, 2], POP=[10, 20])
    study = wardrop.import_study(roads, zones=zones)
    assert not set(study.zones["node_id"]) & set(roads.nodes["node_id"])
    out = study.links[study.links["from_node"].isin(study.zones["node_id"])]
    assert set(out["road_class"]) == {"connector"}
    assert set(study.nodes.set_index("node_id").geometry[out["to_node"]].y) == {5_000_000}
    study = wardrop.import_study(study, demand=write_text(tmp_path / "od.csv", "o,d,trips\n1,2,5\n2,1,7\n"))
    assert wardrop.run(study, "assign").values["trips"]["assigned"] == 12


def test_a_zone_beyond_reach_keeps_its_trips_on_the_books(roads, tmp_path):
    zones = write_zones(tmp_path / "zones.csv", [(0, 50), (2000, 50), (1000, 40_000)], zone=["a", "b", "far"])
    demand = write_text(tmp_path / "od.csv", "o,d,trips\na,b,5\na,far,7\nb,b,1\n")
    study = wardrop.import_study(roads, zones=zones, demand=demand)
    assert finding(study, "zones cut off").ids == ("far",)
    assert wardrop.run(study, "assign").values["trips"] == {"assigned": 5, "intrazonal": 1, "unreachable": 7}


def test_merging_keeps_totals(town):
    merged = wardrop.import_study(town, merge_zones=9)
    assert len(merged.zones) == 9
    for table, column in (("zones", "population"), ("zones", "jobs"), ("demand", "trips")):
        assert merged.table(table)[column].sum() == approx(town.table(table)[column].sum())
    assert wardrop.run(merged, "assign").values["trips"]["unreachable"] == 0


def test_generated_zones_cover_the_roads(town):
    study = wardrop.import_study(town, generate_zones=20)
    assert len(study.zones) == 20
    middles = study.links[study.links["road_class"] == "residential"].interpolate(0.5, normalized=True)
    assert np.all(middles.distance(study.zones.union_all()) == 0)
    assert "old zones" in finding(study, "demand").text
    made = wardrop.run(study, "demand", trips=1000)
    assert made.values["trips"] == approx(1000)
    assert "stands in" in made.warnings[0]


def test_swapped_coordinates_are_refused(roads, tmp_path):
    zones = write_text(tmp_path / "zones.csv", "zone,x,y\n1,45.153,15.001\n2,45.154,15.02\n")
    with pytest.raises(wardrop.InputError, match="swapped"):
        wardrop.import_study(roads, zones=zones)
