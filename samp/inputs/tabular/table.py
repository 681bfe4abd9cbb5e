"""A user's table: its columns by their usual names, and errors that name the row."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from samp.errors import SampError, some
from samp.files import unescape_cell
from samp.inputs.tabular import numerals
from samp.notes import Notes

_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "\u2013", "\u2014"}
# How the US Census Bureau and Eurostat mark a figure that they do not have.
_BLANKS |= {"**", "***", "*****", "(x)", "n", ":"}
_NO_ESTIMATE = [-111_111_111 * digit for digit in (2, 3, 5, 6, 8, 9)]
_CENSUS_PREFIX = re.compile(r"^\d{3}[0-9A-Z]{4}US(?=\d)")


def is_blank(text: str) -> bool:
    """Whether a cell's text stands for no value."""
    return text.casefold() in _BLANKS


def plain(name: object) -> str:
    """A name without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", str(name)).casefold())


def as_text(cell: Any) -> str:
    """Any cell as the text that its author typed."""
    if isinstance(cell, str):
        text = unescape_cell(unicodedata.normalize("NFC", cell.strip()))
        return text.translate(numerals.NARROW) if text.isdecimal() else text
    if (
        cell is None
        or cell is pd.NA
        or cell is pd.NaT
        or (isinstance(cell, float) and cell != cell)
    ):
        return ""
    if isinstance(cell, datetime.date):
        return cell.isoformat().removesuffix("T00:00:00")
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def join_key(text: str) -> str:
    """An ID as it is joined: without case, a census prefix, or zeros that a spreadsheet changes."""
    text = _CENSUS_PREFIX.sub("", text.translate(numerals.NARROW))
    digits = re.fullmatch(r"0*(\d+?)(\.0+)?", text)
    return digits[1] if digits else text.casefold()


@dataclass(frozen=True)
class Table:
    """A user's table, whose errors name the file, the row and the remedy."""

    name: str
    cells: pd.DataFrame  # indexed by the file's own row numbers
    notes: Notes
    decimal: str | None = None
    separator: str | None = None
    shapes: Any = None  # a GeoSeries, if the format has one
    cause: str | None = None  # of whatever is refused from here on; by default, each column

    def __len__(self) -> int:
        return len(self.cells)

    def rows(self, keep: Any) -> "Table":
        """The same table with only some of its rows."""
        keep = np.asarray(keep)
        shapes = None if self.shapes is None else self.shapes[keep]
        return replace(self, cells=self.cells[keep], shapes=shapes)

    def find(self, given: str | None, usual: Iterable[str] = ()) -> str | None:
        """The column that was named or, with none named, the first with a usual name."""
        if given in self.cells.columns:
            return given
        for wanted in [given] if given else usual:
            found = [c for c in self.cells.columns if re.fullmatch(plain(wanted), plain(c))]
            if len(found) > 1:
                raise SampError(f"{self.name}: has the columns {some(found)}. Rename all but one.")
            if found:
                return found[0]
        if given:
            raise SampError(f"{self.name}: has no column '{given}'. Use one of: {self.headings}.")
        return None

    def need(self, given: str | None, usual: Iterable[str], setting: str) -> str:
        """The column that a setting names, or one with a usual name; else an error."""
        if (column := self.find(given, usual)) is None:
            raise SampError(
                f"{self.name}: no column has a usual name for `{setting}`. "
                f"Set `{setting}` to one of: {self.headings}."
            )
        return column

    @property
    def headings(self) -> str:
        """The names of the columns, for a message."""
        return some(self.cells.columns, 20)

    def text(self, column: str) -> pd.Series:
        """A column as text."""
        return self.cells[column].map(as_text).astype(object)

    def where(self, bad: Any, column: str | None = None) -> str:
        """The rows, with their values in a column, for a message."""
        rows = self.cells.index[np.asarray(bad)]
        shown = [
            f"{row} ({as_text(self.cells.at[row, column])[:60]!r})" if column else str(row)
            for row in rows[:5]
        ]
        return f"row{'s' * (len(rows) > 1)} {some([*shown, *rows[5:]])}"

    def refuse(self, bad: Any, column: str | None, problem: str) -> None:
        """Report the bad rows, if there are any, as an error."""
        if np.any(bad):
            message = f"{self.name}, {self.where(bad, column)}: {problem}"
            if self.notes.problems is None:
                raise SampError(message)
            # A cell that has failed one check fails the next ones for the same cause.
            rows = [
                (self.name, self.cause or column or problem, row)
                for row in self.cells.index[np.asarray(bad)]
            ]
            causes = {self.notes.refused.setdefault(row, message) for row in rows}
            self.notes.problems += sorted(causes)

    def _decimal_mark(self, column: str, texts: list[str], whole: bool) -> str:
        doubtful = [text for text in texts if numerals.is_ambiguous(text)]
        shown = {self.decimal} if self.decimal else numerals.marks_shown(texts)
        if len(shown) > 1:
            other = [text for text in texts if numerals.marks_shown([text]) == {","}]
            problem = f"{column} mixes decimal commas and points. Use one, or set `decimal`."
            self.refuse(self.text(column).isin(other), column, problem)
        if shown or not doubtful:
            return shown.pop() if shown else "."
        others = {
            cell.strip() for cell in self.cells[:2000].to_numpy().ravel() if isinstance(cell, str)
        }
        shown = numerals.marks_shown(others) or ({"."} if self.separator == "," else set())
        # 1.234 residents are likelier to be a thousand, whatever the coordinates look like.
        if len(shown) != 1 or (whole and any(mark in t for mark in shown for t in doubtful)):
            self.refuse(
                self.text(column).isin(doubtful),
                column,
                f"{column} could hold decimals or thousands. Set `decimal` to '.' or ','.",
            )
        return shown.pop()

    def numbers(self, column: str, whole: bool = False) -> pd.Series:
        """A column as numbers, with NaN where the cell is blank."""
        cells = self.cells[column]
        if pd.api.types.is_numeric_dtype(cells):
            values = cells.astype(float)
        else:
            typed = cells.map(lambda cell: isinstance(cell, int | float)).astype(bool)
            text = self.text(column).where(~typed, "")
            texts = [t for t in text.unique() if not is_blank(t)]
            mark = self._decimal_mark(column, texts, whole)
            parsed = {t: numerals.parse(t, mark) for t in texts}
            bad = text.isin([t for t, value in parsed.items() if value is None])
            self.refuse(bad, column, f"{column} is not a number. Correct it, or leave it blank.")
            values = text.map(parsed).astype(float).where(~typed, cells.where(typed).astype(float))
        values = values.mask(values.isin(_NO_ESTIMATE))
        self.refuse(values.abs() > 1e12, column, f"{column} is too large. Correct it.")
        return values

    def counts(self, column: str, whole: bool = False) -> pd.Series:
        """A column of counts. A negative one is an error, and a blank is 0, with a warning."""
        values = self.numbers(column, whole)
        self.refuse(values < 0, column, f"{column} is negative. Correct it, or leave it blank.")
        if (blank := values.isna()).any():
            self.notes.warn(self.name, f"{column} is blank in {self.where(blank)}; counted as 0.")
        return values.fillna(0.0)

    def unique(self, column: str) -> "Table":
        """The table, once every row is known to have its own ID. Exact repeats are dropped."""
        ids = self.text(column)
        self.refuse(ids == "", None, f"{column} is blank. Give every row an ID.")
        if not ids.duplicated().any():
            return self
        whole = self.cells.map(as_text)
        if self.shapes is not None:
            whole[" shape"] = self.shapes.to_wkb(hex=True).to_numpy()
        repeat = whole.duplicated()
        clash = ids.isin(ids[ids.duplicated() & ~repeat])
        self.refuse(clash, column, f"duplicate ID in {column}. Make IDs unique, or set `id`.")
        if repeat.any():
            self.notes.warn(self.name, f"{self.where(repeat, column)}: dropped as a duplicate row.")
        return self.rows(~repeat)
