"""A scenario's `report.html`, and its figures as files."""

from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from samp.config.values import DAY_MIN, clock
from samp.files import atomic, read_json
from samp.outputs.figures import charts, style
from samp.outputs.figures.shapes import Shapes
from samp.outputs.page.headway_grid import headway_tables
from samp.outputs.page.map_data import map_data
from samp.outputs.page.pages import data_url, write_page
from samp.outputs.page.plan_dates import date_spans
from samp.outputs.page.wording import answer, headline, held_back, nearest_ones
from samp.outputs.plan.outcome import NEAREST, Outcome
from samp.outputs.plan.title_vi import CAVEAT
from samp.outputs.tables.rider_fit import FIT, rider_tables

_MOST_RIDER_ROWS = 200


def _draw(outcome: Outcome, shapes: Shapes | None, nearest: str, folder: Path) -> dict[str, str]:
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
        if shapes:
            drawn["access"] = charts.access_maps(outcome, shapes)
            drawn["routes"] = charts.route_map(outcome, shapes)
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


def write_report(
    outcome: Outcome,
    folder: Path,
    description: str = "",
    noun: str = "clinics",
    curves: Path | None = None,
    robustness: Path | None = None,
) -> None:
    network = outcome.network
    fleets = outcome.fleets
    communities = outcome.communities
    shapes = Shapes(network) if Shapes.exist(network) else None
    notes = network.info.notes + outcome.record["notes"]
    nearest = nearest_ones(len(network.facilities), noun)
    timed = None
    if outcome.check:
        span = outcome.check.hours.span
        timed = {"hours": f"{clock(span.start)} to {clock(span.stop)}", "nearest": nearest}
    periods = outcome.trips["periods"] if outcome.trips else {}
    write_page(
        folder / "report.html",
        "report.html",
        summary=outcome.summary,
        description=description,
        headline=headline(outcome.summary, nearest),
        answer=answer(outcome, nearest),
        timed=timed,
        held_back=held_back(outcome.summary) if outcome.trips else None,
        plan={
            name: _rows(outcome.tables[name])
            for name in ("changes", "who_pays", "routes")
            if name in outcome.tables
        },
        dates=date_spans(outcome.routed.dates)
        if outcome.routed and outcome.routed.dates is not None
        else [],
        periods={
            name: "-".join(clock(m % DAY_MIN) for m in span) for name, span in periods.items()
        },
        headways=headway_tables(outcome.periods, list(periods)) if periods else {},
        charts=_draw(outcome, shapes, nearest, folder / "maps"),
        map=shapes and map_data(outcome, shapes),
        has_outlines=shapes and shapes.has_outlines,
        leaflet=shapes and leaflet(),
        changes=_rows(
            fleets.assign(size=outcome.direction)
            .query("size != 0")
            .sort_values("size", ascending=False, kind="stable")
        ),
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
