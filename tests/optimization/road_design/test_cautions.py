import pytest

import wardrop
from tests.networks import make_study


def one_road(trips):
    road = {"from_node": 1, "to_node": 2, "free_flow_time": 5, "capacity": 1000, "alpha": 0.15, "name": "High Street"}
    project = {"project": "Wider", "from_node": 1, "to_node": 2, "capacity": 3000, "cost": 1}
    return make_study([road], {(1, 2): trips}, [project])


@pytest.mark.parametrize(("trips", "is_doubted"), [(1900, False), (2100, True)])
def test_a_chosen_project_on_an_impossible_flow_is_named(trips, is_doubted):
    run = wardrop.run(one_road(trips), "design", budget=1)
    assert run["selected"] == ["Wider"]
    assert any("(Wider) rests on links" in warning for warning in run.warnings) == is_doubted


def test_a_search_with_no_time_does_not_advise_building_nothing(town):
    run = wardrop.run(town, "design", time_limit=1e-9)
    assert (run["selected"], run["ended_by"]) == ([], "time")
    assert run.summary[0].startswith("No answer yet")
