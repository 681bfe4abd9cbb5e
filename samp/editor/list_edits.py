"""Edits to the list of changes itself: add one of any kind, switch one off or on, or remove it."""

from typing import Any, Literal

from pydantic import Field

from samp.config.values import Section
from samp.editor.drafts import Draft
from samp.editor.workspace import Workspace
from samp.errors import SampError
from samp.timetable.changes import KINDS, Change, DrawnChange
from samp.timetable.plan_forms.records import changes_of

_WHERE = "The new change"


class AddChange(Section):
    """An edit that adds a change to the list."""

    kind: Literal["add"]
    change: dict[str, Any]  # as in plan.yaml
    points: list[tuple[float, float]] = Field(default_factory=list, max_length=30)  # on the map


class SwitchChange(Section):
    """An edit that switches a change off or on, or removes it."""

    kind: Literal["switch"]
    change: dict[str, Any]
    to: Literal["on", "off", "removed"]


def _with(city: Workspace, draft: Draft, change: Change, step: str) -> Draft:
    """A change that sets the same trips as one in the plan takes its place, which is switched
    off."""
    try:
        city.builder.drawings([*draft.changes, change], _WHERE)
    except SampError as error:
        raise SampError(f"{_WHERE}: {str(error).rpartition('): ')[2]}") from None
    timetable = city.problem(draft.facilities, (*draft.changes, change)).timetable
    if reason := timetable.misfit(change):
        raise SampError(f"{_WHERE}: {reason}.")
    line = timetable.lines[timetable.line_of(change)]
    if line.key in draft.locked:
        raise SampError(f"Route {line.name} is locked. Unlock it to change it.")
    change = change.but(route=line.key)
    rivals = tuple(
        other
        for other in draft.changes
        if other != change and not timetable.misfit(other) and timetable.clash(other, change)
    )
    changes = (
        *(other for other in draft.changes if other != change and other not in rivals),
        change,
    )
    fitting = tuple(listed for listed in changes if not timetable.misfit(listed))
    if refusal := timetable.refusal(change, fitting):
        raise SampError(f"{_WHERE}: {refusal}.")
    off = tuple(other for other in (*draft.switched_off, *rivals) if other != change)
    return draft.after(f"{step} a change to route {line.name}", changes=changes, switched_off=off)


def added(city: Workspace, draft: Draft, edit: AddChange) -> Draft:
    """A draft with one more change."""
    record = dict(edit.change)
    kind = KINDS.get(str(record.get("kind")))
    if edit.points and kind and issubclass(kind, DrawnChange):
        places = [city.in_degrees(point)[::-1] for point in edit.points]
        record[kind.places_field] = places
    (change,) = changes_of([record], "The form", city.home.timetable.periods)
    if change.day != "weekday":
        raise SampError("The editor changes the weekday. Plan a weekend in plan.yaml.")
    return _with(city, draft, change, "Add")


def switched(city: Workspace, draft: Draft, edit: SwitchChange) -> Draft:
    """A draft with one change switched off or on, or removed."""
    (change,) = changes_of([edit.change], "The change")
    if change not in (*draft.changes, *draft.switched_off):
        raise SampError("That change is not in the list. Load the page again.")
    if edit.to == "on":
        return _with(city, draft, change, "Switch on")
    if change.route in draft.locked and change in draft.changes:
        raise SampError("Its route is locked. Unlock it to change it.")
    changes, off = (
        tuple(c for c in listed if c != change) for listed in (draft.changes, draft.switched_off)
    )
    if edit.to == "off":
        return draft.after("Switch off a change", changes=changes, switched_off=(*off, change))
    return draft.after("Remove a change", changes=changes, switched_off=off)
