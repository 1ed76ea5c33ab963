import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def first_block(page, language):
    return re.search(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)[1]


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(first_block("python.md", "python"), {})
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_the_command_line_example_runs(command, tmp_path):
    for line in first_block("command-line.md", "sh").splitlines():
        command(*shlex.split(line)[1:])
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_flags_exist(page):
    from wardrop.cli.main import main

    text = page.read_text(encoding="utf-8")
    flags = {
        flag
        for name in main.list_commands(None)
        for p in main.commands[name].params
        for flag in (*p.opts, *p.secondary_opts)
    }
    assert set(re.findall(r"(?<![\w-])--[a-z][a-z0-9-]*", text)) <= flags | {"--help"}
    assert [link for link in re.findall(r"\]\(([^)#]+)", text) if not (page.parent / link).exists()] == []
