"""Everyday trips between stops: the riders whom a plan must not slow down."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.spatial import KDTree
from scipy.special import gammaincinv

from samp.city.network import Network
from samp.config.network_settings import Demand
from samp.errors import SampError
from samp.notes import Notes
from samp.sizes import require_size

Minutes = Callable[[np.ndarray, np.ndarray], np.ndarray]  # between stops, without waiting
ESTIMATED = (
    "There is no ridership file and so nothing to fit the riders to: boardings are estimated from "
    "population and service. Every figure on riders, their time and crowding rests on that "
    "estimate."
)
USUAL_LENGTH = 0.6  # the mean trip time, against that between any two boardings' stops
PLAUSIBLE_MIN = 12.0  # no shorter mean is chosen, unless the city is too small for it
_BAND_SHARES = np.array([0.02, 0.08, 0.15, 0.25, 0.25, 0.15, 0.08, 0.02])
_MOST_GROWTH = 2.0
_DEVIATION = 0.45  # of the mean trip time
_FITTED = 1e-4
_MOST_SWEEPS = 300


def fit_margins(seed: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Scale a seed to row and column totals. Rows are exact wherever the seed allows a trip."""

    def ratio(wanted: np.ndarray, have: np.ndarray) -> np.ndarray:
        return np.divide(wanted, have, out=np.zeros(len(have)), where=have > 0)

    by_column = np.ones(len(columns))
    for _ in range(_MOST_SWEEPS):
        by_row = ratio(rows, seed @ by_column)
        arriving = by_row @ seed
        if abs(arriving * by_column - columns).sum() <= _FITTED * columns.sum():
            break
        # Margins that cannot be met would drive the factors to overflow.
        by_column = ratio(columns, arriving)
        by_column = np.maximum(by_column / (by_column.max() or 1), 1e-100)
    return ratio(rows, seed @ by_column)[:, None] * seed * by_column


def gamma_seed(minutes: np.ndarray, mean: float, deviation: float) -> np.ndarray:
    """The gamma density up to a factor; zero for a trip to the same stop, or with no path."""
    possible = np.isfinite(minutes) & (minutes > 0)
    scaled = np.where(possible, minutes / mean, 1)
    shape = (mean / deviation) ** 2
    return possible * np.exp(((shape - 1) * np.log(scaled) - shape * (scaled - 1)).clip(-40, 40))


def _zones(stops: pd.DataFrame, volume: np.ndarray, most: int, notes: Notes) -> np.ndarray:
    """For each stop, the stop that stands in for it as a destination."""
    used = np.flatnonzero(volume > 0)
    zone = np.arange(len(stops))
    if len(used) > most:
        from sklearn.cluster import KMeans
        from threadpoolctl import threadpool_limits

        with threadpool_limits(1):
            means = KMeans(most, n_init=1, random_state=0)
            label = means.fit_predict(
                stops[["x", "y"]].to_numpy()[used], sample_weight=volume[used]
            )
        zone[used] = used[pd.Series(volume[used]).groupby(label).transform("idxmax")]
        notes.assume(
            "demand.zones", f"trips to {len(used):,} stops end at the busiest in {most:,} zones."
        )
    return zone


def estimate_boardings(network: Network) -> np.ndarray:
    """Shares by stop: half follow the departures alone, half the residents who can walk to them."""
    lines = network.lines
    calls = network.calls
    communities = network.communities
    departures = (lines["fleet"] * lines["span_min"] / lines["circuit_min"]).to_numpy()
    service = np.bincount(
        calls["stop"], departures[calls["line"]] * calls["board"], len(network.stops)
    )
    served = np.flatnonzero(service)
    count = range(1, min(6, len(served)) + 1)
    tree = KDTree(network.stops[["x", "y"]].to_numpy()[served])
    metres, near = tree.query(communities[["x", "y"]], list(count), p=1)
    pull = service[served[near]] / (metres + 200) ** 2
    people = communities["population"].to_numpy()[:, None] * pull / pull.sum(axis=1, keepdims=True)
    residents = np.bincount(served[near].ravel(), people.ravel(), len(service))
    return (service / service.sum() + residents / residents.sum()) / 2


def _place_minutes(network: Network) -> float:
    """Of the flexible modes only: one all-day railway would swamp a bus network's."""
    lines = network.lines
    hops = network.hops
    places = (lines["seats"] * lines["fleet"] * lines["span_min"] / lines["circuit_min"]).to_numpy()
    places = places * network.is_flexible
    return float(places[hops["line"]] @ (hops["minutes"] * hops["share"]))


def listed(pairs: pd.DataFrame, trips: np.ndarray, whole: bool, notes: Notes) -> pd.DataFrame:
    """The pairs of an origin and a destination that have trips."""
    if whole:
        total = trips.sum()
        trips = np.rint(trips)
        notes.assume(
            "demand.whole_trips", f"rounding changes the trips by {trips.sum() / total - 1:+.1%}."
        )
    if not (used := trips > 0).any():
        raise SampError("demand: no trips are left. Check the ridership and demand.whole_trips.")
    notes.read("demand", f"{trips.sum():,.0f} trips between {used.sum():,} pairs of stops.")
    return pairs[used].astype(np.int32).assign(trips=trips[used]).reset_index(drop=True)


class TripGuess:
    """Trips from boardings to alightings, whose times follow a gamma distribution.

    Where alightings are not known, as many alight at a stop as board there.
    """

    def __init__(
        self,
        network: Network,
        boardings: np.ndarray | None,
        alightings: np.ndarray | None,
        minutes_between: Minutes,
        most_zones: int,
        notes: Notes,
    ) -> None:
        ons = estimate_boardings(network) if boardings is None else boardings
        offs = ons if alightings is None else np.where(np.isnan(alightings), ons, alightings)
        zone = _zones(network.stops, offs, most_zones, notes)
        origins = np.flatnonzero(ons > 0)
        targets = np.unique(zone[offs > 0])
        size = len(origins) * len(targets)
        require_size("demand", "stop-zone pairs", size, "Lower demand.zones or clusters.count")
        self.leaving = ons[origins]
        self.arriving = np.bincount(zone, offs)[targets]
        if alightings is not None:
            self.arriving *= self.leaving.sum() / self.arriving.sum()
        self._minutes = minutes_between(origins, targets)
        possible = np.isfinite(self._minutes) & (self._minutes > 0)
        if not possible.any():
            raise SampError(
                "demand: no two stops with boardings are connected. Check the ridership."
            )
        if (cut_off := ~possible.any(axis=1)).any():
            share = self.leaving[cut_off].sum() / self.leaving.sum()
            notes.warn(
                "demand",
                f"{cut_off.sum()} stops lead nowhere; their {share:.1%} of trips are dropped.",
            )
        self.minutes = np.where(possible, self._minutes, 0)
        weighed = (self.leaving @ part @ self.arriving for part in (self.minutes, possible))
        self.mean_minutes = float(np.divide(*weighed))
        self.pairs = pd.DataFrame(
            {
                "origin": np.repeat(origins, len(targets)),
                "destination": np.tile(targets, len(origins)),
            }
        )

    def trips(self, mean: float, deviation: float | None) -> np.ndarray:
        """The trips between stops, if their times have this mean and deviation."""
        seed = gamma_seed(self._minutes, mean, deviation or _DEVIATION * mean)
        return fit_margins(seed, self.leaving, self.arriving)


class TripLengths:
    """A gamma distribution of trip times, to which a fit holds the trips.

    Boardings at stops say nothing of how far people ride, and very short trips can match any.
    """

    def __init__(self, minutes: np.ndarray, mean: float, deviation: float | None) -> None:
        """`minutes` are by pair of stops."""
        shape = (mean / (deviation or _DEVIATION * mean)) ** 2
        edges = gammaincinv(shape, np.cumsum(_BAND_SHARES)[:-1]) * mean / shape
        self._band = np.searchsorted(edges, minutes).astype(np.int8)

    def rescaled(self, trips: np.ndarray) -> np.ndarray:
        """The same trips, scaled so that each band of trip times has its share."""
        now = np.bincount(self._band, trips, len(_BAND_SHARES))
        wanted = _BAND_SHARES * (now > 0)
        # A town may have few trips as long as the longest band's, and those are not to be swamped.
        factor = np.divide(
            wanted * now.sum() / wanted.sum(), now, out=np.ones(len(now)), where=now > 0
        )
        return trips * factor.clip(max=_MOST_GROWTH)[self._band]


def from_boardings(
    network: Network,
    counted: np.ndarray | None,
    minutes_between: Minutes,
    settings: Demand,
    notes: Notes,
) -> pd.DataFrame:
    """Estimate the trips with each boarding taken for a whole trip, as the paper does."""
    gravity = TripGuess(network, counted, None, minutes_between, settings.zones, notes)
    mean = settings.mean_trip_min or USUAL_LENGTH * gravity.mean_minutes
    deviation = settings.sd_trip_min or _DEVIATION * mean
    if not (settings.mean_trip_min and settings.sd_trip_min):
        notes.assume("demand.mean_trip_min", f"{mean:.1f}, with a deviation of {deviation:.1f}.")
    trips = gravity.trips(mean, deviation)
    arriving = gravity.arriving
    if (misfit := abs(trips.sum(axis=0) - arriving).sum() / arriving.sum() / 2) > 0.01:
        notes.warn("demand", f"{misfit:.0%} of trips end elsewhere than the boardings imply.")
    if counted is None:
        trips *= settings.occupancy * _place_minutes(network) / np.vdot(trips, gravity.minutes)
        notes.label("demand", ESTIMATED)
    else:
        notes.assume(
            "demand", "trips between stops are estimated from the boardings (gamma seed, IPF)."
        )
    return listed(gravity.pairs, trips.ravel(), settings.whole_trips, notes)


def from_matrix(
    network: Network, given: pd.DataFrame, settings: Demand, notes: Notes
) -> pd.DataFrame:
    """The trips of the user's own matrix, between the network's stops."""
    arriving = np.bincount(given["destination"], given["trips"], len(network.stops))
    given = given.assign(
        destination=_zones(network.stops, arriving, settings.zones, notes)[given["destination"]]
    )
    if inside := given["trips"][(same := given["origin"] == given["destination"])].sum():
        notes.warn("demand", f"{inside:,.0f} trips start and end in one stop cluster; dropped.")
    summed = given[~same].groupby(["origin", "destination"], as_index=False)["trips"].sum()
    return listed(
        summed[["origin", "destination"]], summed["trips"].to_numpy(), settings.whole_trips, notes
    )
