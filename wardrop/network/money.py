"""What the name of a cost unit says about its size and its currency."""

import re

from wardrop.network.columns import Column
from wardrop.network.result import Result

SCALE_WORDS = {
    r"billion|\bbn\b": 1e9,
    r"crore": 1e7,
    r"million|\b(?:m|mn|mio|meur|musd)\b": 1e6,
    r"lakh": 1e5,
    r"thousand|\b(?:k|keur|kusd|000|1000)\b": 1e3,
}


def named_scale(unit: str) -> float | None:
    """1e6 for "million EUR". None if it names no multiple."""
    return next((scale for words, scale in SCALE_WORDS.items() if re.search(words, unit.casefold())), None)


def named_currency(unit: str) -> str:
    """EUR for "million EUR" or "MEUR". Empty if the unit names none."""
    if re.search(r"\bunits?\b", unit):
        return ""
    if short := re.fullmatch(r"[mk](eur|usd)", unit.strip(), re.IGNORECASE):
        return short[1].upper()
    return re.sub(rf"'?(?:{'|'.join(SCALE_WORDS)})s?(?: of\b)?", "", unit, flags=re.IGNORECASE).strip(" ,.()")


def in_currency(unit: str, currency: str) -> str:
    """Plain money is called "money", as in "money a tonne" or "Cost (money/year)", unless its currency is known."""
    return re.sub(r"(?:^|(?<=\())money\b", lambda _: currency or "money", unit)


def with_currency(result: Result, currency: str) -> Result:
    def named(columns: list[Column]) -> list[Column]:
        return [column.model_copy(update={"unit": in_currency(column.unit, currency)}) for column in columns]

    figures = [figure.model_copy(update={"unit": in_currency(figure.unit, currency)}) for figure in result.figures]
    tables = {name: table.model_copy(update={"columns": named(table.columns)}) for name, table in result.tables.items()}
    charts = [
        chart.model_copy(
            update={
                "x": named([chart.x])[0],
                "series": named(chart.series),
                "y_label": in_currency(chart.y_label, currency),
            }
        )
        for chart in result.charts
    ]
    return result.model_copy(update={"figures": figures, "tables": tables, "charts": charts})
