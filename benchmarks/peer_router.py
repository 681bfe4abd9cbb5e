"""Times cafein on the task that stdin describes. Runs in an environment that has no samp."""

import json
import os
import sys
import time

os.environ["RAYON_NUM_THREADS"] = "1"

import cafein
import geopandas as gpd
import numpy as np


def points(degrees: list[list[float]]) -> gpd.GeoDataFrame:
    shapes = gpd.points_from_xy(*np.transpose(degrees), crs=4326)
    return gpd.GeoDataFrame({"id": range(len(degrees))}, geometry=shapes)


task = json.load(sys.stdin)
network = cafein.TransportNetwork.from_gtfs(
    task["gtfs"], osm_pbf=task["streets"], walking_speed_kmph=3.6
)
origins = points(task["origins"])
destinations = points(task["destinations"])
started = time.perf_counter()
found = cafein.TravelTimeMatrix(
    network,
    origins,
    destinations,
    task["departure"],
    departure_time_window=task["minutes"],
    workers=1,
)
seconds = time.perf_counter() - started
medians = np.full((len(origins), len(destinations)), np.nan)
medians[found["from_id"], found["to_id"]] = found["travel_time_p50"]
print(json.dumps({"seconds": seconds, "medians": medians.tolist()}))
