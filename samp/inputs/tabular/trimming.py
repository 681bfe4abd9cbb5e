"""The rows of a table that are no data: a second header, units, a total, a footnote."""

import re

import numpy as np
import pandas as pd

from samp.inputs.tabular import numerals
from samp.inputs.tabular.table import Table, as_text, is_blank, plain

_TOTAL = re.compile(
    r"(grand|system)?(totals?|totale|sum|summe|suma|gesamt|insgesamt|totaal|razem)(geral|general)?"
    r"|all(routes|stops)?|\u0432\u0441\u0435\u0433\u043e|\u0438\u0442\u043e\u0433\u043e"
    r"|[\u5408\u603b\u7dcf][\u8ba1\u8a08\u6570]"
)
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|.*\b(estimate|total|persons?|people|count|number|degrees?|per|units?)\b.*"
)
_SAMPLE = 200


def _number(text: str) -> float:
    values = (numerals.parse(text, mark) for mark in ".,")
    return next((value for value in values if value is not None), np.nan)


def is_total(text: str) -> bool:
    """Whether a cell labels its row as a total."""
    return bool(_TOTAL.fullmatch(plain(text)))


def _is_second_header(cells: pd.DataFrame) -> bool:
    """Words, and only words, above every column of numbers."""
    sample = cells[:_SAMPLE].map(as_text)
    numeric = sample.map(_number).notna()
    blank = sample.map(is_blank)
    of_numbers = (numeric | blank)[1:].all() & numeric[1:].any()
    words = sample.iloc[0][of_numbers & ~blank.iloc[0]]
    has_figures = words.str.match(r"\W*\d").any() or numeric.iloc[0].any()
    return blank.iloc[0].all() or (
        not has_figures and (len(words) > 1 or any(map(_UNIT.fullmatch, words)))
    )


def _sums_the_rest(cells: pd.DataFrame, row: int) -> bool:
    """It says so and is larger than any other; or it has no name, and is their sum."""
    texts = cells.loc[row].map(as_text)
    labelled = any(map(is_total, texts[texts != ""][:2]))
    if not labelled and (texts.iloc[0] or len(cells) < 4):
        return False
    numbers = texts.map(_number).dropna()
    if not labelled and (texts.drop(numbers.index) != "").any():
        return False
    for column, value in numbers.items():
        others = cells[column].drop(row).map(as_text).map(_number)
        if value > 0 and abs(others.sum() - value) <= 0.005 * value * labelled + 1e-6:
            return True
        if labelled and value > 1.5 * others.max() > 0:
            return True
    return False


def _footnotes(cells: pd.DataFrame) -> list[int]:
    """The last rows, if each is a sentence in its first cell alone."""
    rows = []
    for row, texts in cells[:0:-1][:20].map(as_text).iterrows():
        if len(texts) < 3 or any(texts.iloc[1:]) or not re.search(r"\S+:? \S+ |: ", texts.iloc[0]):
            break
        rows.append(row)
    return rows


def trimmed(table: Table, may_have_totals: bool) -> Table:
    """The table without the rows that are no data, each of which gets a note."""

    def leave_out(rows: list[int], what: str) -> Table:
        if not (is_left_out := table.cells.index.isin(rows)).any():
            return table
        table.notes.assume(
            table.name, f"{table.where(is_left_out, table.cells.columns[0])}: {what}."
        )
        return table.rows(~is_left_out)

    table = leave_out(_footnotes(table.cells), "a footnote, left out")
    for _ in range(2):
        if len(table) > 1 and _is_second_header(table.cells):
            table = leave_out([table.cells.index[0]], "a second header or units, left out")
    for end in (-1, 0) if may_have_totals else ():
        if len(table) > 1 and _sums_the_rest(table.cells, row := table.cells.index[end]):
            table = leave_out([row], "the total of the other rows, left out")
    return table
