"""Where a search has got to, and how a checkpoint stores that."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from samp.compute.checkpoint import Step
from samp.compute.packing import packed, unpacked
from samp.planner.pool import Column, Duals, Excess, Figures, Pool
from samp.timetable.changes import Changes
from samp.timetable.plan_forms.format_1 import from_format_1
from samp.timetable.plan_forms.records import changes_of, records_of
from samp.timetable.timetable import Timetable

CHECKPOINT_FORMAT = 4
_WHERE = "the checkpoint"


@dataclass
class State:
    """Where a search stands. A round depends on this alone, so a resumed search finds the same."""

    plan: Changes  # the best so far
    pool: Pool = field(default_factory=dict)
    duals: Duals | None = None  # the last round's
    helped: list[int] = field(default_factory=list)  # the lines that have been offered additions
    varied: list[int] = field(default_factory=list)  # a line, for each time that it was
    round: int = 0
    stalled: int = 0  # rounds in a row that gained next to nothing
    history: list[Step] = field(default_factory=list)

    def anew(self, plan: Changes) -> "State":
        """The state for a further search from another plan, with all that this one has priced."""
        lines = [*self.helped], [*self.varied]
        return State(plan, dict(self.pool), self.duals, *lines, history=[*self.history])

    @property
    def days(self) -> list[Changes]:
        """The lines' days in the pool that change something."""
        return [c.changes for columns in self.pool.values() for c in columns if c.changes]


@dataclass
class StoredState:
    """`State` in plain JSON values."""

    plan: list
    columns: list
    duals: dict[str, Any] | None
    counters: dict[str, Any]
    history: list


def _sparse(values: np.ndarray) -> list:
    """Most of an effect's entries are 0."""
    places = np.flatnonzero(values).astype("<i4")
    return [len(values), packed(places), packed(values[places].astype("<f8"))]


def _dense(size: int, places: str, entries: str) -> np.ndarray:
    values = np.zeros(size)
    values[unpacked(places, "<i4")] = unpacked(entries, "<f8")
    return values


def _stored_arrays(record: Figures | Duals) -> dict[str, Any]:
    excess = {key: _sparse(values) for key, values in record.excess.items()}
    return vars(record) | {"access": _sparse(record.access), "excess": excess}


def _restored_arrays(record: dict[str, Any]) -> dict[str, Any]:
    excess: Excess = {key: _dense(*sparse) for key, sparse in record["excess"].items()}
    return record | {"access": _dense(*record["access"]), "excess": excess}


def _stored_column(column: Column) -> dict[str, Any]:
    return {part.name: getattr(column, part.name) for part in fields(column)} | {
        "changes": records_of(column.changes),
        "effect": _stored_arrays(column.effect),
        "tight": sorted(column.tight),
    }


def _restored_column(record: dict[str, Any]) -> Column:
    return replace(
        Column(**record),
        changes=changes_of(record["changes"], _WHERE),
        effect=Figures(**_restored_arrays(record["effect"])),
        tight=frozenset(record["tight"]),
    )


def stored(state: State) -> StoredState:
    """A state as a checkpoint holds it."""
    return StoredState(
        plan=records_of(state.plan),
        columns=[_stored_column(column) for columns in state.pool.values() for column in columns],
        duals=_stored_arrays(state.duals) if state.duals else None,
        counters={name: getattr(state, name) for name in ("helped", "varied", "round", "stalled")},
        history=state.history,
    )


def restored(record: StoredState) -> State:
    """The state that a checkpoint holds."""
    pool: Pool = {}
    for column in map(_restored_column, record.columns):
        pool.setdefault(column.line, []).append(column)
    duals = Duals(**_restored_arrays(record.duals)) if record.duals else None
    plan = changes_of(record.plan, _WHERE)
    return State(plan, pool, duals, history=record.history, **record.counters)


def plan_of_an_earlier_format(record: dict[str, Any], timetable: Timetable) -> Changes | None:
    """The best plan in a checkpoint of formats 1 to 3, whose estimates are of no use here."""
    try:
        if "anchor" in record:
            changes = from_format_1(timetable, record["best"] or record["plan"])
        elif record and "columns" not in record:
            changes = changes_of(record["plan"], _WHERE)
        else:
            return None
    except (KeyError, IndexError, TypeError, ValueError):
        return None
    return tuple(change for change in changes if not timetable.misfit(change))
