"""The fields with which the editor asks for a change."""

from typing import Literal, NamedTuple

FieldType = Literal[
    "number",
    "time",
    "text",
    "by_direction",  # a number for each
    "departures",
    "terminus",
    "direction",  # the next four are stops, which go by it
    "stop",
    "later_stop",  # than the `stop`
    "inner_stop",  # at neither end
    "stop_back",  # at neither end of the other direction
]


class FormField(NamedTuple):
    """One field of the editor's form. Its name is the change's; `from` and `to` give `during`."""

    name: str
    label: str
    type: FieldType
    value: str | int = ""  # that it opens with, if the route allows


DIRECTION_FIELD = FormField("direction", "Towards", "direction")


def hours_fields(begin: str = "09:00", end: str = "15:00") -> tuple[FormField, ...]:
    """The two fields that give a change's hours."""
    return FormField("from", "From", "time", begin), FormField("to", "Until", "time", end)


def headway_field(minutes: int = 30) -> FormField:
    """The field that gives a change's headway."""
    return FormField("headway_min", "Minutes between trips", "number", minutes)


def every_field(trips: int) -> FormField:
    """The field that says how many of a route's trips a change holds for."""
    return FormField("every", "One trip in", "number", trips)
