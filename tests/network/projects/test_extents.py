import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import wardrop
from tests.networks import make_study
from wardrop.network.projects.edits import add_link_project
from wardrop.network.projects.extents import road_extents

# An avenue of two carriageways, 30 m apart, and a two-way street that leaves it. All links are 1 km long.
PLACES = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (2, 0.03), 5: (1, 0.03), 6: (0, 0.03), 7: (2, -1)}
ENDS = [(1, 2), (2, 3), (4, 5), (5, 6), (3, 7), (7, 3)]


def avenue():
    links = [
        {"from_node": a, "to_node": b, "name": "Street" if 7 in (a, b) else "Avenue", "length": 1, "lanes": 1 + a % 2}
        | {"free_flow_time": 1, "capacity": 500}
        for a, b in ENDS
    ]
    return make_study(links, {(1, 3): 900}, places=PLACES)


@pytest.mark.parametrize(
    ("rows", "length", "directions"),
    [
        ([0, 1], 2, "eastbound only"),
        ([4], 1, "southbound only"),
        ([4, 5], 1, "both directions"),
        ([0, 1, 2, 3], 2, "both directions"),
        ([0, 1, 3], 2, "both directions on 1.00 km of it"),
        ([0, 2], 2, "one direction only"),
    ],
)
def test_both_carriageways_count_once(rows, length, directions):
    study = avenue()
    links = study.links.iloc[rows]
    (extent,) = road_extents(study, links, pd.Series("project", links.index)).itertuples()
    assert extent.length == pytest.approx(length, abs=0.03)
    assert extent.directions == directions


@given(st.lists(st.tuples(*[st.sampled_from([0, 0.01, 0.03, 1])] * 4), min_size=1, max_size=5))
@example([(0, 0, 0, 0)])
def test_any_links_count_for_between_half_and_all_of_their_length(lines):
    places = {2 * row + end: line[2 * end : 2 * end + 2] for row, line in enumerate(lines) for end in (0, 1)}
    roads = [{"from_node": 2 * row, "to_node": 2 * row + 1, "length": 1} for row in range(len(lines))]
    study = make_study(roads, places=places)
    (extent,) = road_extents(study, study.links, pd.Series("project", study.links.index)).itertuples()
    assert len(lines) / 2 - 1e-9 <= extent.length <= len(lines)
    assert len(lines) > 1 or extent.directions.endswith("only")


def test_carriageways_of_two_projects_are_each_one_way():
    study = avenue()
    extents = road_extents(study, study.links.head(4), pd.Series(["out", "out", "back", "back"]))
    assert extents["directions"].to_dict() == {"out": "eastbound only", "back": "westbound only"}


def test_a_project_on_both_carriageways_has_no_heading_in_its_name_and_a_design_gives_its_lanes():
    study, name = add_link_project(avenue(), ["1", "2", "3", "4"])
    assert "bound" not in name
    assert add_link_project(avenue(), ["1", "2"])[1].endswith("eastbound")
    (project,) = wardrop.run(study, "design", budget=1e9).table("projects").itertuples()
    assert (project.lanes, project.directions) == ("2 to 3 (today 1 to 2)", "both directions")
