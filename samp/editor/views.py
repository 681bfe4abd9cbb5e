"""What the page is sent: the city once, and the draft after each edit."""

from dataclasses import asdict
from typing import Any

import numpy as np

from samp.config.values import DAY_MIN, clock
from samp.editor.city import City
from samp.editor.scoring import Scored, worst_today
from samp.model.held import to_nearest
from samp.outputs.figures.shapes import Shapes
from samp.outputs.page.map_data import colouring, outlines
from samp.outputs.page.periods import entry_of
from samp.outputs.page.wording import change, headline, nearest_ones, number
from samp.outputs.plan.outcome import indexed
from samp.outputs.plan.periods import periods_table
from samp.outputs.plan.record import relative
from samp.search.trips.problem import TripProblem
from samp.service.plan import Cell, Plan


def city_view(city: City) -> dict[str, Any]:
    problem, network = city.home, city.home.network
    timetable, shapes, lines = problem.timetable, Shapes(network), []
    # An express run stands under its line.
    order = sorted(
        timetable.lines, key=lambda n: (n if (p := network.lines["parent"][n]) < 0 else p, n)
    )
    for line, path in zip(order, outlines(shapes.routes[order]), strict=True):
        express, periods = bool(network.is_express[line]), range(len(timetable.periods))
        own = network.lines["parent"][line] if express else line
        trips = [timetable.lines[own].line.trips(period) for period in periods]
        today = [
            timetable.span_min(Cell(line, p)) / trips[p] if trips[p] else None for p in periods
        ]
        lines.append(
            {
                "line": line,
                "route": network.route_names[line],
                "name": network.lines["name"][line],
                "express": express,
                "fixed": problem.rules.fixed.get(line),
                "today": today,  # None: no trips to change; 0: a closed express run
                "path": path,
            }
        )
    places = zip(network.communities.itertuples(), outlines(shapes.communities), strict=True)
    return {
        "name": city.study.name,
        "periods": {
            name: "-".join(clock(m % DAY_MIN) for m in span)
            for name, span in timetable.periods.items()
        },
        "lines": lines,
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


def cells_view(problem: TripProblem, plan: Plan) -> dict[str, Any]:
    """The lines and periods that differ from today's, and each such line's change in hours."""
    if not (cells := sorted(plan)):
        return {"cells": [], "hours": {}}
    table, found, hours = (
        periods_table({"": problem.timetable.table(plan, cells)}, problem.network),
        [],
        dict[int, float](),
    )
    for cell, row in zip(cells, table.itertuples(), strict=True):
        express = problem.network.is_express[cell.line]
        headway = row.extra_headway_min if express else row.headway_min
        remarks = entry_of(row).remarks + ["no service"] * (not express and not row.trips)
        found.append(
            {**cell._asdict(), "headway": float(np.nan_to_num(headway)), "remarks": remarks}
        )
        hours[cell.line] = hours.get(cell.line, 0) + row.hours - row.hours_initial
    return {"cells": found, "hours": hours}


def _of_facilities(home: TripProblem, problem: TripProblem, nearest: str) -> str:
    if problem is home:
        return ""
    before, after = (
        np.average(to_nearest(p.today.minutes), weights=worst_today(home)) for p in (home, problem)
    )
    gain = relative(home.today.objective, home.exact.objective(problem.today.access))
    return (
        f"The edited facilities alone change the worst-served's access by {change(float(gain))}, "
        f"and their trip to the {nearest} from {before:.1f} to {after:.1f} min. The other "
        "figures are what moving buses adds to that."
    )


def score_view(city: City, scored: Scored, other: Scored) -> dict[str, Any]:
    """The map sets the draft beside the `other` plan."""
    problem, network = scored.problem, scored.problem.network
    nearest, figures = (
        nearest_ones(len(network.facilities), city.study.config.facility_noun),
        asdict(scored.figures),
    )
    access = {"initial": other.access, "final": scored.access}
    levels = indexed(access, network.communities["population"].to_numpy())
    fills, legends = colouring(levels, relative(*access.values()), "on the timetable")
    return {
        "headline": headline(figures, nearest),
        "facilities_alone": _of_facilities(city.home, problem, nearest),
        "figures": figures,
        "other": asdict(other.figures),
        "limits": scored.limits,
        "fills": fills,
        "legends": legends,
        "nearest": np.column_stack([other.nearest, scored.nearest]).round(2).tolist(),
        "worst": (worst_today(problem) > 0).tolist(),
        "facilities": [
            {"id": f.facility, "name": f.name, "at": (f.y, f.x)}
            for f in network.facilities.itertuples()
        ],
    }
