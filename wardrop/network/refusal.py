"""The message for a wrong cell in one of the study's own tables."""

import numpy as np
import pandas as pd

from wardrop.errors import InputError
from wardrop.wording import quoted


def refuse_rows(name: str, table: pd.DataFrame, column: str, wrong: pd.Series | np.ndarray, cure: str) -> None:
    if wrong.any():
        row = int(np.argmax(wrong))
        value = table[column].iloc[row]
        shown = "empty" if pd.isna(value) or value == "" else quoted(value)
        raise InputError(f"The study's {name.replace('_', ' ')} table, row {row + 1}: {column} is {shown}. {cure}.")
