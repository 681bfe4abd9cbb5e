"""A plan: for some lines and periods, how their trips differ from today's."""

from typing import Any, NamedTuple


class Extra(NamedTuple):
    """A regular series of round trips on top of the line's own, over all or part of a pattern."""

    pattern: int
    first: int  # places among the pattern's stops
    last: int
    start_min: int
    headway_min: int
    trips: int
    wait_min: int = 0  # at the far end, beyond the least layover


class Change(NamedTuple):
    trips: int = 0  # round trips added or, if negative, removed
    shifts: tuple[int, int] = (0, 0)  # minutes later, by direction
    extended: bool = False  # trips that turn short go the whole way
    extra: Extra | None = None
    spaced: bool = True  # the trips are spaced anew; else a cut only drops some of today's


class Cell(NamedTuple):
    line: int
    period: int


UNCHANGED = Change()
Plan = dict[Cell, Change]


def tidy(change: Change) -> Change:
    """Only a cut can be made without spacing the trips anew."""
    return change if change.trips < 0 else change._replace(spaced=True)


def with_changes(plan: Plan, changes: Plan) -> Plan:
    return {cell: change for cell, change in (plan | changes).items() if change != UNCHANGED}


def without_retiming(plan: Plan) -> Plan:
    return with_changes({}, {cell: change._replace(shifts=(0, 0)) for cell, change in plan.items()})


def stored(plan: Plan) -> list[Any]:
    """As JSON."""
    return sorted(plan.items())


def restored(rows: list[Any]) -> Plan:
    return {
        Cell(*cell): Change(
            trips, (shifts[0], shifts[1]), extended, extra and Extra(*extra), spaced
        )
        for cell, (trips, shifts, extended, extra, spaced) in rows
    }
