"""Finding rows by what a user types."""

import operator
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from wardrop.network.columns import Column
from wardrop.network.readers.fields import simplify
from wardrop.network.readers.numbers import typed_number
from wardrop.network.schema import as_text

COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}


def rows_passing(data: pd.DataFrame, columns: Sequence[Column], text: str) -> np.ndarray | None:
    """Rows that meet tests such as `capacity > 900`, joined with `and`. None if the text is no such tests."""
    tests = [_test(data, columns, part) for part in re.split(r"\s+and\s+", text.strip())]
    return np.logical_and.reduce(np.array(tests)) if all(test is not None for test in tests) else None


def matching_rows(data: pd.DataFrame, columns: Sequence[Column], text: str) -> np.ndarray:
    """Rows that pass the text's tests, or if it has none, that hold it anywhere."""
    if (passing := rows_passing(data, columns, text)) is not None:
        return passing
    found = np.full(len(data), not text.strip())
    for column in columns if text.strip() else ():
        if data[column.name].dtype.kind == "O":
            found |= as_text(data[column.name]).str.contains(text.strip(), case=False, regex=False).to_numpy()
    return found


def _test(data: pd.DataFrame, columns: Sequence[Column], text: str) -> np.ndarray | None:
    parts = re.fullmatch(r"(.+?)\s*(<=|>=|!=|<|>|=)\s*(.*)", text)
    column = parts and next((c for c in columns if simplify(parts[1]) in (simplify(c.name), simplify(c.label))), None)
    if not parts or not column:
        return None
    values, wanted = data[column.name], typed_number(parts[3])
    if values.dtype.kind == "b":
        values = values.map({True: "yes", False: "no"})
    if values.dtype.kind == "O" and parts[2] not in ("=", "!=") and not isinstance(wanted, str):
        # Ids are text, yet 9 is less than 10.
        values = pd.to_numeric(values, errors="coerce")
    if values.dtype.kind in "iuf" and isinstance(wanted, str) and parts[3]:
        return None
    if values.dtype.kind not in "iuf" or isinstance(wanted, str):
        values, wanted = as_text(values).str.casefold(), parts[3].casefold()
    return np.asarray(COMPARISONS[parts[2]](values, wanted).to_numpy(bool, na_value=False))
