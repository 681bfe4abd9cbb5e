"""What the page is sent: the city once, and the draft after each edit."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from samp.city.access.trip_minutes import to_nearest
from samp.config.money import symbol_in
from samp.config.solving import Limits
from samp.config.values import DAY_MIN, clock
from samp.editor.drafts import Draft
from samp.editor.scoring import Scored
from samp.editor.workspace import Workspace
from samp.outputs.destination_words import DestinationWords
from samp.outputs.figures.base_map import base_map
from samp.outputs.figures.shapes import Shapes
from samp.outputs.page.headline import headline
from samp.outputs.page.headway_grid import entry_of
from samp.outputs.page.map_data import base_data, colouring, outlines
from samp.outputs.page.wording import change, number
from samp.outputs.place_names import known_names
from samp.outputs.plan.outcome import indexed
from samp.outputs.plan.periods_table import periods_table
from samp.planner.problem import DayProblem
from samp.results.records import BeforeAfter, relative
from samp.timetable.changes import KINDS, Change, Changes
from samp.timetable.lines.line_day import LineDay
from samp.timetable.plan_forms.by_period import period_table
from samp.timetable.plan_forms.records import records_of
from samp.timetable.runs import FIRST
from samp.timetable.timetable import Timetable


def _form(kind: type[Change]) -> dict[str, Any]:
    return {
        "kind": kind.kind,
        "title": kind.form_title or kind.kind.replace("_", " "),
        "fields": kind.form_fields,
        "isDrawn": kind.is_drawn,
        "opensRoute": kind.opens_route,
    }


def city_view(city: Workspace) -> dict[str, Any]:
    """All that the page needs once: the map, the lines, the communities and the forms."""
    problem = city.home
    network = city.home.network
    timetable = problem.timetable
    shapes = Shapes(network)
    lines = []
    # An express run stands under its line.
    order = sorted(
        timetable.lines, key=lambda n: (n if (p := network.lines["parent"][n]) < 0 else p, n)
    )
    for line, path in zip(order, outlines(shapes.routes[order]), strict=True):
        express = bool(network.is_express[line])
        local = timetable.lines[line].local
        trips = {span: local.trips_in(span) for span in timetable.periods.values()}
        today: list[float | None] = [
            local.minutes_served(span) / count if count else 0 for span, count in trips.items()
        ]
        if express:
            today = [0 if count else None for count in trips.values()]
        lines.append(
            {
                "line": line,
                "key": timetable.lines[line].key,
                "route": network.route_names[line],
                "name": network.lines["name"][line],
                "express": express,
                "fixed": problem.rules.fixed.get(line),
                "today": today,  # 0: it has no trips then; None: it cannot have any
                "path": path,
            }
        )
    named = network.communities.assign(name=known_names(network.communities, city.landmarks))
    places = zip(named.itertuples(), outlines(shapes.communities), strict=True)
    return {
        "name": city.study.name,
        "periods": {
            name: "-".join(clock(m % DAY_MIN) for m in span)
            for name, span in timetable.periods.items()
        },
        "lines": lines,
        "kinds": [*map(_form, KINDS.values())],
        "base": base_data(base_map(shapes, city.landmarks, shapes.routes[network.fleet > 0])),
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


def cells_view(problem: DayProblem, changes: Changes) -> dict[str, Any]:
    """The lines and periods that differ from today's, and each such line's change in hours."""
    if not (changes := tuple(change for change in changes if not change.is_drawn)):
        return {"cells": [], "hours": {}}
    timetable = problem.timetable
    rows = period_table(timetable, changes, changed_only=True)
    cells = []
    hours = dict[int, float]()
    for line, row in zip(
        rows["line"].tolist(), periods_table({"": rows}, problem.network).itertuples(), strict=True
    ):
        express = problem.network.is_express[line]
        headway = row.extra_headway_min if express else row.headway_min
        remarks = entry_of(row, timetable.periods[row.period]).remarks + ["no service"] * (
            not express and not row.trips
        )
        period = list(timetable.periods).index(row.period)
        cells.append(
            {
                "line": line,
                "period": period,
                "headway": 0.0 if pd.isna(headway) else float(headway),
                "remarks": remarks,
            }
        )
        hours[line] = hours.get(line, 0) + row.hours - row.hours_initial
    return {"cells": cells, "hours": hours}


def _sentence(timetable: Timetable, change: Change, plan: Changes) -> str:
    """One that is switched off has not been drawn."""
    if timetable.misfit(change):
        return f"A {change.kind.replace('_', ' ')}, on route {change.route}."
    others = plan if change in plan else ()
    return str(change.described(timetable.effect(change, others)))


def list_view(city: Workspace, scored: Scored, draft: Draft) -> dict[str, Any]:
    """The changes, in an order that switching one off does not disturb; and the paths of drawn
    ones."""
    timetable = scored.problem.timetable
    every = sorted(
        (*draft.changes, *draft.switched_off),
        key=lambda change: (change.route, change.span_min, change.kind),
    )
    ways = [way.shape for drawing in scored.problem.given.drawings for way in drawing.ways]
    drawn: Iterable[shapely.Geometry] = (
        Shapes(city.home.network).in_plane(np.array([*map(shapely.LineString, ways)]))
        if ways
        else []
    )
    return {
        "changes": [
            {
                "change": record,
                "sentence": _sentence(timetable, listed, scored.trial.changes),
                "on": listed in scored.trial.changes,
            }
            for listed, record in zip(every, records_of(every), strict=True)
        ],
        "drawn": outlines(np.array(drawn)) if ways else [],
    }


def line_view(line: LineDay) -> dict[str, Any]:
    """What a form needs to offer: by direction, the main pattern's stops; and today's
    departures."""
    patterns = [line.main_pattern(side) for side in range(len(line.sides))]
    leaves = line.clock.leaves(line.today) // 60
    first = line.clock.stop[line.today[:, FIRST]]
    names = line.around.stop_names
    return {
        "stops": [
            [*zip(line.stop_ids(n), names[line.patterns[n].stops], strict=True)] for n in patterns
        ],
        "departures": [
            {
                "stop": line.around.stop_ids[first[row]],
                "at": clock(leaves[row]),
                "name": names[first[row]],
            }
            for row in np.argsort(leaves, kind="stable")
        ],
    }


def _of_facilities(home: DayProblem, problem: DayProblem, nearest: str) -> str:
    if problem.network.facilities.equals(home.network.facilities):
        return ""
    before, after = (
        np.average(to_nearest(p.today.minutes.there), weights=home.objectives["there"].worst_served)
        for p in (home, problem)
    )
    there = home.objectives["there"]
    gain = relative(there.today_value, there.score(problem.objectives["there"].today))
    return (
        f"The edited facilities alone change the worst-served's access by {change(float(gain))}, "
        f"and their trip to the {nearest} from {before:.1f} to {after:.1f} min. The other "
        "figures are what moving buses adds to that."
    )


def score_view(city: Workspace, scored: Scored, other: Scored) -> dict[str, Any]:
    """The draft's figures and changes, and a map that sets it beside the `other` plan."""
    problem = scored.problem
    network = scored.problem.network
    words = DestinationWords.of(network.planned_set, problem.settings.model.target_group)
    access = BeforeAfter(other.trips.access.final, scored.trips.access.final)
    levels = indexed(access, network.communities["population"].to_numpy())
    fills, legends = colouring(levels, relative(*access), "on the timetable")
    return {
        "headline": headline(scored.trips.figures, scored.trips.gains.gain, words),
        "nearest_words": words.nearest,
        "facilities_alone": _of_facilities(city.home, problem, words.nearest),
        "figures": scored.figures,
        "other": other.figures,
        "limits": scored.limits,
        "fills": fills,
        "legends": legends,
        "nearest": np.column_stack([other.trips.nearest.final, scored.trips.nearest.final])
        .round(2)
        .tolist(),
        "worst": (problem.objectives["there"].worst_served > 0).tolist(),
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
