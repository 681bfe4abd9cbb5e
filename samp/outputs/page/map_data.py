"""What the report's interactive map draws and says."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import shapely
from matplotlib.colors import Normalize, to_hex

from samp.city.access.destination import NEAREST
from samp.compute.packing import packed
from samp.outputs.figures import style
from samp.outputs.figures.base_map import ROUTES, BaseMap
from samp.outputs.figures.charts import line_widths
from samp.outputs.figures.shapes import Shapes, rings
from samp.outputs.page.wording import amount, change, figure, number, share, signed
from samp.outputs.plan.fleet_outcome import FleetOutcome
from samp.outputs.plan.outcome import WHEN, Outcome
from samp.outputs.plan.routed import RoutedFeeds
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.results.records import BeforeAfter
from samp.results.residents import ResidentTrips

_DETAIL_M = 10
_MOST_POINTS = 150_000
_KINDS_OF_ROUTE = ("same", "retimed", "loss", "gain", "express")  # from the bottom up


def outlines(shapes: np.ndarray) -> list[list]:
    """Shapes as Leaflet wants them: north first, and no finer than the page can afford."""
    detail = _DETAIL_M
    while (
        shapely.get_num_coordinates(simple := shapely.simplify(shapes, detail)).sum() > _MOST_POINTS
        and detail < 300
    ):
        detail *= 2
    return [
        [ring[:, ::-1].round().astype(int).tolist() for ring in rings(shape)] for shape in simple
    ]


def _then(show: Callable[..., str], values: Iterable[Any], *digits: int) -> str:
    return " \u2192 ".join(show(value, *digits) for value in values)


def legend(title: str, colours: Any, scale: Any, show: Callable[[float], str]) -> dict[str, Any]:
    """One view's legend: its title, its colours and the labels of its scale."""
    ramp = [to_hex(colour) for colour in colours(np.linspace(0, 1, 21))]
    return {"title": title, "colours": ramp, "ticks": [*map(show, scale.inverse([0, 0.5, 1]))]}


def colouring(
    index: BeforeAfter[np.ndarray], moved: np.ndarray, source: str
) -> tuple[dict[str, list[str]], dict[str, Any]]:
    """For each view of the map: every community's colour, and the legend."""
    levels = style.level_scale(*index)
    changes = style.change_scale(moved)
    fills = index.each(lambda values: style.LEVELS(levels(values))).named()
    fills["change"] = style.CHANGES(changes(np.nan_to_num(moved, nan=1e9)))
    level = legend(f"Access {source} (today's average = 100)", style.LEVELS, levels, number)
    difference = legend(f"Change in access {source}", style.CHANGES, changes, change)
    legends = {"initial": level, "final": level, "change": difference}
    return {view: [*map(to_hex, colours)] for view, colours in fills.items()}, legends


def _communities(outcome: Outcome, shapes: Shapes) -> tuple[list[dict], dict[str, Any]]:
    table = outcome.communities
    lines = outcome.lines
    (index, moved, worst, source) = outcome.mapped
    fills, legends = colouring(index, moved, source)
    is_model = isinstance(outcome, FleetOutcome)
    unit = "" if is_model else " h"
    titles = {
        row.line: f"{row.name} ({signed(size)}{unit})"
        for row, size in zip(lines.itertuples(), outcome.service_change, strict=True)
    }
    causes: dict[str, list] = {key: [] for key in table["community"]}
    for cause in outcome.causes.itertuples():
        causes[cause.community].append((titles[cause.line], change(cause.effect)))
    places = []
    paths = outlines(shapes.communities)
    for n, row in enumerate(table.to_dict("records")):
        nearest, several = ([row[f"nearest{k}_{when}_min"] for when in WHEN] for k in ("", NEAREST))
        facts = [("People", number(row["population"]))]
        if outcome.trips:
            timed = [minutes[n] for minutes in outcome.trips.nearest]
            facts.append((f"To the {outcome.words.nearest}, min", _then(number, timed, 1)))
            if within := outcome.words.within:
                counts = (access[n] for access in outcome.trips.access)
                facts.append((within.capitalize(), _then(amount, counts)))
            facts.append((f"Change in access {source}", change(moved[n])))
        in_the_model = [
            ("Index (mean 100)", _then(number, (levels[n] for levels in index))),
            ("Model: access", _then(figure, (row[when] for when in WHEN))),
            ("Model: change", change(row["change"])),
            ("Model: nearest, min", _then(number, nearest, 1)),
            (f"Model: nearest {NEAREST}, min", _then(number, several, 1)),
        ]
        facts += in_the_model if is_model else in_the_model[:1]
        places.append(
            {
                "name": row["place"],
                "path": paths[n],
                "fill": {view: colours[n] for view, colours in fills.items()},
                "facts": facts,
                "worst": bool(worst[n]),
                "causes": causes[row["community"]],
            }
        )
    return places, legends


def _service_facts(outcome: Outcome, line: int) -> list[tuple[str, str]]:
    headways = _then(number, (minutes[line] for minutes in outcome.headways), 1)
    if isinstance(outcome, FleetOutcome):
        vehicles = _then(number, (fleet[line] for fleet in outcome.fleets))
        return [("Vehicles", vehicles), ("Headway, min", headways)]
    assert isinstance(outcome, TimetableOutcome)
    route = outcome.routes_by_line.iloc[line]
    return [
        ("Trips", _then(number, route.filter(like="trips"))),
        ("Vehicles at its peak", _then(number, route.filter(like="peak_vehicles"))),
        ("Mean headway 07:00-19:00, min", headways),
    ]


def _only_retimed(outcome: Outcome) -> set[int]:
    routes = outcome.weekday.routes if isinstance(outcome, TimetableOutcome) else []
    return {route.picture.line for route in routes if route.trend == "retimed"}


def _routes(outcome: Outcome, shapes: Shapes) -> list[dict]:
    express = outcome.network.is_express
    shown = np.flatnonzero((outcome.network.fleet > 0) | (outcome.service_change > 0))
    widths = line_widths(outcome.service_change)
    retimed = _only_retimed(outcome)
    routes = []
    estimated = " (estimated)" * outcome.riders_are_estimated
    for line, path in zip(shown.tolist(), outlines(shapes.routes[shown]), strict=True):
        row = outcome.lines.iloc[line]
        kind = ("loss", "same", "gain")[int(np.sign(outcome.service_change[line])) + 1]
        if express[line]:
            kind = "express"
        elif line in retimed:
            kind = "retimed"
        routes.append(
            {
                "line": row["line"],
                "name": row["name"],
                "path": path,
                "kind": kind,
                "width": round(1.2 * widths[line], 1),
                "facts": [
                    ("Hours in service", signed(row["vehicle_hours_change"], 1)),
                    *_service_facts(outcome, line),
                    (f"Boardings{estimated}", _then(number, row.filter(like="boardings"))),
                    (f"Peak load{estimated}", _then(share, row.filter(like="peak_load"))),
                ],
            }
        )
    return sorted(routes, key=lambda route: _KINDS_OF_ROUTE.index(route["kind"]))


def _point(place: Any, fact: str, value: str) -> dict[str, Any]:
    position = [round(place["y"]), round(place["x"])]
    return {"name": place["name"], "at": position, "facts": [(fact, value)]}


def _as_bytes(minutes: BeforeAfter[np.ndarray]) -> dict[str, str]:
    """A byte for each whole minute."""
    whole = minutes.each(lambda times: np.rint(times).clip(0, 255).astype(np.uint8))
    return whole.each(packed).named()


def _trips(trips: ResidentTrips, routed: RoutedFeeds) -> dict[str, Any]:
    """The times from each community, for the map that a click on it opens."""
    between = routed.days.each(lambda day: day.neighbours)
    longest = 30 * np.ceil(np.quantile(trips.minutes.initial, 0.98) / 30).clip(1)
    legends = {}
    for name, title, colours, low, high, show in (
        ("initial", "Minutes from here, today", style.LEVELS.reversed(), 0, longest, number),
        ("final", "Minutes from here, with the plan", style.LEVELS.reversed(), 0, longest, number),
        ("change", "Change in minutes from here", style.CHANGES.reversed(), -10, 10, signed),
    ):
        legends[name] = legend(title, colours, Normalize(low, high), show) | {
            "low": low,
            "high": high,
        }
    return {
        "communities": _as_bytes(between),
        "facilities": _as_bytes(trips.minutes),
        "legends": legends,
    }


def base_data(base: BaseMap) -> dict[str, Any]:
    """The base map for the page. With no streets it has no lines, since routes have layers."""
    return {
        "water": outlines(base.water),
        "lines": {kind: outlines(shapes) for kind, shapes in base.lines.items() if kind != ROUTES},
        "labels": [
            {"name": label.name, "at": [round(label.y), round(label.x)]} for label in base.labels
        ],
    }


def map_data(outcome: Outcome, shapes: Shapes, base: BaseMap) -> dict[str, Any]:
    """All that the interactive map draws and says."""
    communities, legends = _communities(outcome, shapes)
    facilities = outcome.network.facilities.to_dict("records")
    stops = outcome.network.stops
    runs = outcome.express.groupby("stop")["line"]
    return {
        "communities": communities,
        "noun": outcome.words.noun,
        "base": base_data(base),
        "legends": legends,
        "trips": outcome.trips and outcome.routed and _trips(outcome.trips, outcome.routed),
        "routes": _routes(outcome, shapes),
        "facilities": [_point(f, "Capacity", figure(f["capacity"])) for f in facilities],
        "stops": [_point(stops.loc[n], "Express stop of", ", ".join(names)) for n, names in runs],
    }
