import geopandas as gpd
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import wardrop
from tests.networks import make_study
from wardrop.core.wording import listed_numbers
from wardrop.network.projects.edits import add_link_project, edit_project
from wardrop.reporting.documents.plan_reasons import PlanReasons


def one_road(trips):
    road = {"from_node": 1, "to_node": 2, "free_flow_time": 5, "capacity": 1000, "alpha": 0.15, "name": "High Street"}
    project = {"project": "Wider", "from_node": 1, "to_node": 2, "capacity": 3000, "cost": 1}
    return make_study([road], {(1, 2): trips}, [project])


@pytest.mark.parametrize(("trips", "is_doubted"), [(1900, False), (2100, True)])
def test_a_chosen_project_on_an_impossible_flow_is_named(trips, is_doubted):
    run = wardrop.run(one_road(trips), "design", budget=1)
    assert run["selected"] == ["Wider"]
    assert any("project 1 rests on links" in warning for warning in run.warnings) == is_doubted


@pytest.mark.parametrize(("in_file", "typed", "is_doubted"), [(None, None, True), (1, None, False), (None, 2, False)])
def test_a_chosen_project_on_lanes_that_were_only_assumed_is_named(in_file, typed, is_doubted):
    line = shapely.LineString([(500_000, 5_000_000), (502_000, 5_000_000)])
    road = {"highway": ["secondary"], "oneway": ["yes"], "lanes": [in_file]}
    study = wardrop.import_study(gpd.GeoDataFrame(road, geometry=[line], crs=32633))
    ((start, end),) = study.links[["from_node", "to_node"]].to_numpy()
    study = wardrop.import_study(study, demand=pd.DataFrame({"origin": [start], "destination": [end], "trips": [1500]}))
    study = study.with_table("links", study.links.assign(lanes=typed or 1))
    run = wardrop.run(add_link_project(study, study.links["link_id"])[0], "design", budget=1e9)
    assert run["selected"]
    assert any("no number of lanes for some links of project 1" in warning for warning in run.warnings) == is_doubted


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        ("design", {"budget": 99}),
        ("sweep", {"steps": 1}),
        ("programme", {"budget": [99], "stage_years": 5}),
        ("pareto", {"samples": 3}),
        ("appraise", {"project": ["Wider"]}),
    ],
)
def test_every_road_model_gives_the_same_cautions_and_numbers(model, settings):
    road = {"free_flow_time": 5, "capacity": 1000, "alpha": 0.15, "name": "High Street", "length": 1}
    ends = [{"from_node": 1, "to_node": 2}, {"from_node": 2, "to_node": 1}]
    projects = [{"project": "Idle", **ends[1], "capacity": 3000}, {"project": "Wider", **ends[0], "capacity": 3000}]
    run = wardrop.run(make_study([road | end for end in ends], {(1, 2): 2500}, projects), model, **settings)
    said = " ".join(run.warnings)
    assert "The saving of project 2 rests on links" in said
    assert "The cost of project 2 is only an estimate" in said
    assert run.table("projects").set_index("project")["number"]["Wider"] == 2


@pytest.mark.parametrize(("cost", "is_doubted"), [(1, True), (100, False)])
def test_an_appraisal_doubts_a_ratio_over_twenty(cost, is_doubted):
    study = edit_project(one_road(1900), "Wider", cost=cost).with_info(cost_unit="million EUR")
    run = wardrop.run(study, "appraise", project=["Wider"])
    assert (run["benefit_cost_ratio"] > 20) == is_doubted
    assert any("should not be relied on" in warning for warning in run.warnings) == is_doubted


@given(st.sets(st.integers(1, 30), min_size=1))
def test_a_list_of_numbers_reads_back_as_those_numbers(numbers):
    runs = [[*map(int, part.split(" to "))] for part in listed_numbers(numbers).replace(" and ", ", ").split(", ")]
    assert [one for run in runs for one in range(run[0], run[-1] + 1)] == sorted(numbers)
    assert listed_numbers([8, 1, 2, 3, 4, 7]) == "1 to 4, 7 and 8"


def test_a_search_with_no_time_does_not_advise_building_nothing(town):
    run = wardrop.run(town, "design", time_limit=1e-9)
    assert (run["selected"], run["ended_by"]) == ([], "time")
    assert run.summary[0].startswith("No answer yet")


def test_no_project_is_called_the_weakest_while_others_are_unvalued(planned_town):
    design = planned_town.result("design")
    projects = design.tables["projects"]
    assert any("does least" in text for text in PlanReasons(planned_town.info, design).what_would_change(None))
    unvalued = projects.data.assign(worth=projects.data["worth"].where(projects.data.index > 0))
    unvalued.loc[0, "note"] = ""
    design = design.model_copy(update={"tables": {"projects": projects.model_copy(update={"data": unvalued})}})
    assert not any("does least" in text for text in PlanReasons(planned_town.info, design).what_would_change(None))


def test_a_project_keeps_its_number_in_the_plan(planned_town):
    projects = planned_town.result("design").table("projects")
    assert not projects["number"].is_monotonic_increasing
    assert projects.sort_values("number")["project"].tolist() == planned_town.candidates("projects")
