"""Each edit that the page can ask for, as a step from one draft to the next."""

from typing import Annotated, Any, Literal, cast

import numpy as np
from pydantic import Field

from samp.config.values import Section
from samp.editor.drafts import Draft
from samp.editor.facility_edits import Facility, FacilityEdits
from samp.editor.list_edits import AddChange, SwitchChange, added, switched
from samp.editor.locks import Locks
from samp.editor.refusals import of_a_misfit
from samp.editor.set_aside import Edited
from samp.editor.workspace import Workspace
from samp.errors import SampError
from samp.geodesy import nearest
from samp.planner.problem import DayProblem
from samp.timetable.changes import (
    SERVICE_KINDS,
    Change,
    Changes,
    ChangeTrips,
    Idle,
    Misfit,
    OpenExpress,
    SetHeadway,
    ShiftDepartures,
    drawn_among,
)
from samp.timetable.changes.change import ChangeDuring, Span, window_of
from samp.timetable.changes.express import express_through
from samp.timetable.plan_forms.by_period import period_row
from samp.timetable.plan_forms.clearing import cleared
from samp.timetable.timetable import Timetable

_FIRST_EXPRESS_MIN = 30
_MOST_TRIPS = 720
Row = Annotated[int, Field(ge=0)]


class ServiceEdit(Section):
    """An edit to one line's service in some periods. With no value given, it is today's again."""

    kind: Literal["service"]
    line: Row
    periods: list[Row]
    headway_min: float | None = Field(None, ge=1, le=1440)
    more_trips: int | None = Field(None, ge=-_MOST_TRIPS, le=_MOST_TRIPS)
    shifts: (
        tuple[Annotated[int, Field(ge=-30, le=30)], Annotated[int, Field(ge=-30, le=30)]] | None
    ) = None


class Lock(Section):
    """An edit that locks a line against the search, or frees it."""

    kind: Literal["lock"]
    line: Row
    locked: bool


class Place(Section):
    """An edit that moves a facility. With no `id` it is added; with no position, closed."""

    kind: Literal["facility"]
    id: str | None = None
    at: tuple[float, float] | None = None  # north and east, as the map has them
    name: str = Field("", max_length=80)


class RestoreFacilities(Section):
    """An edit that puts the facilities back as they are today."""

    kind: Literal["restore"]


class BudgetEdit(Section):
    """An edit that sets the budget. A blank budget is none, and a blank price is the config's."""

    kind: Literal["budget"]
    budget: str = Field("", max_length=40)
    hourly_cost: str = Field("", max_length=40)


Edit = ServiceEdit | Lock | Place | RestoreFacilities | BudgetEdit | AddChange | SwitchChange


def _express(timetable: Timetable, changes: Changes, span: Span, edit: ServiceEdit) -> Changes:
    series = cast(tuple[OpenExpress, ...], timetable.by_line(changes).get(edit.line, ()))
    now = next((change for change in series if change.overlaps(span)), None)
    if edit.more_trips and now:
        others = tuple(change for change in changes if change != now)
        trips = now.trips + edit.more_trips
        return (*others, now.but(trips=trips)) if trips > 0 else others
    others = cleared(timetable, changes, edit.line, span, (Change,))
    if not (headway := edit.headway_min or _FIRST_EXPRESS_MIN * ((edit.more_trips or 0) > 0)):
        return others
    return others + express_through(timetable.lines[edit.line], span, headway)


def _in_place_of(timetable: Timetable, others: Changes, change: ChangeDuring) -> Changes:
    """A cell that asks for the service that the line has today needs no change."""
    if not (reason := timetable.refusal(change, others)):
        return (*others, change)
    runs_today = timetable.lines[timetable.line_of(change)].trips_in(change.span_min)
    if isinstance(reason, Idle) and (runs_today or not change.regular_headway_min):
        return others
    raise reason


def _in_period(timetable: Timetable, changes: Changes, span: Span, edit: ServiceEdit) -> Changes:
    line = timetable.lines[edit.line]
    if not line.sides:
        return _express(timetable, changes, span, edit)
    hours: dict[str, Any] = {"route": line.key, "during": window_of(span)}
    if edit.shifts is not None:
        others = cleared(timetable, changes, edit.line, span, (ShiftDepartures,))
        return _in_place_of(timetable, others, ShiftDepartures(**hours, later_min=edit.shifts))
    if not (edit.headway_min or edit.more_trips):
        return cleared(timetable, changes, edit.line, span, (Change,))
    others = cleared(timetable, changes, edit.line, span, SERVICE_KINDS)
    if edit.headway_min:
        return _in_place_of(timetable, others, SetHeadway(**hours, headway_min=edit.headway_min))
    now = period_row(timetable, edit.line, timetable.by_line(changes).get(edit.line, ()), span)
    more = min(max(now.trips + (edit.more_trips or 0), 0), _MOST_TRIPS) - line.trips_in(span)
    return _in_place_of(timetable, others, ChangeTrips(**hours, change=more))


def _spans(timetable: Timetable, edit: ServiceEdit) -> list[Span]:
    return [span for n, span in enumerate(timetable.periods.values()) if n in edit.periods]


def changed(timetable: Timetable, changes: Changes, edit: ServiceEdit) -> Changes:
    """A plan with one line's service edited, or else `Misfit`. Drawn changes stay as they are."""
    drawn = drawn_among(changes)
    changes = tuple(change for change in changes if change not in drawn)
    for span in _spans(timetable, edit):
        changes = _in_period(timetable, changes, span, edit)
    return changes + drawn


def _service(city: Workspace, draft: Draft, edit: ServiceEdit) -> Edited:
    timetable = city.home.timetable
    name = _name_of(city.home, edit.line)
    Locks(city.home, draft.locked).require_free(edit.line)
    try:
        changes = changed(timetable, draft.changes, edit)
    except Misfit as reason:
        raise SampError(of_a_misfit(reason, city.stop_names)) from None
    spans = _spans(timetable, edit)
    of_the_cells = tuple(
        change
        for change in draft.changes
        if isinstance(change, SetHeadway | ChangeTrips) and change.span_min in spans
    )
    return Edited(draft.after(f"Change route {name}", changes=changes), of_the_cells)


def _name_of(problem: DayProblem, line: int) -> str:
    if line not in problem.timetable.lines:
        raise SampError("There is no such line. Load the page again.")
    return str(problem.network.route_names[line])


def _lock(city: Workspace, draft: Draft, edit: Lock) -> Draft:
    problem, _ = city.problem_for(draft)  # which has the draft's new routes
    step = f"{'Lock' if edit.locked else 'Unlock'} route {_name_of(problem, edit.line)}"
    line = {problem.network.lines["line"][edit.line]}
    return draft.after(step, locked=draft.locked | line if edit.locked else draft.locked - line)


def _placed(city: Workspace, facility: Facility, position: tuple[float, float]) -> Facility:
    lon, lat = city.in_degrees(position)
    too_far = city.study.config.walking.too_far
    stops = city.home.network.stops
    if (
        not np.isfinite(lon + lat)
        or nearest(stops, *np.array([[lon], [lat]]))[0][0] > 0.9 * too_far
    ):
        raise SampError("That place is far from every stop. Choose a nearer one.")
    return facility._replace(lon=lon, lat=lat)


def _facility(city: Workspace, draft: Draft, edit: Place) -> Draft:
    city.require_facilities()
    by_id = {facility.id: facility for facility in draft.facilities.applied(city.facilities)}
    if edit.id is None and edit.at:
        number = next(n for n in range(1, len(by_id) + 2) if f"new-{n}" not in by_id)
        usual = sorted(city.facilities, key=lambda facility: facility.capacity)[
            len(city.facilities) // 2
        ]
        name = " ".join(edit.name.split()) or f"New {number}"
        by_id[f"new-{number}"] = _placed(
            city, usual._replace(id=f"new-{number}", name=name), edit.at
        )
        step = f"Add {name}"
    elif edit.id not in by_id:
        raise SampError("There is no such facility. Load the page again.")
    elif edit.at:
        by_id[edit.id] = _placed(city, by_id[edit.id], edit.at)
        step = f"Move {by_id[edit.id].name}"
    elif len(by_id) == 1:
        raise SampError("That is the last facility. Add another before you close it.")
    else:
        step = f"Close {by_id.pop(edit.id).name}"
    return draft.after(
        step, facilities=FacilityEdits.between(city.facilities, tuple(by_id.values()))
    )


def _budget(draft: Draft, edit: BudgetEdit) -> Draft:
    money = {"budget": edit.budget.strip() or "none"}
    if price := edit.hourly_cost.strip():
        money["hourly_cost"] = price
    return draft.after("Set the budget", money=tuple(money.items()))


def edited(city: Workspace, draft: Draft, edit: Edit) -> Edited:
    """The draft that one edit of any kind makes of another."""
    if isinstance(edit, AddChange):
        return added(city, draft, edit)
    if isinstance(edit, SwitchChange):
        return switched(city, draft, edit)
    if isinstance(edit, ServiceEdit):
        return _service(city, draft, edit)
    if isinstance(edit, BudgetEdit):
        return Edited(_budget(draft, edit))
    if isinstance(edit, Place):
        return Edited(_facility(city, draft, edit))
    if isinstance(edit, RestoreFacilities):
        return Edited(draft.after("Restore today's facilities", facilities=FacilityEdits()))
    return Edited(_lock(city, draft, edit))
