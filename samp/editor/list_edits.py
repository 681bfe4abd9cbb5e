"""Edits to the list of changes itself: add one, correct it, switch it off or on, or remove it."""

from typing import Any, Literal

from pydantic import Field

from samp.config.values import Section
from samp.editor.drafts import Draft
from samp.editor.locks import Locks
from samp.editor.refusals import of_a_misfit, of_values
from samp.editor.set_aside import Edited
from samp.editor.workspace import Workspace
from samp.errors import BadValue, SampError
from samp.timetable.changes import (
    KINDS,
    SERVICE_KINDS,
    Change,
    Changes,
    DrawnChange,
    DropTrips,
    Misfit,
    drawn_among,
)
from samp.timetable.changes.drawn import Waypoint
from samp.timetable.new_trips.drawings import Drawing
from samp.timetable.plan_forms.clearing import cleared
from samp.timetable.plan_forms.records import changes_of
from samp.timetable.timetable import Timetable


class KeptPoint(Section):
    """One of a drawn change's places that has not been moved, as the change has it."""

    place: Waypoint


class AddChange(Section):
    """An edit that adds a change to the list, or puts it in the place of one that is corrected."""

    kind: Literal["add"]
    change: dict[str, Any]  # as in plan.yaml
    points: list[tuple[float, float] | KeptPoint] = Field(default_factory=list, max_length=100)
    """North and east, as the map has them."""
    corrects: dict[str, Any] | None = None


class SwitchChange(Section):
    """An edit that switches a change off or on, or removes it."""

    kind: Literal["switch"]
    change: dict[str, Any]
    to: Literal["on", "off", "removed"]


def change_in(city: Workspace, edit: AddChange) -> Change:
    """The change that the form has been filled in for."""
    record = dict(edit.change)
    kind = KINDS.get(str(record.get("kind")))
    if kind and "direction" not in kind.model_fields:  # it only chooses which stops are listed
        record.pop("direction", None)
    if edit.points and kind and issubclass(kind, DrawnChange):
        record[kind.places_field] = [
            point.place if isinstance(point, KeptPoint) else city.in_degrees(point)[::-1]
            for point in edit.points
        ]
    try:
        (change,) = changes_of([record], "The form", city.home.timetable.periods)
    except BadValue as error:
        raise SampError(of_values(error.problems, kind.form_fields if kind else ())) from None
    if change.day != "weekday":
        raise SampError("The editor changes the weekday. Plan a weekend in plan.yaml.")
    return change


def drawing_of(city: Workspace, change: DrawnChange) -> Drawing:
    """The path and the stops of a change that goes somewhere new."""
    try:
        return city.draw(change)
    except Misfit as reason:
        raise SampError(of_a_misfit(reason, city.stop_names, change.places)) from None


def _without(changes: Changes, gone: Changes) -> Changes:
    return tuple(change for change in changes if change not in gone)


def _earlier_versions(change: DrawnChange, changes: Changes) -> Changes:
    """The drawn changes that would run beside one, though it is meant to be the same."""

    def is_earlier(other: DrawnChange) -> bool:
        if other.course == change.course:
            return other.overlaps(change.span_min)
        return other.opens_route and change.opens_route

    of_route = (other for other in drawn_among(changes) if other.route == change.route)
    return tuple(filter(is_earlier, of_route))


def making_room(timetable: Timetable, plan: Changes, change: Change) -> tuple[Changes, Changes]:
    """What stays of a plan beside one more change, and those of its changes that go altogether.

    One that sets the same trips gives way only in the new one's hours, if it can.
    """
    rivals = tuple(other for other in plan if timetable.clash(other, change))
    if not rivals:
        return plan, ()
    if isinstance(change, DropTrips):
        raise SampError(
            "That cannot be done: another change in the list sets the route's trips at that time. "
            "Edit that one."
        )
    number = timetable.line_of(change)
    kept = cleared(timetable, plan, number, change.span_min, SERVICE_KINDS)
    kept = tuple(other for other in kept if not timetable.clash(other, change))
    line = timetable.lines[number]
    return kept, tuple(
        rival for rival in rivals if not set(rival.outside(line, change.span_min)) & set(kept)
    )


def _with(city: Workspace, draft: Draft, change: Change, step: str) -> Draft:
    """What the change takes the place of altogether stays in the list, switched off."""
    others = _without(draft.changes, (change,))
    earlier: Changes = ()
    for drawn in drawn_among([change]):
        drawing_of(city, drawn)
        earlier = _earlier_versions(drawn, others)
    others = _without(others, earlier)
    problem = city.problem(draft.facilities, (*others, change))
    timetable = problem.timetable
    if reason := timetable.misfit(change):
        raise SampError(of_a_misfit(reason, city.stop_names))
    Locks(problem, draft.locked).require_free(timetable.line_of(change))
    line = timetable.lines[timetable.line_of(change)]
    change = change.but(route=line.key)
    unfit = tuple(other for other in others if timetable.misfit(other))
    kept, rivals = making_room(timetable, _without(others, (*unfit, change)), change)
    if refusal := timetable.refusal(change, (*kept, change)):
        raise SampError(of_a_misfit(refusal, city.stop_names))
    off = dict.fromkeys(_without((*draft.switched_off, *earlier, *rivals), (change,)))
    return draft.after(
        f"{step} a change to route {line.name}",
        changes=(*unfit, *kept, change),
        switched_off=tuple(off),
    )


def _listed(draft: Draft, record: dict[str, Any]) -> Change:
    (change,) = changes_of([record], "The change")
    if change not in (*draft.changes, *draft.switched_off):
        raise SampError("That change is not in the list. Load the page again.")
    return change


def _taken_out(city: Workspace, draft: Draft, change: Change) -> Draft:
    problem, plan = city.problem_for(draft)
    if change in plan:
        Locks(problem, draft.locked).require_unlocked(problem.timetable.line_of(change))
    changes, off = (_without(listed, (change,)) for listed in (draft.changes, draft.switched_off))
    return draft.after("Remove a change", changes=changes, switched_off=off)


def added(city: Workspace, draft: Draft, edit: AddChange) -> Edited:
    """A draft with one more change, or with one corrected."""
    change = change_in(city, edit)
    if edit.corrects is None:
        return Edited(_with(city, draft, change, "Add"))
    wrong = _listed(draft, edit.corrects)
    return Edited(_with(city, _taken_out(city, draft, wrong), change, "Correct"), (wrong,))


def switched(city: Workspace, draft: Draft, edit: SwitchChange) -> Edited:
    """A draft with one change switched off or on, or removed."""
    change = _listed(draft, edit.change)
    if edit.to == "on":
        return Edited(_with(city, draft, change, "Switch on"), (change,))
    rest = _taken_out(city, draft, change)
    if edit.to == "off":
        rest = rest.after("Switch off a change", switched_off=(*rest.switched_off, change))
    return Edited(rest, (change,))
