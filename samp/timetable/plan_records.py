"""A plan's changes as plain records, as YAML and JSON hold them."""

from collections.abc import Iterable, Mapping
from typing import Any

from samp.config.loading import validated
from samp.errors import SampError, some
from samp.timetable.changes import KINDS, Change, Changes
from samp.timetable.changes.change import window_of

ChangeRecord = dict[str, Any]
Periods = Mapping[str, tuple[float, float]]


def records_of(changes: Iterable[Change]) -> list[ChangeRecord]:
    return [
        {"kind": change.kind} | change.model_dump(mode="json", exclude_defaults=True)
        for change in changes
    ]


def _change_of(record: Any, where: str, periods: Periods) -> Change:
    if not isinstance(record, dict) or str(record.get("kind")) not in KINDS:
        raise SampError(f"{where}: needs a `kind`. Use one of {some(KINDS, 20)}.")
    values = {key: value for key, value in record.items() if key not in ("kind", "description")}
    if str(values.get("during")) in periods:
        values["during"] = window_of(periods[values["during"]])
    return validated(KINDS[record["kind"]], values, where)


def changes_of(records: Iterable[Any], where: str, periods: Periods | None = None) -> Changes:
    """A change may give the name of one of the `periods` as its hours."""
    return tuple(
        _change_of(record, f"{where}, change {number}", periods or {})
        for number, record in enumerate(records, 1)
    )
