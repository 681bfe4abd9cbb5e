"""The rows that a new route, an extension or a diversion adds to a feed."""

import numpy as np
import pandas as pd
import shapely

from samp.config.network_settings import CITY_BUSES
from samp.geodesy import nearest
from samp.inputs.gtfs.archive import Archive
from samp.outputs.feed.cut_shapes import cut_line
from samp.outputs.feed.writer import Files
from samp.service_day import ServiceDay
from samp.timetable.new_trips.drawings import Drawings, DrawnWay

_AS_ITS_NEIGHBOUR = ("zone_id", "stop_timezone")
_PLAIN_BUS = ("3", "700")
_CREDIT = {
    "organization_name": "OpenStreetMap contributors",
    "is_producer": "1",
    "attribution_url": "https://www.openstreetmap.org/copyright",
}


def _nearest_with(values: pd.Series, stops: pd.DataFrame, new: pd.DataFrame) -> np.ndarray:
    """For each new stop: the ID of the nearest of some `stops` that has one of the `values`."""
    known = stops[stops["stop_id"].isin(values.index)]
    if known.empty:
        return np.full(len(new), "")
    return known["stop_id"].to_numpy()[nearest(known, new["lon"], new["lat"])[1]]


def _with_inherited(values: pd.Series, stops: pd.DataFrame) -> pd.Series:
    """`values` are by `stop_id`. A platform that has none of its own has its station's."""
    platforms = stops[~stops["stop_id"].isin(values.index)]
    inherited = platforms.merge(values.rename("value"), left_on="parent_station", right_index=True)
    return pd.concat([values, inherited.set_index("stop_id")["value"]])


def _bus_stops(day: ServiceDay) -> pd.DataFrame:
    """Today's. A railway's stops may have other fares, though they are nearer."""
    is_bus = day.routes["mode"].isin(CITY_BUSES).to_numpy()[day.trips["route"]]
    is_bus_stop = np.isin(day.stops.index, day.calls["stop"][is_bus[day.trip_of_call]])
    return day.stops[day.served & is_bus_stop]


def stop_files(archive: Archive, day: ServiceDay, drawings: Drawings) -> Files:
    """The rows that new stops add to a feed.

    A new stop is in the fare zone, and the fare areas, of the nearest bus stop that has any.
    """
    new = pd.DataFrame([stop.model_dump() for drawing in drawings for stop in drawing.new_stops])
    if new.empty:
        return {}
    new = new.drop_duplicates("stop_id", ignore_index=True)
    served = _bus_stops(day)
    stops = archive.table("stops.txt", (), None)
    rows = pd.DataFrame(
        {
            "stop_id": new["stop_id"],
            "stop_name": new["name"],
            "stop_lat": new["lat"].map("{:.6f}".format),
            "stop_lon": new["lon"].map("{:.6f}".format),
        }
    )
    for column in stops.columns.intersection(_AS_ITS_NEIGHBOUR):
        values = stops.drop_duplicates("stop_id").set_index("stop_id")[column]
        values = _with_inherited(values[values != ""], served)
        rows[column] = values.reindex(_nearest_with(values, served, new)).fillna("").to_numpy()
    files: Files = {
        "stops.txt": [stops if "stop_name" in stops else stops.assign(stop_name=""), rows]
    }
    if len(areas := archive.table("stop_areas.txt", (), None)):
        values = _with_inherited(areas.set_index("stop_id")["area_id"], served)
        beside = new[["stop_id"]].assign(beside=_nearest_with(values, served, new))
        new_areas = beside.merge(values.rename("area_id"), left_on="beside", right_index=True)
        files["stop_areas.txt"] = [areas, new_areas]
    return files


def new_route(routes: pd.DataFrame, like: str, route_id: str, way: DrawnWay) -> pd.DataFrame:
    """A new route's row: a bus route with the agency and fare network of the one it is `like`."""
    model = routes[routes["route_id"] == like].filter(["agency_id", "route_type", "network_id"])[:1]
    name = f"{way.stops[0].name} - {way.stops[-1].name}"
    kind = model["route_type"].where(model["route_type"].isin(_PLAIN_BUS), _PLAIN_BUS[0])
    return model.assign(
        route_id=route_id, route_short_name=route_id, route_long_name=name, route_type=kind
    )


def with_credit(attributions: pd.DataFrame) -> pd.DataFrame:
    """The attributions with one for OpenStreetMap, from whose data a drawn path is made."""
    if _CREDIT["organization_name"] in list(attributions.get("organization_name", ())):
        return attributions
    return pd.concat([attributions, pd.DataFrame([_CREDIT])], ignore_index=True).fillna("")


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
    ways = [way for drawing in drawings for way in drawing.ways]

    def as_today(first: int, last: int) -> np.ndarray:
        if model_shape is None or min(place[first], place[last]) < 0:
            return stops[["lon", "lat"]].to_numpy()[first : last + 1]
        return cut_line(model_shape, model_points, place[first], place[last])

    def is_drawn(way: DrawnWay, first: int) -> bool:
        stretch = slice(first, first + len(way.stops))
        is_new = (place[stretch] < 0).any() or (np.diff(place[stretch]) != 1).any()
        drawn = [stop.stop_id for stop in way.stops]
        # A trip may leave its path, or rejoin it, at another bay than the drawing does.
        is_alike = ids[stretch][1:-1] == drawn[1:-1] if len(drawn) > 2 else ids[stretch] == drawn
        return bool(is_new) and is_alike and stretch.stop <= len(ids)

    parts = []
    done = here = 0
    while here < len(ids) - 1:
        if way := next((candidate for candidate in ways if is_drawn(candidate, here)), None):
            parts += [as_today(done, here)] * (done < here) + [np.array(way.shape)]
            done = here = here + len(way.stops) - 1
        else:
            here += 1
    return np.concatenate(parts + [as_today(done, here)] * (done < here))
