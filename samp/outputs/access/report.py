"""The page on today's access."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from samp.config.values import clock
from samp.diagnosis.today import Diagnosis
from samp.diagnosis.trip_parts import LONG_GAP_MIN, SHORT_TRIP_MIN
from samp.notes import cautions_in, shown_notes
from samp.outputs.access import charts, findings
from samp.outputs.access.maps import Colouring, access_colours, cause_colours, click_data
from samp.outputs.access.today import AccessToday
from samp.outputs.destination_words import DestinationWords
from samp.outputs.figures import style
from samp.outputs.figures.base_map import base_map
from samp.outputs.figures.shapes import Shapes
from samp.outputs.page.pages import data_url, write_page
from samp.outputs.page.static_maps import base_paths, dots, frame_of, outline_of, svg_path
from samp.tables import plain_rows

_MOST_PRIORITIES = 10  # rows for each set; the groups share them
_FEWEST_PRIORITIES = 3  # for each group
_MOST_DOTS = 400


@dataclass(frozen=True)
class SetSection:
    """What the page shows of one set of places."""

    words: DestinationWords
    hours: str
    in_brief: str
    access: Colouring
    causes: Colouring
    worst_served: str  # an SVG path
    places: list[tuple[int, int]]
    chart: str | None
    groups: list[dict[str, Any]]
    by_hour: list[dict[str, Any]]
    priorities: list[dict[str, Any]]


def _section(today: AccessToday, diagnosis: Diagnosis, shapes: Shapes) -> SetSection:
    words = today.words(diagnosis)
    places = diagnosis.network.facilities[["x", "y"]].to_numpy()
    by_hour = today.rows("hours", diagnosis)
    chart = None
    if len(by_hour):
        with style.styled():
            chart = data_url(
                style.as_svg(charts.by_hour(by_hour, words, diagnosis.hours)), "svg+xml"
            )
    each = max(_MOST_PRIORITIES // max(len(today.groups), 1), _FEWEST_PRIORITIES)
    return SetSection(
        words=words,
        hours=f"{clock(diagnosis.hours.start)} to {clock(diagnosis.hours.stop)}",
        in_brief=findings.in_brief(today, diagnosis),
        access=access_colours(diagnosis, today.population),
        causes=cause_colours(diagnosis, today.population),
        worst_served=outline_of(shapes.communities[diagnosis.worst_served > 0]),
        places=[] if words.within or len(places) > _MOST_DOTS else dots(places),
        chart=chart,
        groups=plain_rows(today.rows("groups", diagnosis)),
        by_hour=plain_rows(by_hour),
        priorities=plain_rows(
            today.rows("priorities", diagnosis).groupby("group", sort=False).head(each)
        ),
    )


def write_access_report(
    today: AccessToday, between: dict[range, np.ndarray], stand_in: np.ndarray, path: Path
) -> None:
    """Write the page. `between` and `stand_in` give the minutes from community to community."""
    network = today.network
    shapes = Shapes(network)
    base = base_map(shapes, today.landmarks, shapes.routes[~network.is_express])
    notes = network.info.notes
    write_page(
        path,
        "access_report.html",
        info=network.info,
        findings=findings.findings(today),
        cautions_of_data=cautions_in(notes),
        sets=[_section(today, diagnosis, shapes) for diagnosis in today.diagnoses],
        has_groups=bool(today.groups),
        causes=findings.CAUSES,
        areas=[svg_path([shape]) for shape in shapes.communities],
        has_outlines=shapes.has_outlines,
        base=base_paths(base),
        frame=frame_of(shapes.communities, base, 1.25, 62),
        clicks=click_data(today, between, stand_in),
        longest_trip_min=today.longest_trip_min,
        long_gap_min=LONG_GAP_MIN,
        short_trip_min=SHORT_TRIP_MIN,
        notes=shown_notes(notes),
    )
