"""What the report's interactive map draws and says."""

from typing import Any

import numpy as np
import shapely
from matplotlib.colors import to_hex

from samp.outputs import style
from samp.outputs.figures import access_index, line_widths
from samp.outputs.outcome import NEAREST, WHEN, Outcome
from samp.outputs.shapes import Shapes, rings
from samp.outputs.wording import change, figure, number, share, signed

_DETAIL_M = 10
_MOST_POINTS = 150_000


def _paths(shapes: np.ndarray) -> list[list]:
    """North first, as Leaflet wants it, and no finer than the page can afford."""
    detail = _DETAIL_M
    while (
        shapely.get_num_coordinates(simple := shapely.simplify(shapes, detail)).sum() > _MOST_POINTS
        and detail < 300
    ):
        detail *= 2
    return [
        [ring[:, ::-1].round().astype(int).tolist() for ring in rings(shape)] for shape in simple
    ]


def _then(before: str, after: str) -> str:
    return f"{before} \u2192 {after}"


def _communities(outcome: Outcome, shapes: Shapes) -> tuple[list[dict], dict[str, Any]]:
    table, index = outcome.communities, access_index(outcome)
    levels, changes = (
        style.level_scale(*index.values()),
        style.change_scale(table["change"].to_numpy()),
    )
    lines, causes = (
        outcome.fleets.set_index("line"),
        dict(list(outcome.causes.groupby("community"))),
    )
    places = []
    for n, (row, path) in enumerate(
        zip(table.to_dict("records"), _paths(shapes.communities), strict=True)
    ):
        facts = [
            ("People", number(row["population"])),
            ("Access", _then(*(figure(row[when]) for when in WHEN))),
            ("Index (average 100)", _then(*(number(index[when][n]) for when in WHEN))),
            ("Change", change(row["change"])),
            (
                "Nearest facility, min",
                _then(*(number(row[f"nearest_{when}_min"], 1) for when in WHEN)),
            ),
            (
                f"Nearest {NEAREST}, min",
                _then(*(number(row[f"nearest{NEAREST}_{when}_min"], 1) for when in WHEN)),
            ),
        ]
        own = causes[row["community"]].itertuples() if row["community"] in causes else ()
        fill = {when: to_hex(style.LEVELS(levels(index[when][n]))) for when in WHEN}
        fill["change"] = to_hex(style.CHANGES(changes(np.nan_to_num(row["change"], nan=1e9))))
        places.append({
            "name": row["name"], "path": path, "fill": fill, "facts": facts, "worst": row["lowest_initial"],
            "causes": [
                (f"{lines['name'][c.line]} ({signed(lines['change'][c.line])})", change(c.effect)) for c in own
            ],
        })  # fmt: skip

    def legend(title: str, colours: Any, ticks: list[str]) -> dict[str, Any]:
        return {
            "title": title,
            "colours": [*map(to_hex, colours(np.linspace(0, 1, 9)))],
            "ticks": ticks,
        }

    level = legend(
        "Access (today's average = 100)", style.LEVELS, [*map(number, levels.inverse([0, 0.5, 1]))]
    )
    moved = legend("Change in access", style.CHANGES, [*map(change, changes.inverse([0, 0.5, 1]))])
    return places, {"initial": level, "final": level, "change": moved}


def _routes(outcome: Outcome, shapes: Shapes) -> list[dict]:
    fleets, express = outcome.fleets, outcome.network.is_express
    shown = np.flatnonzero(fleets["initial"] + fleets["fleet"])
    widths, routes = line_widths(fleets["change"].to_numpy()), []
    estimated = " (estimated)" * outcome.estimated
    for line, path in zip(shown, _paths(shapes.routes[shown]), strict=True):
        row = fleets.iloc[line]
        kind = "express" if express[line] else ("loss", "same", "gain")[np.sign(row["change"]) + 1]
        routes.append({
            "line": row["line"], "name": row["name"], "path": path, "kind": kind,
            "width": round(1.2 * widths[line], 1),
            "facts": [
                ("Vehicles", _then(number(row["initial"]), number(row["fleet"]))),
                ("Headway, min", _then(number(row["headway_initial_min"], 1), number(row["headway_min"], 1))),
                (f"Boardings{estimated}", _then(number(row["boardings_initial"]), number(row["boardings"]))),
                (f"Peak load{estimated}", _then(share(row["peak_load_initial"]), share(row["peak_load"]))),
            ],
        })  # fmt: skip
    return sorted(
        routes, key=lambda route: ["same", "loss", "gain", "express"].index(route["kind"])
    )


def map_data(outcome: Outcome, shapes: Shapes) -> dict[str, Any]:
    communities, legends = _communities(outcome, shapes)
    stops = outcome.network.stops
    return {
        "communities": communities,
        "legends": legends,
        "routes": _routes(outcome, shapes),
        "facilities": [
            {"name": f.name, "at": [round(f.y), round(f.x)], "facts": [("Capacity", figure(f.capacity))]}
            for f in outcome.network.facilities.itertuples()
        ],
        "stops": [
            {
                "name": stops["name"][stop], "at": [round(stops["y"][stop]), round(stops["x"][stop])],
                "facts": [("Express stop of", ", ".join(lines))],
            }
            for stop, lines in outcome.express.groupby("stop")["line"]
        ],
    }  # fmt: skip
