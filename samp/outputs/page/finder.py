"""What the report's search box can find: each route, neighbourhood and stop, with its story."""

from collections import defaultdict
from typing import Any, TypedDict

from samp.city.access.destination import NEAREST
from samp.outputs.page.wording import change, count_of, number
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.tables import plain_rows

Row = dict[str, Any]


class Entry(TypedDict):
    """One thing that the report's search box can find."""

    kind: str
    name: str
    code: str  # what else it may be looked up by
    words: list[str]


def _now_and_then(before: Any, after: Any) -> str:
    if number(before) == number(after):
        return f"{number(after)}, as today"
    return f"{number(after)}, not {number(before)}"


def _stop_words(stop: Row, changed_routes: set[str]) -> list[str]:
    day = "" if stop["day"] == "weekday" else f"{stop['day'].title()}s: "
    departures = stop["departures_initial"], stop["departures_final"]
    if not stop["changes"]:
        words = f"The times stay as they are, with {count_of(departures[1], 'bus', 'buses')} a day."
        words = words if departures[1] else "The times stay as they are."
    elif any(departures):
        waits = stop["longest_wait_initial_min"], stop["longest_wait_final_min"]
        words = "The times change. " * (departures[0] == departures[1])
        words += f"Buses a day: {_now_and_then(*departures)}."
        if None not in waits:
            words += f" The day's longest wait for any bus, in minutes: {_now_and_then(*waits)}."
        if time := stop["longer_wait_from"]:
            longer = _now_and_then(stop["longer_wait_initial_min"], stop["longer_wait_final_min"])
            words += f" The wait that grows most is the one from {time}: {longer}."
    else:
        ending = _now_and_then(stop["trips_ending_initial"], stop["trips_ending_final"])
        words = f"The arrivals change. Trips that end here each day: {ending}."
    routes = (name + " (it changes)" * (name in changed_routes) for name in stop["routes"])
    return [day + words, f"Routes here: {', '.join(routes)}."]


def _stops(outcome: TimetableOutcome, changed_routes: set[str]) -> list[Entry]:
    entries: dict[tuple[int, str], Entry] = {}
    for stop in plain_rows(outcome.stops):
        new = Entry(kind="Stop", name=stop["name"], code=stop["stop_id"], words=[])
        entry = entries.setdefault((stop["feed"], stop["stop_id"]), new)
        entry["words"] += [
            words for words in _stop_words(stop, changed_routes) if words not in entry["words"]
        ]
    return list(entries.values())


def _neighbourhoods(outcome: TimetableOutcome, nearest: str) -> list[Entry]:
    entries = []
    for row in outcome.communities.to_dict("records"):
        there, home = (
            _now_and_then(
                *(row[f"{way}_nearest{NEAREST}_{when}_min"] for when in ("initial", "final"))
            )
            for way in ("timetable", "home")
        )
        words = [
            f"Minutes to the {nearest}: {there}. Minutes home: {home}.",
            f"Change in access: {change(row['change'])}.",
        ]
        entries.append(
            Entry(kind="Neighbourhood", name=row["place"], code=row["community"], words=words)
        )
    return entries


def finder_entries(outcome: TimetableOutcome, nearest: str) -> list[Entry]:
    """Each route, neighbourhood and stop, with what the plan does to it."""
    sentences = defaultdict[str, list[str]](list)
    for account in outcome.changes:
        sentences[account.figures.route_name].append(account.figures.description)
    network = outcome.network
    routes = [
        Entry(
            kind="Route",
            name=name,
            code=long_name,
            words=sentences.get(name, ["It stays as it is."]),
        )
        for name, long_name, is_express in zip(
            network.route_names, network.lines["name"], network.is_express, strict=True
        )
        if name in sentences or not is_express
    ]
    return routes + _neighbourhoods(outcome, nearest) + _stops(outcome, set(sentences))
