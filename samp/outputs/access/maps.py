"""The maps of today's access, and what a click on a community shows."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import to_hex

from samp.city.access.worst_served import worst_served
from samp.compute.packing import packed
from samp.config.values import clock
from samp.diagnosis.causes import Cause
from samp.diagnosis.today import Diagnosis, TypicalTrip
from samp.diagnosis.trip_parts import SHORT_TRIP_MIN
from samp.outputs.access.findings import CAUSES, figure_of
from samp.outputs.access.today import AccessToday
from samp.outputs.figures import style
from samp.outputs.page.wording import amount, number, small_share

BANDS_MIN = (15, 30, 45, 60)
_BAND_COLOURS = ("#0d4a82", "#3f88c5", "#8fbbd9", "#d3e5f3")
_PALE = "#f1f3f5"
_BREAKS = (0.1, 0.25, 0.5, 0.75)  # shares of the residents, from the worst served up
# After Okabe and Ito, so that they hold up under colour blindness.
_CAUSE_COLOURS = {
    Cause.SPAN: "#c8540e",
    Cause.NO_STOP: "#cc79a7",
    Cause.WAITS: "#f0e442",
    Cause.CONNECTION: "#0072b2",
    Cause.FAR: "#66c5ab",
}
_WITH_A_CAUSE = 0.5  # of the residents


class Swatch(NamedTuple):
    """One colour of a map's key."""

    colour: str
    words: str


class Colouring(NamedTuple):
    """Each community's colour on one map, and the map's key."""

    fills: list[str]
    key: list[Swatch]


def access_colours(diagnosis: Diagnosis, population: np.ndarray) -> Colouring:
    """Up to five classes with round limits. The darkest is served worst."""
    is_count = bool(diagnosis.network.destination.within_min)
    values = diagnosis.figures["within_reach" if is_count else "minutes"].to_numpy()
    shares = np.array(_BREAKS) if is_count else 1 - np.array(_BREAKS)
    quantiles = np.quantile(values, shares, weights=population, method="inverted_cdf")
    breaks = np.unique([float(f"{value:.2g}") for value in quantiles])
    if is_count:  # to have none is a class of its own, at the least
        breaks = np.unique(np.where(breaks > 0, breaks, min(values[values > 0], default=1)))
    limits = [f"{limit:,.10g}" for limit in breaks]
    words = [
        f"Under {limits[0]}",
        *map("{} to {}".format, limits, limits[1:]),
        f"{limits[-1]} or more",
    ]
    depths = np.linspace(0, 1, len(words))[:: -1 if is_count else 1]
    key = [
        Swatch(to_hex(style.NEEDS(depth)), text) for depth, text in zip(depths, words, strict=True)
    ]
    return Colouring([key[n].colour for n in np.searchsorted(breaks, values, "right")], key)


def cause_colours(diagnosis: Diagnosis, population: np.ndarray) -> Colouring:
    """The main cause of each community in the half of the city that is served worse."""
    is_shown = worst_served(diagnosis.figures["access"].to_numpy(), population, _WITH_A_CAUSE) > 0
    fills = [
        _CAUSE_COLOURS[reason.cause] if shown else _PALE
        for reason, shown in zip(diagnosis.reasons, is_shown, strict=True)
    ]
    key = [Swatch(_CAUSE_COLOURS[cause], words.capitalize()) for cause, words in CAUSES.items()]
    return Colouring(fills, [*key, Swatch(_PALE, "Served better than most")])


def _trip(trip: TypicalTrip | None) -> dict[str, Any]:
    if trip is None:
        return {"about": "No trip can be made.", "steps": []}
    about = f"To {trip.place}, leaving at {clock(trip.minute)}: {number(trip.minutes)} minutes."
    return {"about": about, "steps": trip.steps}


def _details(today: AccessToday, diagnosis: Diagnosis) -> list[dict[str, Any]]:
    """By community: what the panel beside a map says of it."""
    words = today.words(diagnosis)
    capacity = diagnosis.network.facilities["capacity"].to_numpy()
    counted = capacity if words.within else np.ones(len(capacity))
    within = np.column_stack([(diagnosis.pair_minutes <= band) @ counted for band in BANDS_MIN])
    details = []
    for n, (_, row) in enumerate(today.rows("access", diagnosis).iterrows()):
        facts = [
            ("People", number(row["population"])),
            (words.measure, figure_of(row, words)),
            ("Trips that cannot be made", small_share(row["no_trip_share"])),
            ("Hours with no usable service", number(row["hours_without_service"], 1)),
        ]
        is_near = row["cause"] == Cause.FAR and row["trip_min"] <= SHORT_TRIP_MIN
        cause = "" if is_near else f"{CAUSES[row['cause']].capitalize()}. "
        details.append(
            {
                "facts": facts,
                "within": [*map(amount if words.within else number, within[n])],
                "why": cause + row["why"],
                "remedy": row["remedy"],
                "trip": _trip(diagnosis.typical[n]),
            }
        )
    return details


def click_data(
    today: AccessToday, between: dict[range, np.ndarray], stand_in: np.ndarray
) -> dict[str, Any]:
    """All that the page's script needs. The minutes `between` communities become a byte each."""
    spans = list(between)
    return {
        "names": today.places.tolist(),
        "people": today.population.round().tolist(),
        "stand_in": stand_in.tolist(),
        "bands": [
            {"minutes": minutes, "colour": colour}
            for minutes, colour in zip(BANDS_MIN, _BAND_COLOURS, strict=True)
        ],
        "beyond": _PALE,
        "minutes": [
            packed(np.ceil(minutes).clip(0, BANDS_MIN[-1] + 1).astype(np.uint8))
            for minutes in between.values()
        ],
        "sets": [
            {
                "noun": diagnosis.network.destination.noun.capitalize(),
                "span": spans.index(diagnosis.hours),
                "details": _details(today, diagnosis),
            }
            for diagnosis in today.diagnoses
        ],
    }
