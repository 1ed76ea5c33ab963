import pytest

import wardrop


def test_a_plan_is_charted_and_written_to_the_line(planner):
    settings = {"line": "Ningbo tram", "keep_offsets": True, "times_include_signals": True}
    planner.open(wardrop.example_study("priority").with_settings("priority", settings))
    run = planner.run("priority")
    planner.qtbot.waitUntil(lambda: planner.view.large_chart.is_drawn, timeout=60_000)
    assert not planner.view.next_button.isVisible()
    planner.press("Write the times to the line")
    planner.settle()
    last = planner.study.stations.iloc[-1]
    assert last["minutes"] == pytest.approx(run["running_time"])
    assert last["minutes"] < last["minutes_before_priority"]
