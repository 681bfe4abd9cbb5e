"""A scenario's `report.html`, and its figures as files."""

from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from samp.config.values import DAY_MIN, clock
from samp.files import atomic, read_json
from samp.outputs.figures import charts, style
from samp.outputs.figures.base_map import BaseMap, base_map
from samp.outputs.figures.shapes import Shapes
from samp.outputs.page import decision
from samp.outputs.page.cards import cards_of, in_order_of_weight, overview_of
from samp.outputs.page.finder import finder_entries
from samp.outputs.page.headway_grid import headway_tables
from samp.outputs.page.map_data import map_data
from samp.outputs.page.pages import data_url, write_page
from samp.outputs.page.plan_dates import date_spans
from samp.outputs.page.static_maps import base_paths
from samp.outputs.page.wording import answer, headline, nearest_ones
from samp.outputs.plan.outcome import NEAREST, Outcome
from samp.outputs.plan.title_vi import CAVEAT
from samp.outputs.tables.rider_fit import FIT, rider_tables

_MOST_RIDER_ROWS = 200


def _draw(
    outcome: Outcome, ground: tuple[Shapes, BaseMap] | None, nearest: str, folder: Path
) -> dict[str, str]:
    """Writes every figure, and returns the charts that the page embeds."""
    with style.styled(), atomic(folder) as scratch:
        scratch.mkdir()
        drawn = {"ranked_access": charts.ranked_access(outcome)}
        if outcome.record["history"]:
            drawn["progress"] = charts.progress(outcome)
        if len(hours := outcome.tables.get("hours", ())):
            drawn["by_hour"] = charts.by_hour(hours, nearest)
        embedded = {name: data_url(style.as_svg(chart), "svg+xml") for name, chart in drawn.items()}
        drawn["fleets"] = charts.fleet_bars(outcome)
        if ground:
            drawn["access"] = charts.access_maps(outcome, ground[0])
            drawn["routes"] = charts.route_map(outcome, *ground)
        for name, figure in drawn.items():
            style.save(figure, scratch / f"{name}.png", outcome.record["labels"])
    return embedded


def _extra(folder: Path | None) -> dict[str, Any] | None:
    if folder is None:
        return None
    pictures = {path.stem: data_url(path.read_bytes(), "svg+xml") for path in folder.glob("*.svg")}
    return read_json(folder / "summary.json") | {"charts": pictures}


def leaflet() -> dict[str, str]:
    folder = files("xstatic.pkg.leaflet") / "data"
    texts = {kind: (folder / f"leaflet.{kind}").read_text("utf-8") for kind in ("js", "css")}
    return texts | {"js": texts["js"].partition("//# sourceMappingURL")[0]}


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _for_a_board(outcome: Outcome, shapes: Shapes, base: BaseMap, nearest: str) -> dict[str, Any]:
    """What only the report of a plan on the timetable has."""
    assert outcome.trips and outcome.routed and outcome.check
    summary = outcome.summary
    tables = outcome.tables
    rows = _rows(tables["changes"])
    periods = outcome.trips["periods"]
    places = dict(zip(outcome.communities["community"], outcome.places, strict=True))
    pays = tables["who_pays"]
    pays = pays.assign(name=pays["name"].where(pays["by"] == "route", pays["id"].map(places)))
    dates = outcome.routed.dates
    worst_place = outcome.places[outcome.check.saved_each_way.argmin()]
    neighbourhoods = outcome.communities.assign(saved=outcome.minutes_saved)
    return {
        "proposal": decision.proposal(rows),
        "answer": decision.decision(summary, rows, nearest, worst_place),
        "way": decision.way_in_words(summary),
        "held_back": decision.held_back(summary),
        "groups_that_lose": decision.groups_that_lose(summary),
        "findable": finder_entries(outcome, rows, nearest),
        "anchors": _rows(tables["anchors"]),
        "how_sure": decision.how_sure(summary),
        "worst_served_after": decision.worst_served_after(summary),
        "limit_in_words": decision.limit_in_words,
        "rows": [rows[number] for number in in_order_of_weight(rows)],
        "cards": cards_of(outcome, rows, shapes, base),
        "base": base_paths(base),
        "overview": overview_of(outcome, shapes, base),
        "neighbourhoods": _rows(
            neighbourhoods.sort_values("saved", ascending=False, kind="stable")
        ),
        "who_pays": _rows(pays),
        "routes": _rows(tables["routes"]),
        "new_stops": _rows(tables["new_stops"]) if "new_stops" in tables else [],
        "dates": [] if dates is None else date_spans(dates),
        "periods": {
            name: "-".join(clock(m % DAY_MIN) for m in span) for name, span in periods.items()
        },
        "headways": headway_tables(outcome.periods, list(periods)),
    }


def _of_fleets(outcome: Outcome, nearest: str) -> dict[str, Any]:
    """What only the report of a plan of the frequency model has."""
    changed = outcome.fleets.query("change != 0").sort_values(
        "change", ascending=False, kind="stable"
    )
    return {"answer": answer(outcome, nearest), "periods": {}, "changes": _rows(changed)}


def write_report(
    outcome: Outcome,
    folder: Path,
    description: str = "",
    noun: str = "clinics",
    curves: Path | None = None,
    robustness: Path | None = None,
) -> None:
    network = outcome.network
    communities = outcome.communities
    shapes = Shapes(network) if Shapes.exist(network) else None
    ground = None
    if shapes:
        ground = shapes, base_map(shapes, outcome.landmarks, shapes.routes[network.fleet > 0])
    notes = network.info.notes + outcome.record["notes"]
    nearest = nearest_ones(len(network.facilities), noun)
    timed = None
    if outcome.check:
        span = outcome.check.hours.span
        timed = {"hours": f"{clock(span.start)} to {clock(span.stop)}", "nearest": nearest}
    own = (
        _for_a_board(outcome, *ground, nearest)
        if outcome.trips and ground
        else _of_fleets(outcome, nearest)
    )
    write_page(
        folder / "report.html",
        "plan_report.html" if outcome.trips else "fleet_report.html",
        **own,
        summary=outcome.summary,
        description=description,
        headline=headline(outcome.summary, nearest),
        timed=timed,
        charts=_draw(outcome, ground, nearest, folder / "maps"),
        map=ground and map_data(outcome, *ground),
        has_outlines=shapes and shapes.has_outlines,
        leaflet=shapes and leaflet(),
        lowest=_rows(
            communities[communities["lowest_initial"] | communities["lowest_final"]].sort_values(
                "initial"
            )
        ),
        groups=_rows(outcome.equity),
        title_vi={name: _rows(table) for name, table in outcome.title_vi.items()},
        title_vi_caveat=CAVEAT,
        nearest=NEAREST,
        curves=_extra(curves),
        robustness=_extra(robustness),
        riders={
            name: _rows(table[:_MOST_RIDER_ROWS]) for name, table in rider_tables(network).items()
        },
        fit=next((note["text"] for note in notes if note["source"] == FIT), None),
        info=network.info,
        notes=sorted(
            (n for n in notes if n["level"] != "label"), key=lambda n: n["level"] != "warning"
        ),
        settings=yaml.safe_dump(outcome.record["settings"], sort_keys=False, allow_unicode=True),
    )
