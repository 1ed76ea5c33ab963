import bz2
import gzip

import pytest
from pytest import approx

import wardrop
from tests.networks import finding, write_text
from tests.osm_files import place, write_osm


@pytest.fixture
def read(tmp_path):
    def read(*ways, options=None, **more):
        return wardrop.import_study(write_osm(tmp_path / "town.osm", ways, **more), **(options or {}))

    return read


def ends(study):
    return sorted(zip(study.links["from_node"].astype(int), study.links["to_node"].astype(int), strict=True))


ALONG, AGAINST, BOTH = [(1, 2)], [(2, 1)], [(1, 2), (2, 1)]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, BOTH),
        ({"oneway": "yes"}, ALONG),
        ({"oneway": "-1"}, AGAINST),
        ({"oneway": "alternating"}, BOTH),
        ({"oneway": "reversible"}, []),
        ({"junction": "roundabout"}, ALONG),
        ({"highway": "motorway"}, ALONG),
        ({"highway": "motorway", "oneway": "no"}, BOTH),
        ({"oneway": "yes", "oneway:bicycle": "no"}, ALONG),
        ({"access": "private"}, []),
        ({"access": "no", "motorcar": "yes"}, BOTH),
        ({"access": "yes", "motor_vehicle": "no"}, []),
        ({"access": "destination"}, BOTH),
        ({"motor_vehicle:backward": "no"}, ALONG),
        ({"highway": "footway"}, []),
        ({"highway": "service"}, []),
    ],
)
def test_which_way_cars_may_go(read, tags, expected):
    assert ends(read(([1, 2], tags), ([11, 12], {"oneway": "yes"}))) == [*expected, (11, 12)]


@pytest.mark.parametrize(
    ("tags", "lanes"),
    [
        ({"lanes": "4"}, [2, 2]),
        ({"lanes": "1"}, [1, 1]),
        ({"lanes": "3", "oneway": "yes"}, [3]),
        ({"lanes": "3", "lanes:forward": "2"}, [2, 1]),
        ({"lanes": "5", "lanes:backward": "3", "lanes:both_ways": "1"}, [1, 3]),
        ({"lanes": "3", "oneway": "yes", "lanes:bus": "1"}, [2]),
        ({"lanes": "many"}, [1, 1]),
    ],
)
def test_lanes_are_the_total_of_both_directions(read, tags, lanes):
    links = read(([1, 2], tags)).links.sort_values("from_node")
    assert links["lanes"].tolist() == lanes
    assert links["capacity"].tolist() == [500 * count for count in lanes]


@pytest.mark.parametrize(
    ("text", "speed"),
    [("30 mph", 48.28032), ("RO:urban", 50), ("none", 130), ("50;80", 50), ("50|30", 30), ("signals", 25), ("0", 25)],
)
def test_speed_limits(read, text, speed):
    links = read(([1, 2], {"maxspeed": text})).links
    assert (60 * links["length"] / links["free_flow_time"]).tolist() == approx([speed] * 2)


def test_simplifying_keeps_shape_names_and_way_ids(read):
    high = {"name": "High Street", "oneway": "yes"}
    study = read(([1, 2, 13], high), ([13, 4, 5], high), ([4, 24], {"oneway": "yes"}), restrictions=2)
    assert ends(study) == [(1, 4), (4, 5), (4, 24)]
    first = study.links[study.links["from_node"] == "1"].iloc[0]
    assert (first["name"], first["osm_way_ids"]) == ("High Street", "101;102")
    assert list(first.geometry.coords) == [approx(place(node)) for node in (1, 2, 13, 4)]
    assert finding(study, "turn restrictions").count == 2
    assert "OpenStreetMap" in study.info.credit


def test_a_way_is_cut_at_missing_nodes_and_bollards(read):
    way = (list(range(1, 10)), {"oneway": "yes"})
    study = read(way, missing=[3], node_tags={7: {"barrier": "bollard"}})
    assert ends(study) == [(1, 2), (4, 6), (8, 9)]
    assert finding(study, "clipped ways").count == finding(study, "barriers").count == 1


def test_roads_drawn_in_an_editor_have_negative_ids(read):
    assert ends(read(([-1, -2, 3], {"oneway": "yes"}))) == [(-1, 3)]


def test_classes_are_chosen_and_their_defaults_edited(read, tmp_path):
    table = write_text(tmp_path / "classes.csv", "road_class,speed,lane_capacity\nprimary,33,777\n")
    ways = ([1, 2], {"highway": "primary"}), ([2, 3], {"highway": "primary_link"}), ([3, 4], {})
    links = read(*ways, options={"osm_classes": ["primary"], "road_classes": table}).links
    assert set(links["road_class"]) == {"primary", "primary_link"}
    assert links["capacity"][0] == 2 * 777
    assert 60 * links["length"][0] / links["free_flow_time"][0] == approx(33)


@pytest.mark.parametrize(("ending", "pack"), [(".osm.gz", gzip.compress), (".OSM.BZ2", bz2.compress)])
def test_compressed_files_whole_and_cut_short(tmp_path, ending, pack):
    packed = pack(write_osm(tmp_path / "town.osm", [([1, 2], {})]).read_bytes())
    path = tmp_path / f"São Paulo{ending}"
    path.write_bytes(packed)
    assert ends(wardrop.import_study(path)) == BOTH
    path.write_bytes(packed[:-20])
    with pytest.raises(wardrop.InputError, match=r"São Paulo.*Download it again"):
        wardrop.import_study(path)


def test_a_file_with_no_roads_says_so(read):
    with pytest.raises(wardrop.InputError, match="no roads for cars"):
        read(([1, 2], {"highway": "path"}))
