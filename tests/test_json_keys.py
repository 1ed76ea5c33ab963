"""What users' scripts read. Keys may be added to json_keys.txt, and never taken from it."""

import lzma
from pathlib import Path

import pandas as pd
import pytest

import wardrop
from wardrop.cli.main import main

HERE = Path(__file__).parent
LINES = (HERE / "json_keys.txt").read_text().splitlines()
PROMISED = {name: set(keys.split()) for name, keys in (line.split(":") for line in LINES)}
# The keys of these are the user's own names.
BY_NAME = (
    *("schedule", "stranded", "frequency", "picks", "late", "late_today", "available_km2", "classes", "periods"),
    *("strategies", "offsets", "fleets"),
)
OTHER_COMMANDS = {
    "example": ["town", "-o", "new.gpkg"],
    "import": ["old.gpkg", "-o", "new.gpkg"],
    "edit": ["old.gpkg", "--title", "New"],
    "junction": ["old.gpkg", "--node", "189"],
    "validate": ["old.gpkg"],
    "calibrate": ["old.gpkg", "--rounds", "1"],
    "programme": ["old.gpkg", "--budget", "10,10"],
    "export": ["old.gpkg", "-o", "links.csv"],
    "road-classes": ["-o", "classes.csv"],
    "taxi-stand": ["old.gpkg", "--parties", "10"],
    "priority": ["old.gpkg", "--keep-offsets"],
    "rounds": ["old.gpkg", "--iterations", "5"],
}
UNLIKE = {
    # Time, which no two runs share.
    "*": {"seconds"},
    # Format 1's release left out the drive, and paid drivers' time savings to the bidder.
    "evacuate": {"clearing_time"},
    "concession": {"front", "picks", "traffic_error"},
    # The search now solves more plans, for each project's worth.
    "design": {"equilibria"},
    # It ranked bottlenecks by delay, and not by saving over cost.
    "suggest": {"added", "cost"},
}


def leaves(value, path=""):
    """(path, value) pairs, in which [] stands for each entry of a list and * for each name."""
    if isinstance(value, dict) and value:
        is_by_name = path.rpartition(".")[2] in BY_NAME
        for key, item in value.items():
            yield from leaves(item, f"{path}.{'*' if is_by_name else key}".lstrip("."))
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        for item in value:
            yield from leaves(item, f"{path}[]")
    else:
        yield path, value


def keys_of(answer):
    return {path.removesuffix(".*") for path, _ in leaves(answer)}


def about(value):
    if isinstance(value, list):
        return list(map(about, value))
    return pytest.approx(value, rel=1e-5, abs=1e-6) if isinstance(value, float) else value


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    path = tmp_path_factory.mktemp("released") / "study.gpkg"
    path.write_bytes(lzma.decompress((HERE / "studies" / "format_1.gpkg.xz").read_bytes()))
    return wardrop.open_study(path)


def repeat(model, released, command):
    """A run of the format-1 study, and what its command answers today."""
    run = next(run for run in released.results.values() if run.model == model)
    study = wardrop.example_study("recovery") if model == "recovery" else released
    if model == "suggest":
        study = wardrop.edit(study, delete_project=run["added"])
    for key in study.results.keys() - {"assign", "design"}:
        study = study.without_result(key)
    # Its search ended by itself, and must on a slower computer too.
    settings = run.settings | ({"time_limit": 600} if model == "waste" else {})
    wardrop.save_study(study.with_settings(model, settings), "old.gpkg")
    # With no money to hand over there is no deal, and so no front to have keys.
    return run, command(model, "old.gpkg", *["--outside-benefit", "3"] * (model == "concession"))


def with_counts(study):
    """The first is a slip."""
    ids = study.links["link_id"][:10]
    counts = {"count_id": ids, "link_id": ids, "count": [90_000] + [100] * 9, "screenline": "west"}
    return study.with_table("counts", pd.DataFrame(counts))


def study_for(name, released):
    if name == "priority":
        return wardrop.example_study("priority")
    if name == "rounds":
        town = wardrop.example_study("town")
        stops = town.table("stops")
        # One that no truck can carry, so that the list of unserved stops has keys.
        return town.with_table("stops", stops.assign(amount=stops["amount"].where(stops.index > 0, 100)))
    study = released.inputs_only()
    return with_counts(study) if name in ("validate", "calibrate") else study


def test_every_command_has_its_keys_pinned():
    assert set(main.list_commands(None)) - {"window"} == set(PROMISED)


@pytest.mark.parametrize("name", OTHER_COMMANDS)
def test_a_command_gives_its_keys(name, command, released):
    wardrop.save_study(study_for(name, released), "old.gpkg")
    assert keys_of(command(name, *OTHER_COMMANDS[name])) == PROMISED[name]


@pytest.mark.parametrize("model", [name for name in PROMISED if name not in OTHER_COMMANDS])
def test_a_model_gives_its_keys_and_the_numbers_of_the_format_1_study(model, command, released):
    run, answer = repeat(model, released, command)
    assert keys_of(answer) == PROMISED[model]
    assert keys_of(run.values) <= PROMISED[model]
    unlike = UNLIKE["*"] | UNLIKE.get(model, set())
    for path in {path for path, _ in leaves(run.values) if not unlike & set(path.replace("[]", "").split("."))}:
        before, now = ([value for key, value in leaves(one) if key == path] for one in (run.values, answer))
        assert now == list(map(about, before)), path
