"""The rows that a new route, an extension or a diversion adds to a feed."""

import numpy as np
import pandas as pd
import shapely

from samp.geodesy import nearest
from samp.inputs.gtfs.archive import Archive
from samp.outputs.feed.cut_shapes import cut_line
from samp.outputs.feed.writer import Files
from samp.service_day import ServiceDay
from samp.timetable.drawings import Drawings, DrawnWay

_AS_ITS_NEIGHBOUR = ("zone_id", "stop_timezone")


def stop_files(archive: Archive, day: ServiceDay, drawings: Drawings) -> Files:
    """A new stop is in the fare zone, and the fare areas, of the nearest one of today."""
    new = pd.DataFrame([stop.model_dump() for own in drawings for stop in own.new_stops])
    if new.empty:
        return {}
    new = new.drop_duplicates("stop_id", ignore_index=True)
    served = day.stops[day.served]
    beside = served["stop_id"].to_numpy()[nearest(served, new["lon"], new["lat"])[1]]
    stops = archive.table("stops.txt", (), None)
    rows = stops.drop_duplicates("stop_id").set_index("stop_id").loc[beside]
    rows = rows.filter(_AS_ITS_NEIGHBOUR).reset_index(drop=True)
    rows = rows.assign(
        stop_id=new["stop_id"],
        stop_name=new["name"],
        stop_lat=new["lat"].map("{:.6f}".format),
        stop_lon=new["lon"].map("{:.6f}".format),
    )
    files: Files = {
        "stops.txt": [stops if "stop_name" in stops else stops.assign(stop_name=""), rows]
    }
    if len(areas := archive.table("stop_areas.txt", (), None)):
        own = pd.DataFrame({"stop_id": beside, "new": new["stop_id"]}).merge(areas)
        files["stop_areas.txt"] = [areas, own.assign(stop_id=own["new"])]
    return files


def new_route(routes: pd.DataFrame, like: str, route_id: str, way: DrawnWay) -> pd.DataFrame:
    """It has the agency, the type and the fare network of the route that it is `like`."""
    own = routes[routes["route_id"] == like].filter(["agency_id", "route_type", "network_id"])[:1]
    name = f"{way.stops[0].name} - {way.stops[-1].name}"
    return own.assign(route_id=route_id, route_short_name=route_id, route_long_name=name)


def drawn_line(
    day: ServiceDay, trip: int, model_shape: shapely.LineString | None, drawings: Drawings
) -> np.ndarray:
    """A trip's path in degrees: along its drawings, and elsewhere along its model's shape."""
    calls = np.arange(day.trips["first"][trip], day.trips["last"][trip] + 1)
    stops = day.stops.iloc[day.calls["stop"].to_numpy()[calls]]
    ids = stops["stop_id"].tolist()
    model = day.trips.iloc[day.model_trip[trip]]
    model_stops = day.calls["stop"][model["first"] : model["last"] + 1]
    model_points = day.stops[["lon", "lat"]].to_numpy()[model_stops]
    place = day.model_call[calls] - model["first"]
    ways = [way for own in drawings for way in own.ways]

    def as_today(first: int, last: int) -> np.ndarray:
        if model_shape is None or min(place[first], place[last]) < 0:
            return stops[["lon", "lat"]].to_numpy()[first : last + 1]
        return cut_line(model_shape, model_points, place[first], place[last])

    def is_drawn(way: DrawnWay, first: int) -> bool:
        own = slice(first, first + len(way.stops))
        is_new = (place[own] < 0).any() or (np.diff(place[own]) != 1).any()
        return bool(is_new) and ids[own] == [stop.stop_id for stop in way.stops]

    parts = []
    done = here = 0
    while here < len(ids) - 1:
        if way := next((own for own in ways if is_drawn(own, here)), None):
            parts += [as_today(done, here)] * (done < here) + [np.array(way.shape)]
            done = here = here + len(way.stops) - 1
        else:
            here += 1
    return np.concatenate(parts + [as_today(done, here)] * (done < here))
