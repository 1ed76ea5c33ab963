"""Files that ship with the package."""

from pathlib import Path

ASSETS = Path(__file__).parents[1] / "assets"


def asset_text(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")
