"""Why a change is refused, in the words of the form, and not of a plan file."""

import re
from collections.abc import Iterable, Mapping, Sequence

from samp.timetable.changes.drawn import Waypoint
from samp.timetable.changes.form import FormField

_OF_VALUES = {
    "should be less than or equal to": "can be at most",
    "should be greater than or equal to": "must be at least",
    "should be a valid integer.*": "must be a whole number",
    "should be a valid number.*": "must be a number",
    "(String|Tuple) should have at least 1 .*|missing; add it": "cannot be left empty",
    r" \(found .*": "",
}
# A plan file's keys have no field here, and a change that is refused is not yet in the list.
_OF_REMEDIES = {
    r"Remove the change": "Choose other values",
    r"Lower (`skip`|later_min), or choose": "Choose",
    r", and so do those that `skip` passes over": "",
    r"Give a (later_min|change) other than 0": "Give a number other than 0",
    r"Choose another via": "Put a point further from the route",
    r"To withdraw it, use kind: withdraw": "For that, add a withdrawal",
    r"Name (two of its stops|a terminus|a stop before the end)": r"Choose \1",
    r", unless limits.first_and_last is free": "",
}


def _reworded(text: str, words: Mapping[str, str]) -> str:
    for pattern, plain in words.items():
        text = re.sub(pattern, plain, text)
    return text


def of_values(problems: Iterable[str], fields: Sequence[FormField]) -> str:
    """What is wrong with some values, each under its field's label."""
    labels = {field.name: f"\u201c{field.label}\u201d" for field in fields}
    labels |= {"during": "The hours", "stops": "The points", "via": "The points"}
    sentences = []
    for problem in problems:
        key, _, fault = problem.partition(": ") if ": " in problem else ("", "", problem)
        label = labels.get(key.partition(".")[0], "That cannot be done:")
        sentences.append(f"{label} {_reworded(fault, _OF_VALUES).rstrip('.')}.")
    return " ".join(dict.fromkeys(sentences))


def of_a_misfit(
    reason: object, stop_names: Mapping[str, str], points: Sequence[Waypoint] = ()
) -> str:
    """Why a change does not fit, with its stops by name and its points by number."""
    text = _reworded(str(reason), _OF_REMEDIES)
    for number, point in enumerate(points, 1):
        text = text.replace(f"{point} is over", f"point {number} is over")
    text = re.sub(
        r"\bstop (\S+?)(?=\.?(?:\s|$))", lambda found: stop_names.get(found[1], found[0]), text
    )
    return f"That cannot be done: {text}."
