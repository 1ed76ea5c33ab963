import pytest

import wardrop
from wardrop.core.errors import Stopped
from wardrop.core.progress import Monitor
from wardrop.network.projects.edits import add_link_project, add_road
from wardrop.optimization.road_design import what_if


@pytest.fixture
def town(monkeypatch):
    monkeypatch.setattr(what_if, "_kept", what_if._Kept())
    study = wardrop.example_study("town").inputs_only()
    return study.with_table("projects", study.projects.head(0))


def tried(study, names):
    """And the number of iterations that today's traffic took."""
    heard = []
    plan = what_if.try_plan(study, names, {}, Monitor(heard.append))
    return plan, sum(one.message == what_if.TODAY for one in heard) - 1


def appraised(study, name):
    return wardrop.run(study, "appraise", project=[name], each_project=False, growth=0)["benefit"]


def test_todays_traffic_is_kept_while_links_are_clicked_and_solved_again_for_a_new_road(town):
    _, cold = tried(town, [])
    assert cold > 3
    busiest = wardrop.run(town, "assign").table("links").query("name != ''").nlargest(2, "volume_capacity")
    for link in busiest["link_id"]:
        town, name = add_link_project(town, [link])
        plan, iterations = tried(town, [name])
        assert iterations <= 2
        assert plan.benefit == pytest.approx(appraised(town, name), rel=1e-3)
    town, name = add_road(town, busiest["from_node"].iloc[0], town.links["to_node"].iloc[40])
    plan, iterations = tried(town, [name])
    assert iterations > 3
    assert plan.benefit == pytest.approx(appraised(town, name), rel=1e-3, abs=0.1)


def test_a_stop_loses_none_of_the_work_and_a_change_of_capacity_is_seen(town):
    town, name = add_link_project(town, town.links.query("name != ''")["link_id"].head(30))
    monitor = Monitor(
        lambda progress: (progress.fraction or 0) > 0.6 and progress.message == what_if.TODAY and monitor.stop()
    )
    with pytest.raises(Stopped):
        what_if.try_plan(town, [name], {}, monitor)
    assert 1e-8 < what_if._kept.today.gap < 1e-4
    narrower = town.with_table("links", town.links.assign(capacity=0.9 * town.links["capacity"]))
    assert tried(narrower, [name])[0].benefit == pytest.approx(appraised(narrower, name), rel=1e-3)
