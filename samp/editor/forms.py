"""What the form offers for a line, and how it shows a change that is to be corrected."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from samp.config.network_settings import CITY_BUSES
from samp.config.values import clock
from samp.editor.workspace import Workspace
from samp.errors import BadValue
from samp.timetable.changes import KINDS, Change, DrawnChange
from samp.timetable.changes.change import ChangeDuring, window_of
from samp.timetable.changes.drawn import Reroute
from samp.timetable.lines.line_day import LineDay
from samp.timetable.runs import FIRST
from samp.timetable.timetable import Timetable

Values = dict[str, Any]  # by the name of a field
_NOT_YET_DRAWN = [(0.0, 0.0)]
_FEWEST_TO_REROUTE = 3  # trips, since the first and the last may have to stay


def kind_view(kind: type[Change]) -> dict[str, Any]:
    """One kind of change, as the form asks for it."""
    return {
        "kind": kind.kind,
        "title": kind.kind_in_words(),
        "fields": kind.form_fields,
        "isDrawn": kind.is_drawn,
        "opensRoute": kind.opens_route,
    }


def stops_view(city: Workspace, rows: np.ndarray | list[int]) -> list[dict[str, Any]]:
    """Some rows of the feed's stops, each with its name and where the map has it."""
    stops = city.home.timetable.day.stops.iloc[rows]
    positions = city.on_the_map(stops[["lon", "lat"]])
    return [
        {"id": stop_id, "name": name, "at": position}
        for stop_id, name, position in zip(stops["stop_id"], stops["name"], positions, strict=True)
    ]


def _direction_of(record: Values, line: LineDay | None) -> int:
    if line and (stretch := line.stretch(record["from_stop"], record["to_stop"])):
        return line.patterns[stretch.pattern].side
    return 0


def values_of(change: Change, line: LineDay | None) -> Values:
    """The form's values for a change. A new route has no `line` of today's."""
    record = change.model_dump(mode="json")
    if isinstance(change, ChangeDuring):
        record["from"], record["to"] = map(clock, change.span_min)
    names = [field.name for field in change.form_fields]
    if "direction" in names and "direction" not in record:
        record["direction"] = _direction_of(record, line)
    return {name: record[name] for name in names}


def points_of(city: Workspace, change: DrawnChange) -> list[dict[str, Any]]:
    """The places of a drawn change, each with where the map has it."""
    stops = city.home.timetable.day.stops
    points = []
    for place in change.places:
        if isinstance(place, str):
            degrees = stops.loc[stops["stop_id"] == place, ["lon", "lat"]].to_numpy()[:1]
        else:
            degrees = np.array(place[::-1])
        points += [{"place": place, "at": position} for position in city.on_the_map(degrees)]
    return points


def _examples(kind: type[Change], timetable: Timetable, line: LineDay) -> Iterator[Change]:
    """In the form's own hours first, and then in each period, the busiest first."""
    usual: Values = {field.name: field.value for field in kind.form_fields if field.value != ""}
    hours: list[Values] = [{}]
    if "from" in usual:
        windows = [f"{usual.pop('from')}-{usual.pop('to')}"]
        periods = sorted(timetable.periods.values(), key=line.trips_in, reverse=True)
        windows += [*map(window_of, periods), "00:00-24:00"]
        hours = [{"during": window} for window in windows]
    if issubclass(kind, Reroute):
        usual["via"] = _NOT_YET_DRAWN
    for example in kind.form_examples(line):
        for during in hours:
            try:
                yield kind(route=line.key, **(usual | during | example))
            except BadValue:
                continue


def _works(change: Change, timetable: Timetable, line: LineDay) -> bool:
    if change.is_drawn:  # only its points can tell the rest
        return line.trips_in(change.span_min) >= _FEWEST_TO_REROUTE
    return not (timetable.misfit(change) or timetable.refusal(change))


def _openings(timetable: Timetable, line: LineDay, is_on_roads: bool) -> dict[str, Values]:
    """By kind of change that the line can have: values that work."""
    openings = {}
    for name, kind in KINDS.items():
        if kind.opens_route or (kind.is_drawn and not is_on_roads):
            continue
        examples = _examples(kind, timetable, line)
        if change := next((one for one in examples if _works(one, timetable, line)), None):
            openings[name] = values_of(change, line)
    return openings


def line_view(city: Workspace, number: int) -> dict[str, Any]:
    """What the form needs of one line: its stops, its departures, and the changes it can have."""
    timetable = city.home.timetable
    line = timetable.lines[number]
    leaves = line.clock.leaves(line.today) // 60
    first = line.clock.stop[line.today[:, FIRST]]
    sides = range(len(line.sides))
    return {
        "stops": [stops_view(city, line.patterns[line.main_pattern(side)].stops) for side in sides],
        "termini": stops_view(city, line.termini),
        "departures": [
            {
                "stop": line.around.stop_ids[first[row]],
                "at": clock(leaves[row]),
                "name": line.around.stop_names[first[row]],
            }
            for row in np.argsort(leaves, kind="stable")
        ],
        "openings": _openings(
            timetable, line, city.home.network.lines["mode"][number] in CITY_BUSES
        ),
    }
