"""A scenario's `report.html`, and its figures as files."""

from importlib.resources import files
from pathlib import Path
from typing import Any

import yaml

from samp.city.access.destination import NEAREST
from samp.config.values import DAY_MIN, clock
from samp.files import atomic, read_json
from samp.notes import shown_notes
from samp.outputs.destination_words import WAYS
from samp.outputs.figures import charts, style
from samp.outputs.figures.base_map import BaseMap, base_map
from samp.outputs.figures.shapes import Shapes
from samp.outputs.page import budget_words, decision
from samp.outputs.page.cards import cards_of, overview_of, weightiest_routes
from samp.outputs.page.finder import finder_entries
from samp.outputs.page.fleet_answer import answer, hours_of
from samp.outputs.page.headline import headline_of
from samp.outputs.page.headway_grid import headway_tables
from samp.outputs.page.limit_words import limit_in_words, with_known_place
from samp.outputs.page.map_data import map_data
from samp.outputs.page.pages import data_url, write_page
from samp.outputs.page.plan_dates import date_spans
from samp.outputs.page.proposal import size_of
from samp.outputs.page.static_maps import base_paths
from samp.outputs.page.title_vi_words import title_vi_section
from samp.outputs.plan.fleet_outcome import FleetOutcome
from samp.outputs.plan.outcome import Outcome
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.outputs.tables.rider_fit import FIT, rider_tables
from samp.planner.cut_merit import SLOWED_MIN
from samp.tables import plain_rows
from samp.timetable.stops.ridership import COVERAGE_AN_HOUR, ELASTICITIES

_MOST_RIDER_ROWS = 200
_PRINTED_GAINS = 6
_PRINTED_LOSSES = 4


def _draw(
    outcome: Outcome, geography: tuple[Shapes, BaseMap] | None, nearest: str, folder: Path
) -> dict[str, str]:
    """Writes every figure, and returns the charts that the page embeds."""
    with style.styled(), atomic(folder) as scratch:
        scratch.mkdir()
        drawn = {"ranked_access": charts.ranked_access(outcome)}
        if outcome.result.history:
            drawn["progress"] = charts.progress(outcome)
        if (hours := outcome.by_hour) is not None and len(hours):
            drawn["by_hour"] = charts.by_hour(hours, nearest)
        embedded = {name: data_url(style.as_svg(chart), "svg+xml") for name, chart in drawn.items()}
        drawn["fleets"] = charts.fleet_bars(outcome)
        if geography:
            drawn["access"] = charts.access_maps(outcome, geography[0])
            drawn["routes"] = charts.route_map(outcome, *geography)
        for name, figure in drawn.items():
            style.save(figure, scratch / f"{name}.png", outcome.result.labels)
    return embedded


def _extra(folder: Path | None) -> dict[str, Any] | None:
    if folder is None:
        return None
    pictures = {path.stem: data_url(path.read_bytes(), "svg+xml") for path in folder.glob("*.svg")}
    return read_json(folder / "summary.json") | {"charts": pictures}


def leaflet() -> dict[str, str]:
    """The text of Leaflet's script and style sheet, for a page to hold."""
    folder = files("xstatic.pkg.leaflet") / "data"
    texts = {kind: (folder / f"leaflet.{kind}").read_text("utf-8") for kind in ("js", "css")}
    return texts | {"js": texts["js"].partition("//# sourceMappingURL")[0]}


def _neighbourhoods(outcome: TimetableOutcome) -> list[dict[str, Any]]:
    """With the largest savings first. A memo has room only for those that gain or lose most."""
    table = outcome.communities.assign(saved=outcome.minutes_saved)
    extremes = [table["saved"].nlargest(_PRINTED_GAINS)]
    for column in ("saved", "change"):
        extremes.append(table[column][table[column] < 0].nsmallest(_PRINTED_LOSSES))
    table["is_printed"] = table.index.isin([row for part in extremes for row in part.index])
    return plain_rows(table.sort_values("saved", ascending=False, kind="stable"))


def _for_a_board(
    outcome: TimetableOutcome, shapes: Shapes, base: BaseMap, nearest: str
) -> dict[str, Any]:
    """What only the report of a plan on the timetable has."""
    result = outcome.result
    places = dict(zip(outcome.communities["community"], outcome.places, strict=True))
    pays = outcome.riders_affected
    pays = pays.assign(name=pays["name"].where(pays["by"] == "route", pays["id"].map(places)))
    dates = outcome.routed.dates
    cards = cards_of(outcome, shapes, base)
    return {
        "proposal": size_of(outcome.changes),
        "answer": decision.decision(outcome),
        "way": WAYS[outcome.journey],
        "held_back": decision.held_back(outcome.gain, result.eased or []),
        "gave_way": decision.gave_way(result),
        "ranking": plain_rows(outcome.ranking),
        "how_it_is_costed": budget_words.how_it_is_costed(result),
        "currency": result.settings.limits.currency,
        "elasticities": ELASTICITIES,
        "coverage_an_hour": COVERAGE_AN_HOUR,
        "slowed_min": SLOWED_MIN,
        "groups_that_lose": decision.groups_that_lose(outcome),
        "findable": finder_entries(outcome, nearest),
        "anchors": plain_rows(outcome.anchors),
        "how_sure": decision.how_sure(outcome),
        "worst_served_after": decision.worst_served_after(outcome),
        "rows": [route.figures for route in weightiest_routes(outcome)],
        "cards": cards,
        "base": base_paths(base),
        "overview": overview_of(outcome, cards, shapes, base),
        "neighbourhoods": _neighbourhoods(outcome),
        "pays": outcome.weekday.who_pays,
        "who_pays": plain_rows(pays),
        "routes": plain_rows(outcome.routed.routes),
        "new_stops": plain_rows(outcome.new_stops),
        "dates": [] if dates is None else date_spans(dates),
        "periods": {
            name: "-".join(clock(minute % DAY_MIN) for minute in span)
            for name, span in result.periods.items()
        },
        "headways": headway_tables(outcome.periods, result.periods),
    }


def _of_fleets(outcome: FleetOutcome, nearest: str) -> dict[str, Any]:
    """What only the report of a plan of the frequency model has."""
    before, after = outcome.fleets
    lines = outcome.lines.assign(initial=before, fleet=after, change=after - before)
    changed = lines.query("change != 0").sort_values("change", ascending=False, kind="stable")
    return {
        "answer": answer(outcome, nearest),
        "hours": hours_of(outcome),
        "periods": {},
        "changes": plain_rows(changed),
    }


def write_report(
    outcome: Outcome,
    folder: Path,
    description: str = "",
    curves: Path | None = None,
    robustness: Path | None = None,
    has_index: bool = False,
) -> None:
    """Write a scenario's report, and its figures as files. A study's index lies one folder up."""
    network = outcome.network
    communities = outcome.communities
    shapes = Shapes(network) if Shapes.exist(network) else None
    geography = None
    if shapes:
        geography = shapes, base_map(shapes, outcome.landmarks, shapes.routes[network.fleet > 0])
    notes = outcome.notes
    nearest = outcome.words.nearest
    timed = None
    if outcome.routed:
        span = outcome.routed.hours.span
        timed = {"hours": f"{clock(span.start)} to {clock(span.stop)}", "nearest": nearest}
    if isinstance(outcome, FleetOutcome):
        template = "fleet_report.html"
        parts = _of_fleets(outcome, nearest)
    else:
        assert isinstance(outcome, TimetableOutcome) and geography
        template = "plan_report.html"
        parts = _for_a_board(outcome, *geography, nearest)
    settings = outcome.result.settings.model_dump(mode="json")
    places = dict(zip(communities["name"], outcome.places, strict=True))
    write_page(
        folder / "report.html",
        template,
        **parts,
        outcome=outcome,
        result=outcome.result,
        description=description,
        has_index=has_index,
        limits=[with_known_place(found, places) for found in outcome.result.limits],
        limit_in_words=limit_in_words,
        headline=headline_of(outcome),
        words=outcome.words,
        destinations=[] if outcome.destinations is None else plain_rows(outcome.destinations),
        timed=timed,
        charts=_draw(outcome, geography, nearest, folder / "maps"),
        map=geography and map_data(outcome, *geography),
        has_outlines=shapes and shapes.has_outlines,
        leaflet=shapes and leaflet(),
        lowest=plain_rows(
            communities[communities["lowest_initial"] | communities["lowest_final"]].sort_values(
                "initial"
            )
        ),
        statistics=dict(zip(outcome.statistics.index, plain_rows(outcome.statistics), strict=True)),
        groups=plain_rows(outcome.equity),
        title_vi=title_vi_section(outcome.title_vi, outcome.result.settings.title_vi),
        nearest=NEAREST,
        curves=_extra(curves),
        robustness=_extra(robustness),
        riders={
            name: plain_rows(table[:_MOST_RIDER_ROWS])
            for name, table in rider_tables(network).items()
        },
        fit=next((note["text"] for note in notes if note["source"] == FIT), None),
        info=network.info,
        notes=shown_notes(notes),
        settings=yaml.safe_dump(settings, sort_keys=False, allow_unicode=True),
    )
