"""Modelled riders beside counted ones."""

import numpy as np
import pandas as pd

from samp.city.network import Network
from samp.errors import some
from samp.frequency.model.fitting import Targets, misfit
from samp.notes import Notes

FIT = "fit of the riders"  # the source of the note that says how good it is
_POOR_FIT = 0.35
_POOR_TOTAL = 0.03
_COUNTS = ["counted_boardings", "modelled_boardings"]


def rider_tables(network: Network) -> dict[str, pd.DataFrame]:
    """The modelled riders beside the counted ones, or None if the trips were not fitted.

    The tables are by route and by stop, with the largest differences first.
    """
    if "modelled_boardings" not in network.lines:
        return {}
    lines = network.lines.assign(route=network.route_names)[~network.is_express]
    routes = lines[["line", "route", *_COUNTS, "stop_boardings", "peak_load"]]
    stops = network.stops.reset_index(names="stop")[["stop", "name", *_COUNTS]]

    def ordered(table: pd.DataFrame, expected: pd.Series) -> pd.DataFrame:
        table = table.assign(difference=table["modelled_boardings"] - expected).round(2)
        return table.sort_values("difference", key=abs, ascending=False, kind="stable")

    return {
        "riders_by_route": ordered(
            routes, routes["counted_boardings"].fillna(routes["stop_boardings"])
        ),
        "riders_by_stop": ordered(stops, stops["counted_boardings"]),
    }


def note_fit(network: Network, targets: Targets, notes: Notes) -> None:
    """Note how closely the trips fit the counts, and warn of lines that they overfill."""
    lines = network.lines
    modelled = network.lines["modelled_boardings"].to_numpy()
    shares = ", against its share of its stops' counts," * bool(
        lines["counted_boardings"].isna().all()
    )
    compared = {
        "by stop": (targets.counts.boardings, network.stops["modelled_boardings"].to_numpy()),
        f"by route{shares}": (targets.counts.by_line, modelled),
    }
    errors = {by: misfit(*pair) for by, pair in compared.items() if not np.isnan(pair[0]).all()}
    text = (
        f"{network.od['trips'].sum():,.0f} trips make {modelled[targets.in_total].sum():,.0f} "
        f"boardings, against {targets.total:,.0f} counted"
    )
    text += "".join(f"; {by} the error is {error:.0%} of the count" for by, error in errors.items())
    off_total = abs(1 / targets.shortfall(modelled) - 1) > _POOR_TOTAL
    if off_total or max(errors.values(), default=0) > _POOR_FIT:
        notes.label(
            FIT,
            f"The modelled riders fit the counts poorly: {text}. So riders' time is only rough.",
        )
    else:
        notes.read(FIT, f"{text}.")
    if not targets.in_total.all():
        notes.warn(
            "ridership",
            f"no riders were counted on line {some(network.route_names[~targets.in_total])}, so "
            "there was nothing to fit those to. Add their counts, or demand.total_boardings.",
        )
    if (crowded := lines["peak_load"] > 1).any():
        notes.of_frequency_model(
            "warning",
            "demand",
            f"line {some(network.route_names[crowded])} is over capacity on its fullest stretch, "
            "averaged over its hours. Check lines.capacity, and that the counts and the timetable "
            "are of one time.",
        )
