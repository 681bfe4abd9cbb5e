"""The parts that results are made of: records that can be stored as JSON, and what they hold."""

from collections.abc import Callable
from typing import Annotated, Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, PlainSerializer, PlainValidator

from samp.tables import plain_rows

Value = TypeVar("Value")
Other = TypeVar("Other")


class Record(BaseModel):
    """Some named figures, which never change."""

    model_config = ConfigDict(frozen=True, defer_build=True, use_attribute_docstrings=True)

    def but(self, **values: Any) -> Self:
        """The same record with other values."""
        return self.model_copy(update=values)


class BeforeAfter(NamedTuple, Generic[Value]):
    """One thing today, and with a plan."""

    initial: Value
    final: Value

    def each(self, work_out: Callable[[Value], Other]) -> "BeforeAfter[Other]":
        """What a function makes of each of the two."""
        return BeforeAfter(work_out(self.initial), work_out(self.final))

    def named(self, pattern: str = "{}") -> dict[str, Value]:
        """The two values by column name, with `initial` and `final` in place of `{}`."""
        return {pattern.format(when): value for when, value in self._asdict().items()}


def relative(before: Any, after: Any) -> np.ndarray:
    """A change as a share of `before`. It is NaN for a change from zero."""
    before = np.asarray(before, float)
    after = np.asarray(after, float)
    from_zero = np.where(before == after, 0.0, np.nan)
    return np.divide(after - before, np.abs(before), out=from_zero, where=before != 0)


def _as_table(given: Any) -> pd.DataFrame:
    if isinstance(given, pd.DataFrame):
        return given
    return pd.DataFrame(given["rows"], columns=given["columns"])


def _stored_table(table: pd.DataFrame) -> dict[str, list]:
    return {"columns": list(table), "rows": [list(row.values()) for row in plain_rows(table)]}


Array = Annotated[np.ndarray, PlainValidator(np.asarray), PlainSerializer(np.ndarray.tolist)]
Table = Annotated[pd.DataFrame, PlainValidator(_as_table), PlainSerializer(_stored_table)]
