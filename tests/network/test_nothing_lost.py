import datetime
import json
import lzma
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

import wardrop
from tests.network.test_study_file import assert_same
from tests.networks import random_study
from wardrop import api
from wardrop.core.registry import MODELS
from wardrop.network.study_file import is_study

STUDIES = Path(__file__).parents[1] / "studies"
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and resource limits")
# Each save runs in a fork, which spares 50 starts of Python. It is killed at a random share of a save's time.
KILLER = """
import os, random, shutil, signal, sys, time, wardrop
new, folder = wardrop.open_study(sys.argv[1] + "/new.gpkg"), sys.argv[1]
def save(name, seconds):
    shutil.copy(f"{folder}/old.gpkg", f"{folder}/{name}.gpkg")
    start = time.perf_counter()
    if not (child := os.fork()):
        wardrop.save_study(new, f"{folder}/{name}.gpkg")
        os._exit(0)
    if seconds is not None:
        time.sleep(seconds)
        os.kill(child, signal.SIGKILL)
    was_killed = os.waitpid(child, 0)[1] != 0
    return time.perf_counter() - start, was_killed
# Loads what a save needs, so that the kills land in the writing and not in imports.
wardrop.save_study(new, shutil.copy(f"{folder}/old.gpkg", f"{folder}/warm.gpkg"))
random.seed(1)
whole, kills, tries = save("whole", None)[0], 0, 0
while kills < 50:
    kills, tries = kills + save(f"killed{tries}", whole * random.uniform(0, 1.2))[1], tries + 1
"""
FULL_DISK = """
import resource, signal, sys, wardrop
study = wardrop.open_study(sys.argv[1] + "/new.gpkg")
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
for limit in (1000, 60_000, 120_000, 170_000):
    resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    try:
        wardrop.save_study(study, sys.argv[1] + "/old.gpkg")
    except wardrop.WardropError as error:
        print(error)
"""
READ_ONLY = """
import os, wardrop
os.chmod(".", 0o555)
study = wardrop.open_study("old.gpkg")
try:
    wardrop.save_study(study, "old.gpkg")
except wardrop.WardropError as error:
    print(error)
"""


@pytest.fixture
def old_and_new(tmp_path):
    """Two different studies on disk. The old file also holds a layer of the user's."""
    old = random_study(1)
    new = random_study(2)
    new = new.with_result(wardrop.run(new, "assign"))
    for name, study in (("old", old), ("new", new)):
        wardrop.save_study(study, tmp_path / f"{name}.gpkg")
    schools = gpd.GeoDataFrame({"name": ["École"]}, geometry=[shapely.Point(1, 2)], crs=4326)
    pyogrio.write_dataframe(schools, tmp_path / "old.gpkg", layer="schools")
    return old, new


@needs_posix
def test_a_save_killed_at_50_random_moments_leaves_the_old_study_or_the_new(old_and_new, tmp_path, monkeypatch):
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", KILLER, tmp_path], check=True, timeout=300, env=environment)
    untouched = (tmp_path / "old.gpkg").read_bytes()
    files = list(tmp_path.glob("killed*.gpkg"))
    for file in files:
        # The first program to open the file rolls back a transaction that was cut short.
        assert is_study(file)
    assert_same(old_and_new[0], wardrop.open_study(tmp_path / "old.gpkg"))
    for file in [tmp_path / "whole.gpkg", *(file for file in files if file.read_bytes() != untouched)]:
        assert_same(old_and_new[1], wardrop.open_study(file))
        assert len(gpd.read_file(file, layer="schools")) == 1
    assert len(files) >= 50
    # The kills did land in the middle of writing.
    assert len(list(tmp_path.glob("wardrop-scratch-*"))) > 15
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr("wardrop.core.files.ABANDONED_SECONDS", -1)
    wardrop.save_study(old_and_new[1], tmp_path / "later.gpkg")
    assert list(tmp_path.glob("wardrop-scratch-*")) == []


@needs_posix
def test_a_disk_that_fills_at_any_point_leaves_the_old_study(old_and_new, tmp_path):
    before = (tmp_path / "old.gpkg").read_bytes()
    said = subprocess.run(
        [sys.executable, "-c", FULL_DISK, tmp_path], check=True, capture_output=True, text=True
    ).stdout
    assert said.count("Any earlier file is unchanged") == 4
    assert (tmp_path / "old.gpkg").read_bytes() == before
    assert sorted(file.name for file in tmp_path.iterdir()) == ["new.gpkg", "old.gpkg"]


@needs_posix
@pytest.mark.parametrize("journal_mode", ["delete", "wal"])
def test_a_read_only_folder_is_named_and_its_study_still_opens(old_and_new, tmp_path, journal_mode):
    with closing(sqlite3.connect(tmp_path / "old.gpkg")) as database:
        database.execute(f"PRAGMA journal_mode = {journal_mode}")
    # Root may write anywhere, so it gives up that one right.
    words = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if words and (not shutil.which("setpriv") or subprocess.run([*words, "true"]).returncode):
        pytest.skip("root cannot give up its right to write anywhere on this machine")
    before = (tmp_path / "old.gpkg").read_bytes()
    done = subprocess.run([*words, sys.executable, "-c", READ_ONLY], cwd=tmp_path, capture_output=True, text=True)
    tmp_path.chmod(0o755)
    assert "you may write to the folder" in done.stdout, done.stderr
    assert (tmp_path / "old.gpkg").read_bytes() == before


def test_all_that_a_gis_keeps_in_the_file_survives_a_save(old_and_new, tmp_path):
    path = tmp_path / "new.gpkg"
    pyogrio.write_dataframe(
        gpd.GeoDataFrame({"fid": [7, 40]}, geometry=shapely.points([(1, 2), (3, 4)]), crs=3857), path, layer="Mine"
    )
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE qgis_projects (name TEXT PRIMARY KEY, metadata BLOB, content BLOB)")
        database.execute("INSERT INTO qgis_projects VALUES ('Council', NULL, x'00ff')")
        database.execute("CREATE VIEW wide AS SELECT link_id FROM links WHERE capacity > 0")
    wardrop.save_study(old_and_new[0], path)
    assert_same(old_and_new[0], wardrop.open_study(path))
    assert list(pyogrio.read_dataframe(path, layer="Mine", fid_as_index=True, bbox=(0, 0, 9, 9)).index) == [7, 40]
    assert "assign_links" not in pyogrio.list_layers(path)[:, 0]
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT content FROM qgis_projects").fetchall() == [(b"\x00\xff",)]
        assert database.execute("SELECT count(*) FROM wide").fetchone() == (len(old_and_new[0].links),)
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []


def test_a_run_whose_layer_was_deleted_is_left_out_and_the_rest_opens(old_and_new, tmp_path):
    with closing(sqlite3.connect(tmp_path / "new.gpkg")) as database, database:
        database.execute("DROP TABLE assign_skims")
    study = wardrop.open_study(tmp_path / "new.gpkg")
    assert (study.results, len(study.links)) == ({}, len(old_and_new[1].links))
    assert '"assign_skims" was deleted' in study.findings[-1].text


def test_a_study_with_a_wiped_page_opens_whole_or_says_that_it_is_damaged(old_and_new, tmp_path):
    whole = (tmp_path / "new.gpkg").read_bytes()
    refused = []
    for page in np.random.default_rng(1).permutation(len(whole) // 4096)[:25]:
        (tmp_path / "hurt.gpkg").write_bytes(whole[: page * 4096] + bytes(4096) + whole[(page + 1) * 4096 :])
        try:
            assert_same(old_and_new[1], wardrop.open_study(tmp_path / "hurt.gpkg"))
        except wardrop.InputError as error:
            refused.append(str(error))
    assert len(refused) > 15
    assert all("hurt.gpkg" in message for message in refused)


def test_a_study_of_format_1_with_every_kind_of_result_opens_whole(tmp_path):
    (tmp_path / "old.gpkg").write_bytes(lzma.decompress((STUDIES / "format_1.gpkg.xz").read_bytes()))
    study = wardrop.open_study(tmp_path / "old.gpkg")
    facts = json.loads((STUDIES / "format_1.json").read_text())
    assert {name: len(table) for name, table in study.tables.items() if len(table)} == facts["tables"]
    runs = {
        key: [run.summary[0], {name: len(t.data) for name, t in run.tables.items()}]
        for key, run in study.results.items()
    }
    assert runs == facts["runs"]
    assert len({run.model for run in study.results.values()} & set(MODELS)) == 19
    assert [key for key, run in study.results.items() if study.changed_inputs(run)] == facts["out_of_date"]
    assert wardrop.run(study, "assign")["objective"] == pytest.approx(study.results["assign"]["objective"], rel=1e-6)
    assert wardrop.export(study, tmp_path / "maps.html")[0].stat().st_size > 1e6
    wardrop.save_study(study, tmp_path / "old.gpkg")
    assert_same(study, wardrop.open_study(tmp_path / "old.gpkg"))


def test_a_study_of_format_2_opens_whole_and_gives_its_numbers(tmp_path):
    (tmp_path / "old.gpkg").write_bytes(lzma.decompress((STUDIES / "format_2.gpkg.xz").read_bytes()))
    study = wardrop.open_study(tmp_path / "old.gpkg")
    facts = json.loads((STUDIES / "format_2.json").read_text())
    assert {name: len(table) for name, table in study.tables.items() if len(table)} == facts["tables"]
    assert {key: run.summary[0] for key, run in study.results.items()} == facts["runs"]
    assert not any(map(study.changed_inputs, study.results.values()))
    again = wardrop.run(study, "assign", skims=False)
    assert again["objective"] == pytest.approx(study.results["assign"]["objective"], rel=1e-6)


def test_a_users_fields_keep_their_types_through_an_edit_and_a_save(old_and_new, tmp_path):
    path = tmp_path / "new.gpkg"
    study = old_and_new[1]
    first = study.links["link_id"][0]
    gaps = [None] * (len(study.links) - 1)
    own = {"osm": pd.array([2**53 + 1, *gaps], "Int64"), "lit": pd.array([True, *gaps], "boolean")}
    own |= {"seen": [datetime.date(2020, 1, 2), *gaps], "photo": [b"\x00\xff", *gaps], "_uid": 7}
    links = study.links.assign(**own).set_geometry(shapely.multilinestrings(study.links.geometry.to_numpy()[:, None]))
    wardrop.save_study(study.with_table("links", links.set_crs(study.crs)), path)
    study = wardrop.edit(wardrop.open_study(path), values={"lit": "no"}, where="lit = yes", split_link=first)
    with pytest.raises(wardrop.InputError, match='"seen" cannot be set'):
        wardrop.edit(study, values={"seen": "2021-01-01"})
    wardrop.save_study(study, path)
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("SELECT osm, lit, seen FROM links").fetchone() == (2**53 + 1, 0, "2020-01-02")
    sheet = pd.read_excel(*wardrop.export(study, tmp_path / "links.xlsx", run="inputs", table="links"))
    assert (sheet["photo"][0], sheet["_uid"][0]) == ("00ff", 7)


def test_a_study_whose_trips_were_deleted_in_a_gis_opens_and_says_so(old_and_new, tmp_path):
    with closing(sqlite3.connect(tmp_path / "new.gpkg")) as database, database:
        database.execute("DROP TABLE demand")
    study = wardrop.open_study(tmp_path / "new.gpkg")
    assert (len(study.demand), study.changed_inputs(study.results["assign"])) == (0, ["demand"])
    assert '"demand" was deleted' in study.findings[-1].text


def test_an_edit_made_in_a_gis_during_a_command_is_kept(old_and_new, tmp_path, command, monkeypatch):
    def run_and_edit(*arguments, **settings):
        with closing(sqlite3.connect(tmp_path / "new.gpkg")) as database, database:
            database.execute("UPDATE demand SET trips = 123")
        return wardrop_run(*arguments, **settings)

    wardrop_run = api.run
    monkeypatch.setattr(api, "run", run_and_edit)
    assert "Out of date: the demand changed" in command("assign", "new.gpkg")["warnings"][-1]
    assert set(wardrop.open_study(tmp_path / "new.gpkg").demand["trips"]) == {123}


def test_no_output_erases_runs_or_a_users_layers(old_and_new, tmp_path, command):
    assert "new.replaced.gpkg" in command("example", "evacuation", "-o", "new.gpkg")["warnings"][-1]
    assert_same(old_and_new[1], wardrop.open_study(tmp_path / "new.replaced.gpkg"))
    gpd.read_file(tmp_path / "old.gpkg", layer="schools").to_file(tmp_path / "mine.gpkg", layer="schools")
    assert '"schools"' in command("export", "old.gpkg", "-o", "mine.gpkg", fails=True)
    assert [command("export", "old.gpkg", "-o", "out.gpkg")["files"] for _ in range(2)] == [["out.gpkg"]] * 2
