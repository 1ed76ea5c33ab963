import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wardrop
from tests.networks import make_study, random_study, two_way
from wardrop.network.projects.stretches import in_both_directions, route_between, street_through


def nodes_of(study, rows):
    links = study.links.iloc[rows]
    assert links["from_node"].tolist()[1:] == links["to_node"].tolist()[:-1]
    return "".join([*links["from_node"], links["to_node"].iloc[-1]])


@pytest.mark.parametrize(
    ("name", "row", "expected"), [("High", 2, "1234"), ("High", 3, "4321"), ("High", 6, "456"), ("", 2, "234")]
)
def test_a_street_passes_side_streets_and_ends_at_main_roads(name, row, expected):
    study = make_study(two_way(*((a, a + 1, 1) for a in range(1, 6)), (2, 7, 1), (4, 8, 1)))
    names = [name] * 10 + ["Lane"] * 2 + ["Ring"] * 2
    classes = ["secondary"] * 10 + ["residential"] * 2 + ["primary"] * 2
    study = study.with_table("links", study.links.assign(name=names, road_class=classes))
    assert nodes_of(study, street_through(study, row)) == expected


@given(st.integers(0, 10**6))
def test_a_route_is_as_quick_as_networkx_finds(seed):
    study = random_study(seed, awkward=False)
    links = study.links
    rows = route_between(study, 0, 2)
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(links[["from_node", "to_node", "free_flow_time"]].to_numpy())
    first, *_, last = nodes_of(study, rows)[1:-1] * 2
    assert links["free_flow_time"].iloc[rows[1:-1]].sum() == pytest.approx(nx.dijkstra_path_length(graph, first, last))
    assert [sorted(nodes_of(study, rows[[end]])) for end in (0, -1)] == [["0", "1"], ["2", "3"]]


def test_a_route_against_a_one_way_street_is_explained():
    with pytest.raises(wardrop.InputError, match="driving order"):
        route_between(make_study([(1, 2, 1), (2, 3, 1)]), 1, 0)


def test_both_directions_of_a_divided_street_are_its_two_carriageways():
    places = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (2, 0.03), 5: (1, 0.03), 6: (0, 0.03), 7: (0, -0.02), 8: (1, -0.02)}
    places |= {9: (1, 0.05), 10: (0, 0.05), 11: (1, 0.3), 12: (0, 0.3)}
    # After the two carriageways: a service lane that runs the same way, another street, and a part that is far off.
    ends = [(1, 2), (2, 3), (4, 5), (5, 6), (7, 8), (9, 10), (11, 12)]
    links = [{"from_node": a, "to_node": b, "name": "Lane" if a == 9 else "Avenue"} for a, b in ends]
    study = make_study(links, places=places)
    assert in_both_directions(study, np.array([0])) == ["1", "4"]
    assert in_both_directions(study, np.array([0, 1])) == ["1", "2", "3", "4"]
    assert in_both_directions(study, np.array([5])) == ["6"]


def test_a_slip_road_is_not_the_other_carriageway():
    places = {1: (0, 0), 2: (1, 0), 3: (1, 0.03), 4: (0, 0.03), 5: (1, 0.05), 6: (0, 0.05)}
    kinds = {1: "primary", 3: "primary", 5: "primary_link"}
    links = [{"from_node": a, "to_node": a + 1, "name": "Avenue", "road_class": kind} for a, kind in kinds.items()]
    assert in_both_directions(make_study(links, places=places), np.array([0])) == ["1", "2"]
