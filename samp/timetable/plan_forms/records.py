"""A plan's changes as plain records, as YAML and JSON hold them."""

from collections.abc import Iterable, Mapping
from typing import Any

from samp.errors import BadValue, SampError, some
from samp.timetable.changes import KINDS, Change, Changes
from samp.timetable.changes.change import window_of

ChangeRecord = dict[str, Any]
Periods = Mapping[str, tuple[float, float]]


def records_of(changes: Iterable[Change]) -> list[ChangeRecord]:
    """Changes as plain records."""
    return [
        {"kind": change.kind} | change.model_dump(mode="json", exclude_defaults=True)
        for change in changes
    ]


def _plain(name: Any) -> str:
    """As people may type it: `New Route` is `new_route`."""
    return "_".join(str(name).lower().replace("-", " ").split())


def _change_of(record: Any, where: str, periods: Periods) -> Change:
    values = (
        {_plain(key): value for key, value in record.items()} if isinstance(record, dict) else {}
    )
    values.pop("description", None)
    if (kind := _plain(values.pop("kind", ""))) not in KINDS:
        problem = f"there is no kind '{kind}'" if kind else "needs a `kind`"
        raise SampError(f"{where}: {problem}. Use one of {some(KINDS, 20)}.")
    spans = {_plain(name): span for name, span in periods.items()} | dict(periods)
    during = str(values.get("during"))
    if span := spans.get(during) or spans.get(_plain(during)):
        values["during"] = window_of(span)
    for key in values.keys() & {"day", "on_time"}:
        values[key] = _plain(values[key])
    try:
        return KINDS[kind](**values)
    except BadValue as error:
        raise BadValue(where, error.problems) from None


def changes_of(records: Iterable[Any], where: str, periods: Periods | None = None) -> Changes:
    """Records as changes. One may give the name of one of the `periods` as its hours."""
    return tuple(
        _change_of(record, f"{where}, change {number}", periods or {})
        for number, record in enumerate(records, 1)
    )


def as_in_earlier_formats(changes: Changes) -> Changes:
    """The changes that a file of an earlier format meant by its records."""
    return tuple(change.as_in_earlier_formats() for change in changes)


def described_changes(records: list[ChangeRecord], where: str) -> Changes:
    """The changes that samp has stored, with the sentences that it gave them."""
    changes = zip(changes_of(records, where), records, strict=True)
    return tuple(
        change.but(description=record.get("description", "")) for change, record in changes
    )
