import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import start
import wardrop
from wardrop.network.model import describe
from wardrop.optimization.registry import MODELS

ROOT = Path(__file__).parents[1]


def test_every_public_name_resolves():
    assert all(getattr(wardrop, name) is not None for name in wardrop.__all__)
    with pytest.raises(AttributeError):
        _ = wardrop.solve_paths


def test_a_misspelt_setting_is_refused(town):
    with pytest.raises(wardrop.InputError, match=r'no setting "budgit". Try budget'):
        wardrop.run(town, "design", budgit=5)


@pytest.mark.parametrize("model", MODELS)
def test_every_setting_is_explained(model, town):
    for info in describe(MODELS[model].settings):
        assert info.help.endswith(".")
        assert "{" not in town.info.fill(info.unit)


def test_a_wheel_holds_all_that_a_report_needs(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "wardrop", source / "wardrop", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    install = ["-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--target", site, source]
    subprocess.run([sys.executable, *install], check=True, capture_output=True)

    def python(*words):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        return subprocess.run(
            [sys.executable, *words], cwd=tmp_path, env=environment, check=True, capture_output=True
        ).stdout

    assert Path(python("-c", "import wardrop; print(wardrop.__file__)").decode().strip()).is_relative_to(site)
    python("-m", "wardrop", "example", "town", "-o", "t.gpkg")
    for words in (["r.pdf"], ["r.html", "--report"]):
        assert json.loads(python("-m", "wardrop", "export", "t.gpkg", "--json", "-o", *words))["files"] == words[:1]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks Qt's libraries")
def test_without_rights_the_starter_prints_the_line_that_installs_qts_libraries(monkeypatch):
    monkeypatch.setattr(start, "USES_SYSTEM_QT", False)
    monkeypatch.setattr(start, "_loads", lambda name: name != "libxcb-icccm.so.4")
    monkeypatch.setattr(start.os, "geteuid", lambda: 1000)
    monkeypatch.setattr(start.shutil, "which", lambda name: name == "apt-get")
    start.provide_qt_libraries(screen=False)
    with pytest.raises(SystemExit, match="sudo apt-get install -y -qq libxcb-icccm4"):
        start.provide_qt_libraries(screen=True)
