"""The fields with which the editor asks for a change."""

from typing import Literal, NamedTuple


class FormField(NamedTuple):
    """One field of the editor's form. Its name is the change's; `from` and `to` give `during`."""

    name: str
    label: str
    type: Literal["number", "time", "text", "stop", "end", "departures"]
    value: str | int = ""  # that it opens with


def hours_fields(begin: str = "09:00", end: str = "15:00") -> tuple[FormField, ...]:
    """The two fields that give a change's hours."""
    return FormField("from", "From", "time", begin), FormField("to", "to", "time", end)


def headway_field(minutes: int = 30) -> FormField:
    """The field that gives a change's headway."""
    return FormField("headway_min", "Every, min", "number", minutes)


def every_field(trips: int) -> FormField:
    """The field that says how many of a route's trips a change holds for."""
    return FormField("every", "One trip in", "number", trips)
