"""What the page is sent: the city once, and the draft after each edit."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from samp.city.findings import Finding
from samp.config.money import symbol_in
from samp.config.solving import Limits
from samp.config.values import DAY_MIN, clock
from samp.editor.drafts import Draft
from samp.editor.facility_effect import FacilityEffect
from samp.editor.forms import kind_view, points_of, stops_view, values_of
from samp.editor.locks import Locks
from samp.editor.scoring import Scored
from samp.editor.workspace import Workspace
from samp.outputs.destination_words import WAYS, DestinationWords
from samp.outputs.figures.base_map import base_map
from samp.outputs.figures.shapes import Shapes
from samp.outputs.page.headline import headline
from samp.outputs.page.headway_grid import Service, entry_of
from samp.outputs.page.limit_words import subject_of, with_known_place
from samp.outputs.page.map_data import base_data, colouring, outlines
from samp.outputs.page.wording import count_of, number
from samp.outputs.plan.outcome import indexed
from samp.outputs.plan.periods_table import periods_table
from samp.planner.problem import DayProblem
from samp.results.records import BeforeAfter, relative
from samp.timetable.changes import KINDS, Change, Changes, DrawnChange
from samp.timetable.changes.change import Span
from samp.timetable.changes.drawn import ONLY_TODAY_S_LINKS
from samp.timetable.changes.period_row import mean_headway
from samp.timetable.lines.line_day import LineDay
from samp.timetable.new_trips.drawings import Drawing
from samp.timetable.plan_forms.by_period import period_table
from samp.timetable.plan_forms.records import records_of

View = dict[str, Any]


def _service_view(service: Service) -> View:
    """A cell holds a headway only if that is true of its whole period. Else it tells the trips."""
    headway = round(service.headway_min or 0, 1)
    return {"headway": headway, "words": f"{headway:g}" if headway else service.trips_in_words}


def _today_in(line: LineDay, span: Span) -> View | None:
    """None for an express run in a period in which its line does not run."""
    trips = line.local.trips_in(span)
    if not line.sides:
        return {"headway": 0, "words": ""} if trips else None
    return _service_view(Service.of(trips, mean_headway(line.minutes_served(span), trips), span))


def _lines_view(problem: DayProblem, shapes: Shapes) -> list[View]:
    """An express run stands under its line."""
    network = problem.network
    timetable = problem.timetable
    parents = network.lines["parent"]
    names = network.route_names
    order = sorted(timetable.lines, key=lambda n: (n if parents[n] < 0 else parents[n], n))
    return [
        {
            "line": line,
            "key": timetable.lines[line].key,
            "route": names[line],
            "name": network.lines["name"][line],
            "express": bool(network.is_express[line]),
            "today": [
                _today_in(timetable.lines[line], span) for span in timetable.periods.values()
            ],
            "path": path,
        }
        for line, path in zip(order, outlines(shapes.routes[order]), strict=True)
    ]


def city_view(city: Workspace) -> View:
    """All that the page needs once: the map, the lines, the communities and the forms."""
    network = city.home.network
    timetable = city.home.timetable
    shapes = Shapes(network)
    named = network.communities.assign(name=city.places)
    places = zip(named.itertuples(), outlines(shapes.communities), strict=True)
    return {
        "name": city.study.name,
        "periods": {
            name: "-".join(clock(m % DAY_MIN) for m in span)
            for name, span in timetable.periods.items()
        },
        "lines": _lines_view(city.home, shapes),
        "kinds": [*map(kind_view, KINDS.values())],
        "noStreets": "" if city.study.config.streets else f"{ONLY_TODAY_S_LINKS}.",
        "base": base_data(base_map(shapes, city.landmarks, shapes.routes[network.fleet > 0])),
        "stops": stops_view(city, timetable.day.served),
        "communities": [
            {
                "name": place.name,
                "people": number(place.population),
                "at": (place.y, place.x),
                "path": path,
            }
            for place, path in places
        ],
    }


def cells_view(problem: DayProblem, changes: Changes) -> View:
    """The lines and periods that differ from today's, and each such line's change in hours."""
    if not (changes := tuple(change for change in changes if not change.is_drawn)):
        return {"cells": [], "hours": {}}
    timetable = problem.timetable
    rows = period_table(timetable, changes, changed_only=True)
    table = periods_table({"": rows}, problem.network)
    cells = []
    hours = dict[int, float]()
    for line, row in zip(rows["line"].tolist(), table.itertuples(), strict=True):
        entry = entry_of(row, timetable.periods[row.period])
        service = _service_view(entry.service.final)
        if problem.network.is_express[line]:  # its remark tells its trips
            headway = table["extra_headway_min"].fillna(0)[row.Index]
            service = {"headway": float(headway), "words": ""}
        period = list(timetable.periods).index(row.period)
        cells.append({"line": line, "period": period, **service, "remarks": entry.remarks})
        hours[line] = hours.get(line, 0) + row.hours - row.hours_initial
    return {"cells": cells, "hours": hours}


def drawing_view(city: Workspace, drawing: Drawing) -> View:
    """A drawn change's path and stops, with its size in words."""
    stops = list(dict.fromkeys(stop for way in drawing.ways for stop in way.stops))
    positions = city.on_the_map([(stop.lon, stop.lat) for stop in stops])
    way = drawing.ways[0]
    length = f"{way.metres / 1000:.1f} km and about {round(sum(way.seconds) / 60)} min one way"
    return {
        "paths": [city.on_the_map(way.shape) for way in drawing.ways],
        "stops": [
            {"name": stop.name, "at": position, "isNew": stop.is_new}
            for stop, position in zip(stops, positions, strict=True)
        ],
        "words": f"{length}, with {count_of(len(drawing.new_stops), 'new stop', 'new stops')}.",
    }


def _change_view(city: Workspace, scored: Scored, change: Change) -> View:
    timetable = scored.problem.timetable
    is_on = change in scored.trial.changes
    line = timetable.line_of(change) if timetable.line_of.knows(change) else None
    of_today = None if change.opens_route or line is None else timetable.lines.get(line)
    return {
        "change": records_of([change])[0],
        "sentence": scored.sentence(change),
        "on": is_on,
        "line": line if is_on or of_today else None,
        "values": values_of(change, of_today),
        "points": points_of(city, change) if isinstance(change, DrawnChange) else [],
    }


def list_view(city: Workspace, scored: Scored, draft: Draft) -> View:
    """The changes, in an order that switching one off does not disturb; and their drawings."""
    every = sorted(
        (*draft.changes, *draft.switched_off),
        key=lambda change: (change.route, change.span_min, change.kind),
    )
    return {
        "changes": [_change_view(city, scored, change) for change in every],
        "drawn": [drawing_view(city, drawing) for drawing in scored.problem.given.drawings],
    }


def locks_view(locks: Locks) -> View:
    """The lines whose own lock is set, and why each line that cannot change cannot."""
    return {
        "locked": sorted(locks.by_hand),
        "unchangeable": {line: locks.why(line) for line in locks.lines},
    }


def limits_view(city: Workspace, findings: Iterable[Finding]) -> list[View]:
    """Some limits' findings, each with what a board would call it."""
    communities = city.home.network.communities
    places = dict(zip(communities["name"], city.places, strict=True))
    return [
        {**with_known_place(found, places), "subject": subject_of(found["limit"])}
        for found in findings
    ]


def score_view(city: Workspace, scored: Scored, other: Scored, is_beside_today: bool) -> View:
    """The draft's figures, and a map that sets it beside the `other` plan."""
    problem = scored.problem
    network = problem.network
    trips = scored.trips
    words = DestinationWords.of(network.planned_set, problem.settings.model.target_group)
    told = {"headline": headline(trips.figures, trips.gains.gain, words), "facilities_alone": ""}
    access = BeforeAfter(other.trips.planned_access.final, trips.planned_access.final)
    nearest = BeforeAfter(other.trips.nearest.final, trips.nearest.final)
    source = WAYS[problem.journey]
    worst_served = trips.worst_served
    if not network.facilities.equals(city.home.network.facilities):
        effect = FacilityEffect(city.home, scored)
        told = {"headline": effect.headline, "facilities_alone": effect.alone}
        worst_served = effect.worst_served
        if is_beside_today:
            words = effect.words
            nearest = effect.minutes
            access = nearest.each(lambda minutes: 1 / minutes.clip(1))
            source = f"by the trip to the {words.nearest}"
    levels = indexed(access, network.communities["population"].to_numpy())
    fills, legends = colouring(levels, relative(*access), source)
    return {
        **told,
        "nearest_words": words.nearest,
        "figures": scored.figures,
        "other": other.figures,
        "limits": limits_view(city, scored.limits),
        "fills": fills,
        "legends": legends,
        "nearest": np.column_stack(nearest).round(2).tolist(),
        "worst": (worst_served > 0).tolist(),
        "facilities": [
            {"id": f.facility, "name": f.name, "at": (f.y, f.x)}
            for f in network.facilities.itertuples()
        ],
    }


def money_view(limits: Limits) -> dict[str, str]:
    """The budget and the price in force, as the form shows them."""
    symbol = symbol_in(f"{limits.currency}1")
    price = "" if isinstance(limits.hourly_cost, dict) else f"{symbol}{limits.hourly_cost:g}"
    return {"budget": str(limits.budget or ""), "hourly_cost": price, "currency": limits.currency}
