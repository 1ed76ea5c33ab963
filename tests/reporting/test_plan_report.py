import docx
import numpy as np
import pytest

import wardrop
from tests.networks import make_study
from wardrop.reporting.documents.report import Report
from wardrop.reporting.maps.labels import Label, arrange

NAME = "<b>Big</b> & \x07=1+1"


@pytest.fixture(scope="module")
def planned():
    """On a chain of roads with 600 trips, each project saves 10 vehicle-hours for each minute that it takes off."""
    offers = {"Small": (1, 2), NAME: (4, 4), "Poor": (1, 3), "Huge": (9, 50), "Slower": (-1, 1)}
    rows = [
        {"project": name, "from_node": at, "to_node": at + 1, "free_flow_time": 10 - minutes, "cost": cost}
        for at, (name, (minutes, cost)) in enumerate(offers.items())
    ]
    study = make_study([(at, at + 1, 10, 1e6) for at in range(5)], {(0, 5): 600}, rows)
    study = study.with_info(cost_unit="million EUR")
    return study.with_result(wardrop.run(study, "design", budget=7))


def blocks_of(study, kind):
    blocks = Report(study, list(study.results.values()), wardrop.Monitor()).blocks
    return [block for block in blocks if block["kind"] == kind]


def test_the_word_file_ranks_the_chosen_and_explains_the_rest(planned, tmp_path):
    document = docx.Document(str(*wardrop.export(planned, tmp_path / "report.docx")))
    tiles, chosen, left_out = ([[cell.text for cell in row.cells] for row in one.rows] for one in document.tables[:3])
    ratio = wardrop.run(planned, "appraise")["benefit_cost_ratio"]
    assert [tile.split("\n")[1] for tile in tiles[0]] == ["6", "50", f"{ratio:.2f}", "Proven best"]
    assert [row[:4] for row in chosen[1:]] == [
        ["2", NAME.replace("\x07", " ") + " (one direction)", "4", "40.0"],
        ["1", "Small (one direction)", "2", "10.0"],
    ]
    assert [(row[0], row[1], row[-1]) for row in left_out[1:]] == [
        ("3", "Poor (one direction)", "It saves less for its cost than any chosen."),
        ("4", "Huge (one direction)", "It costs more than the whole budget."),
        ("5", "Slower (one direction)", "The plan would be worse with it."),
    ]
    text = "\n".join(paragraph.text for paragraph in document.paragraphs)
    assert "another 2 million EUR would buy project 3, and save 10 vehicle-hours more" in text
    assert "drops project 1, and adds project 3" in text
    assert "unchecked" in text
    assert "1. Small" in [paragraph.text for paragraph in document.paragraphs if paragraph.style.name == "Heading 2"]


def test_the_first_page_takes_the_planners_own_appraisal_of_that_plan(planned):
    own = wardrop.run(planned, "appraise", value_of_time=40)
    first = blocks_of(planned.with_result(own), "figures")[0]["figures"]
    assert first[2]["value"] == f"{own['benefit_cost_ratio']:.2f}"


def test_an_appraisal_of_other_projects_follows_the_plan_as_an_alternative(planned, tmp_path):
    other = wardrop.run(planned, "appraise", project=[NAME, "Poor", "Slower"])
    document = docx.Document(str(*wardrop.export(planned.with_result(other), tmp_path / "report.docx")))
    chapters = [one.text for one in document.paragraphs if one.style.name == "Heading 1"]
    assert chapters[:3] == ["Best road plan", "The projects, one by one", "An alternative plan"]
    assert (
        "This is not the recommended plan, but one that was picked to compare with it. It drops project 1, and adds "
        "projects 3 and 5. It is 1 million EUR over the budget. It saves 20.0% less time."
    ) in [one.text for one in document.paragraphs]


def test_a_plan_that_is_out_of_date_is_not_valued_on_other_trips(planned):
    first = blocks_of(planned.with_table("demand", planned.demand.assign(trips=1.0)), "figures")[0]["figures"]
    assert "Benefit/cost ratio" not in [tile["label"] for tile in first]


def test_crowded_badges_all_find_room_and_none_overlaps():
    anchors = np.random.default_rng(0).normal(200, 25, (30, 2))
    labels = [Label(anchor, "12", badge="green") for anchor in anchors]
    places = np.array(arrange(labels, anchors, [(16, 12)] * 30, 1.0, (400, 400)))
    overlaps = (np.abs(places[:, None] - places) < (16, 12)).all(axis=2)
    assert overlaps.sum() == 30
