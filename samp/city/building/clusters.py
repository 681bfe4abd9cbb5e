"""GTFS stops into the network's stops, by k-means."""

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from samp.city.building.projection import choose_crs, project
from samp.config.network_settings import Clusters
from samp.notes import Notes

_FEWEST = 1000
_MOST = 2000
_STOPS_EACH = 4


def _count(settings: Clusters, stops: int) -> int | None:
    if settings.count == "auto":
        return int(np.clip(stops // _STOPS_EACH, _FEWEST, _MOST))
    return settings.count


def cluster_stops(
    gtfs_stops: pd.DataFrame, settings: Clusters, notes: Notes
) -> tuple[pd.DataFrame, np.ndarray, str]:
    """Cluster the GTFS stops: the clusters, the one that each joins (-1: none), and the CRS."""
    crs = choose_crs(gtfs_stops[gtfs_stops["served"]], settings.crs)
    if settings.crs is None:
        notes.assume("clusters.crs", f"{crs}, the stops' UTM zone.")
    chosen = (gtfs_stops["served"] | (settings.stops == "all")).to_numpy()
    members = project(gtfs_stops[chosen], crs)
    points = members[["x", "y"] if settings.space == "metres" else ["lat", "lon"]].to_numpy()
    count = _count(settings, len(points))
    if count is None or count >= len(np.unique(points, axis=0)):
        label = np.arange(len(points))
        notes.assume("clusters.count", f"none; all {len(points):,} stops are kept apart.")
    else:
        from sklearn.cluster import KMeans  # slow to import, and a small city needs none

        with threadpool_limits(1):  # threads would add up the centres in a varying order
            label = KMeans(count, n_init=1, random_state=settings.seed).fit_predict(points)
        label = pd.factorize(label)[0]
    by_cluster = members.groupby(label)
    stops = by_cluster[["lon", "lat", "x", "y"]].mean()
    offset = np.hypot(*(members[["x", "y"]].to_numpy() - stops[["x", "y"]].to_numpy()[label]).T)
    central = pd.Series(offset).groupby(label).idxmin()
    stops = stops.assign(name=members["name"].to_numpy()[central], gtfs_stops=by_cluster.size())
    if len(stops) < len(points):
        notes.assume(
            "clusters.count",
            f"{len(points):,} stops in {len(stops):,} clusters, on average {offset.mean():.0f} m "
            "from their centre.",
        )
    cluster = np.full(len(gtfs_stops), -1)
    cluster[chosen] = label
    return stops.reset_index(drop=True), cluster, crs
