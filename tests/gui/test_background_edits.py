"""Edits of a large network, which reach the study a moment after they are made."""

import pytest

import wardrop
from tests.networks import make_study, two_way
from wardrop.core.errors import InputError
from wardrop.gui import workspace as workspace_module
from wardrop.network.table_edits import with_cells


@pytest.fixture
def workspace(planner, monkeypatch):
    monkeypatch.setattr(workspace_module, "LARGE_NETWORK", 0)
    planner.open(make_study(two_way((1, 2, 1), (2, 3, 1)), {(1, 3): 10}))
    return planner.view.workspace


def capacity(row, text):
    return lambda study: with_cells(study, "links", [(row, "capacity", text)])


def test_edits_arrive_in_their_order_and_undo_takes_the_last(planner, workspace):
    workspace.edit_soon("first", capacity(0, "1"))
    assert workspace.study.links["capacity"][0] == 100
    workspace.edit_soon("second", capacity(1, "2"))
    workspace.edit_soon("third", capacity(0, "3"))
    workspace.document.undo()
    planner.settle()
    assert workspace.study.links["capacity"].tolist() == [1, 2, 100, 100]
    assert [label for label, _ in workspace.document.redoable] == ["third"]


def test_a_save_and_a_change_of_settings_lose_no_edit(planner, workspace, tmp_path):
    workspace.edit_soon("edit", capacity(0, "7"))
    workspace.document.amend(workspace.study.with_settings("design", {"budget": 3}))
    workspace.document.save(tmp_path / "study.gpkg")
    saved = wardrop.open_study(tmp_path / "study.gpkg")
    assert (saved.links["capacity"][0], saved.settings["design"]["budget"]) == (7, 3)


def test_a_refusal_is_shown(planner, workspace):
    answers = []
    workspace.edit_soon("edit", capacity(0, "-1"), answers.append)
    planner.settle()
    assert answers == [False]
    assert "capacity" in planner.read_message()


def test_a_check_that_passed_is_made_again_when_a_table_that_it_read_changes(town):
    study = with_cells(town, "links", [(0, "capacity", "5")])
    study = study.with_table("nodes", study.nodes.iloc[1:])
    with pytest.raises(InputError, match="nodes table"):
        with_cells(study, "zones", [(0, "population", "5")])
