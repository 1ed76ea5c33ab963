import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import start
import wardrop
from wardrop.cli.main import main
from wardrop.core.registry import MODELS
from wardrop.core.runtime import qt_libraries
from wardrop.core.settings import describe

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
    source = tmp_path / "source"
    site = tmp_path / "site"
    shutil.copytree(ROOT / "wardrop", source / "wardrop", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("setup.cfg", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    install = [
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-compile",
        "--no-build-isolation",
        "--target",
        site,
        source,
    ]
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
    monkeypatch.setattr(qt_libraries, "loads", lambda name: name != "libxcb-icccm.so.4")
    monkeypatch.setattr(start.os, "geteuid", lambda: 1000)
    monkeypatch.setattr(start.shutil, "which", lambda name: name == "apt-get")
    start.provide_qt_libraries(screen=False)
    with pytest.raises(SystemExit, match="sudo apt-get install -y -qq libxcb-icccm4"):
        start.provide_qt_libraries(screen=True)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks Qt's libraries")
def test_the_window_names_the_libraries_that_qt_would_abort_without(monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setattr(qt_libraries, "loads", lambda name: "icccm" not in name and "libqxcb" not in name)
    monkeypatch.setattr(shutil, "which", lambda name: name == "apt-get")
    outcome = CliRunner().invoke(main, ["window"])
    assert outcome.exit_code == 1
    assert "sudo apt-get install -y -qq libxcb-icccm4" in outcome.stderr


@pytest.mark.skipif(os.name != "posix", reason="sends a signal to a process group")
@pytest.mark.parametrize("system", ["posix", "nt"])
def test_ctrl_c_under_the_starter_keeps_the_best_plan_so_far(town, tmp_path, system):
    wardrop.save_study(town, path := tmp_path / "town.gpkg")
    starter = (
        "import sys, types, start, os; start.set_up = lambda _: None; start.PYTHON = sys.executable;"
        f"start.os = types.SimpleNamespace(name={system!r}, execv=os.execv); sys.exit(start.main(sys.argv[1:]))"
    )
    endless = ["assign", path, "--algorithm", "fw", "--gap", "1e-14", "--max-iterations", "10000000", "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", starter, *endless], cwd=ROOT, start_new_session=True, **pipes) as job:
        next(line for line in job.stderr if "iteration" in line)
        os.killpg(job.pid, signal.SIGINT)
        answer = json.loads(job.communicate(timeout=100)[0])
    assert job.returncode == 0
    assert wardrop.open_study(path).results["assign"]["iterations"] == answer["iterations"]
