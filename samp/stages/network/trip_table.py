"""The trips between stops, from whatever counts there are."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from samp.city.building.counted import Tables, by_hour, on_network, presence
from samp.city.building.demand import (
    PLAUSIBLE_MIN,
    USUAL_LENGTH,
    TripGuess,
    TripLengths,
    from_boardings,
    from_matrix,
    listed,
)
from samp.city.network import Network
from samp.compute.threads import Threads
from samp.config.network_settings import Demand
from samp.config.solving import Model
from samp.frequency.model.fitting import Fitter, Targets, targets_of
from samp.frequency.model.travel import TravelTimes
from samp.notes import Notes
from samp.outputs.tables.rider_fit import note_fit

# Mean trip times to try, as shares of the mean time between two boardings' stops.
_TRIP_LENGTHS = (0.25, 0.35, 0.45, 0.6, 0.75, 0.9)


@dataclass(frozen=True)
class TripTable:
    """The trips, and columns for the network's lines and stops."""

    od: pd.DataFrame
    line_riders: pd.DataFrame
    stop_riders: pd.DataFrame


def with_riders(network: Network, riders: TripTable) -> Network:
    """The network with its trips, and with the riders of its lines and stops."""
    lines = network.lines.join(riders.line_riders)
    if "presence" in lines:  # an express run is there when its line is
        presence = lines["presence"].to_numpy()
        lines["presence"] = np.where(network.is_express, presence[lines["parent"]], presence)
    return network.replaced(od=riders.od, lines=lines, stops=network.stops.join(riders.stop_riders))


def _without_waiting(
    network: Network, threads: Threads, origins: np.ndarray, targets: np.ndarray
) -> np.ndarray:
    travel = TravelTimes(network, origins, targets, Model(), threads)
    return travel.times(np.full(len(network.lines), 1e9))


def _share_in_window(network: Network, settings: Demand, notes: Notes) -> float:
    if not network.info.window or settings.counts_cover == "window":
        return 1.0
    share = network.info.window_share or 0.0
    notes.assume(
        "demand.counts_cover", f"the window has {share:.0%} of the day's service and riders."
    )
    return share


def _fitted(
    network: Network,
    gravity: TripGuess,
    targets: Targets,
    settings: Demand,
    notes: Notes,
    threads: Threads,
) -> TripTable:
    fitter = Fitter(network.replaced(od=gravity.pairs.assign(trips=1.0)), targets, threads)
    guess = partial(gravity.trips, deviation=settings.sd_trip_min)
    mean = settings.mean_trip_min
    usual = USUAL_LENGTH * gravity.mean_minutes
    with threads.serial_blas():
        if mean is None and not np.isnan(targets.counts.by_line).all():
            shortest = (
                min(PLAUSIBLE_MIN, _TRIP_LENGTHS[-1] * gravity.mean_minutes)
                if settings.hold_lengths
                else 0
            )
            options = dict.fromkeys(
                max(share * gravity.mean_minutes, shortest) for share in _TRIP_LENGTHS
            )
            mean = fitter.likeliest(options, guess)
            notes.assume("demand.mean_trip_min", f"{mean:.1f}, which fits the counts best.")
        mean = mean or usual
        lengths = (
            TripLengths(gravity.minutes.ravel(), mean, settings.sd_trip_min)
            if settings.hold_lengths
            else None
        )
        trips = fitter.fit(guess(mean), lengths=lengths)
        notes.read(
            "demand",
            f"the mean trip takes {np.average(gravity.minutes.ravel(), weights=trips):.1f} min, "
            "waiting aside.",
        )
        trips, flows = fitter.with_crowding(trips)
        at_stops = fitter.counts(trips).boardings
    return TripTable(
        listed(gravity.pairs, trips, settings.whole_trips, notes),
        pd.DataFrame({"modelled_boardings": flows.boardings, "peak_load": flows.peak_load}),
        pd.DataFrame({"modelled_boardings": at_stops}),
    )


def find_riders(
    network: Network,
    timetable: Tables,
    cluster: np.ndarray,
    counts: Tables,
    settings: Demand,
    notes: Notes,
    threads: Threads,
) -> TripTable:
    """Work out the trips between stops, from whatever counts there are.

    With no counts by stop, the network needs its communities, in its own plane.
    """
    stated = settings.total_boardings
    hourly = by_hour(counts, cluster, len(network.stops))
    scale = _share_in_window(network, settings, notes) if counts or stated else 1.0
    lines = pd.DataFrame(index=network.lines.index)
    if settings.fit:
        lines["presence"] = presence(timetable, network.lines, hourly)
    if (trips := counts.get("trips")) is not None:
        ends = {end: cluster[trips[end]] for end in ("origin", "destination")}
        trips = trips.assign(**ends, trips=scale * trips["trips"])
        return TripTable(from_matrix(network, trips, settings, notes), lines, hourly)

    timed = network.replaced(lines=network.lines.join(lines))
    counted = on_network(network, timetable, cluster, counts, scale)
    boardings = counted.boardings if "boardings" in counts else None
    minutes = partial(_without_waiting, network, threads)
    if not (settings.fit and (counts or stated)):
        if stated or "routes" in counts:
            notes.warn("demand.fit", "is off, so counts by route and totals are not used.")
        return TripTable(
            from_boardings(network, boardings, minutes, settings, notes), lines, hourly
        )

    if boardings is None:
        notes.label("demand", "Boardings by stop are estimated; only their totals were counted.")
    gravity = TripGuess(network, boardings, counted.alightings, minutes, settings.zones, notes)
    targets = targets_of(counted, stated and scale * stated, network)
    found = _fitted(timed, gravity, targets, settings, notes, threads)
    lines = lines.assign(counted_boardings=counted.by_line, stop_boardings=counted.from_stops)
    stops = hourly.assign(counted_boardings=counted.boardings)
    riders = TripTable(found.od, lines.join(found.line_riders), stops.join(found.stop_riders))
    note_fit(with_riders(network, riders), targets, notes)
    return riders
