"""What users' programs rely on. Names may be added to public_api.txt, and never taken from it."""

import inspect
from pathlib import Path

import pytest

import wardrop
from wardrop.cli.main import main

LINES = Path(__file__).with_name("public_api.txt").read_text().splitlines()
PROMISED = {owner: set(names.split()) for owner, names in (line.split(":") for line in LINES)}


def offered(owner):
    if owner == "wardrop":
        return set(wardrop.__all__)
    if owner.startswith("wardrop "):
        command = main.get_command(None, owner.split()[1])
        return {flag for one in command.params for flag in (*one.opts, *one.secondary_opts) if flag.startswith("-")}
    thing = getattr(wardrop, owner)
    return set(inspect.signature(thing).parameters) | set(dir(thing) if inspect.isclass(thing) else ())


@pytest.mark.parametrize("owner", PROMISED)
def test_every_promised_name_is_still_offered(owner):
    assert PROMISED[owner] - offered(owner) == set()


def test_every_command_flag_and_public_name_is_promised():
    for owner in ("wardrop", *(f"wardrop {name}" for name in main.list_commands(None))):
        assert offered(owner) == PROMISED[owner]
