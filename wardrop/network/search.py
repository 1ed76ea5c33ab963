"""Finding streets, links, nodes and zones by name or id."""

import unicodedata
from typing import NamedTuple

import numpy as np
import pandas as pd

from wardrop.network.connectivity import Ints
from wardrop.network.study import Study

# Each table's column to search, and what a row is called.
IDS = {"links": ("link_id", "Link"), "nodes": ("node_id", "Node"), "zones": ("zone_id", "Zone")}
NAMES = {"links": ("name", "street"), "projects": ("project", "project"), "lines": ("line", "line")}
NAMES |= {"stations": ("station", "station"), "sites": ("site", "site"), "shelters": ("shelter", "shelter")}


class Match(NamedTuple):
    text: str
    table: str
    rows: Ints


class Finder:
    """Letter case and accents do not matter, and nor does the order of words."""

    def __init__(self, study: Study) -> None:
        self.tables = study.tables
        self._names = [
            (folded(name), name, table)
            for table, (column, _) in NAMES.items()
            for name in study.tables[table][column].unique().tolist()
            if name
        ]

    def find(self, text: str, most: int = 12) -> list[Match]:
        """Exact ids first, then the shortest names. "node 12" looks only among nodes."""
        text, found = text.strip(), list[Match]()
        for table, (column, noun) in IDS.items():
            is_named = text.casefold().startswith(f"{noun.casefold()} ")
            wanted = text[len(noun) :].strip() if is_named else text
            if (rows := _rows(self.tables[table][column], wanted)).size:
                found.insert(0 if is_named else len(found), Match(f"{noun} {wanted}", table, rows))
        words = folded(text).split()
        named = [entry for entry in self._names if words and all(word in entry[0] for word in words)]
        for _, name, table in sorted(named, key=lambda entry: (len(entry[0]), entry[0]))[: most - len(found)]:
            column, noun = NAMES[table]
            found.append(Match(f"{name}  ·  {noun}", table, _rows(self.tables[table][column], name)))
        return found


def folded(text: str) -> str:
    return "".join(
        letter for letter in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(letter)
    )


def _rows(values: pd.Series, wanted: str) -> Ints:
    return np.flatnonzero(values == wanted)
