"""The rows of trips.txt and stop_times.txt for the trips that a plan adds or changes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from samp.inputs.gtfs.archive import Archive, convert, number, seconds
from samp.outputs.feed.versions import Version
from samp.outputs.feed.writer import TIMES, clock
from samp.outputs.place_names import rider_name
from samp.service_day import ServiceDay

_WINDOWS = ("start_pickup_drop_off_window", "end_pickup_drop_off_window")
_RULES = {"pickup_type": "board", "drop_off_type": "alight"}
# What an express run does not take over from its line's stop times.
_OF_THE_LOCAL = ["stop_headsign", "continuous_pickup", "continuous_drop_off", "shape_dist_traveled"]


@dataclass(frozen=True)
class Copy:
    """A trip that a plan writes into a feed, modelled on one of today's."""

    trip_id: str
    version: Version
    like: str  # the ID of the trip whose columns it gets: its model, or one of a line nearby
    is_express: bool
    is_new_route: bool
    is_rerouted: bool
    ends_elsewhere: bool
    is_whole: bool

    def moved(self, later_s: int) -> "Copy":
        """The same trip, so many seconds later."""
        rows = tuple(
            frequency._replace(start=frequency.start + later_s, end=frequency.end + later_s)
            for frequency in self.version.frequencies
        )
        version = self.version._replace(start=self.version.start + later_s, frequencies=rows)
        return replace(self, version=version)

    @property
    def has_new_calls(self) -> bool:
        """Else they are some of those of the trip that it is like."""
        return self.is_express or self.is_new_route or self.is_rerouted


def copies_of(day: ServiceDay, ids: dict[Version, str]) -> list[Copy]:
    """The trips to write, from the versions and their IDs."""
    trips = day.trips.to_dict("records")
    stops = day.calls["stop"].to_numpy()
    like_route = np.asarray(day.routes.get("like", day.routes.index))

    def stops_of(trip: dict) -> np.ndarray:
        return stops[trip["first"] : trip["last"] + 1]

    def local_trip(express: dict) -> str:
        route = like_route[express["route"]]
        of_route = [trip for trip in trips if trip["route"] == route and trip["trip_id"]]
        return max(
            of_route,
            key=lambda t: (
                np.isin(stops_of(express), stops_of(t)).sum(),
                t["direction_id"] == express["direction_id"],
            ),
        )["trip_id"]

    like = {
        n: trips[n]["trip_id"] or local_trip(trips[n]) for n in {version.model for version in ids}
    }
    model_trip = day.model_trip
    model_call = day.model_call
    found = []
    for version, trip_id in ids.items():
        root = int(model_trip[version.model])
        model = trips[root]
        is_new = not model["trip_id"]
        is_new_route = like_route[model["route"]] != model["route"]
        is_rerouted = root != version.model
        first, last = model_call[[version.first, version.last]]
        ends_elsewhere = is_new or last != model["last"]
        is_whole = not (ends_elsewhere or is_rerouted) and first == model["first"]
        kinds = is_new and not is_new_route, bool(is_new_route), is_rerouted
        found.append(Copy(trip_id, version, like[version.model], *kinds, ends_elsewhere, is_whole))
    return found


def trip_rows(day: ServiceDay, today: pd.DataFrame, copies: list[Copy]) -> pd.DataFrame:
    """The copies' rows of trips.txt. `today` is that file, by `trip_id`."""
    rows = today.loc[[copy.like for copy in copies]].reset_index(drop=True)
    rows["trip_id"] = [copy.trip_id for copy in copies]
    rows["block_id"] = [copy.version.block for copy in copies]
    last_stops = day.stops["name"].to_numpy()[
        day.calls["stop"].to_numpy()[[copy.version.last for copy in copies]]
    ]
    headsigns = [*map(rider_name, last_stops)]
    ends_elsewhere = np.array([copy.ends_elsewhere for copy in copies], bool)
    rows["trip_headsign"] = np.where(ends_elsewhere, headsigns, rows.get("trip_headsign", ""))
    if "direction_id" in rows:
        new = [row for row, copy in enumerate(copies) if copy.is_new_route]
        models = [copies[row].version.model for row in new]
        rows.loc[new, "direction_id"] = day.trips["direction_id"].to_numpy()[models]
    if "trip_short_name" in rows:  # it is to tell a day's trips apart
        rows.loc[[not copy.version.is_model for copy in copies], "trip_short_name"] = ""
    return rows


def _with_calls(day: ServiceDay, written: pd.DataFrame) -> pd.DataFrame:
    """Trips' rows in order, each with its call (-1: none) and its times since the trip's start."""
    rows = written.assign(sequence=convert(written["stop_sequence"], number))
    rows = rows.sort_values(["trip_id", "sequence"], kind="stable")
    rows = rows.drop_duplicates(["trip_id", "sequence", "stop_id"]).reset_index(drop=True)
    trip = day.trip_of_call
    calls = day.calls.assign(trip_id=day.trips["trip_id"].to_numpy()[trip])
    calls = calls[calls["trip_id"].isin(rows["trip_id"].unique())]

    def keys(table: pd.DataFrame) -> pd.MultiIndex:
        nth = table.groupby(["trip_id", "sequence"]).cumcount()
        return pd.MultiIndex.from_arrays([table["trip_id"], table["sequence"].astype(float), nth])

    rows["call"] = call = np.r_[calls.index, -1][keys(calls).get_indexer(keys(rows))]
    is_first = np.isin(call, day.trips["first"])
    times = {
        column: convert(rows[column], seconds) for column in (*TIMES, *_WINDOWS) if column in rows
    }
    times = {column: seconds.where(seconds >= 0) for column, seconds in times.items()}
    rows["timed"] = times[TIMES[0]].notna() | times[TIMES[1]].notna()
    start = (
        times[TIMES[1]]
        .fillna(times[TIMES[0]])
        .where(is_first)
        .groupby(rows["trip_id"])
        .transform("first")
    )
    for column, column_seconds in times.items():
        rows[column] = column_seconds - start
    for column, time in zip(TIMES, ("arrival", "departure"), strict=True):
        # A vehicle may stand at its first stop before the trip starts.
        from_call = (call >= 0) & ~(is_first & (rows[column] <= 0))
        rows.loc[from_call, column] = day.calls[time].to_numpy()[call[from_call]]
    return rows


def _rows_of_new_line(day: ServiceDay, local: pd.DataFrame, trip: int) -> pd.DataFrame:
    """For an express run or a new route, whose times are all estimates.

    At each stop it has the columns of the `local` rows, if those call there.
    """
    model = day.trips.iloc[trip]
    calls = day.calls.iloc[model["first"] : model["last"] + 1]
    stop_ids = day.stops["stop_id"].to_numpy()[calls["stop"]]
    rows = local.drop_duplicates("stop_id").set_index("stop_id").reindex(stop_ids).fillna("")
    rows = (
        rows.rename_axis("stop_id")
        .reset_index()
        .drop(columns=[*_OF_THE_LOCAL, *_WINDOWS], errors="ignore")
    )
    for column, allowed in _RULES.items():
        rows[column] = np.where(calls[allowed], rows[column].replace("1", ""), "1")
    rows["timepoint"] = "0"
    times = dict(
        zip(TIMES, (calls["arrival"].to_numpy(), calls["departure"].to_numpy()), strict=True)
    )
    return rows.assign(
        call=calls.index, timed=True, stop_sequence=[str(n + 1) for n in range(len(rows))], **times
    )


def _rerouted_rows(day: ServiceDay, model: pd.DataFrame, trip: int) -> pd.DataFrame:
    """`model` holds the rows of the trip that it takes another way, as `_with_calls` gives them."""
    calls = day.calls.iloc[day.trips["first"][trip] : day.trips["last"][trip] + 1]
    kept = calls[calls["model"] >= 0]
    rows = (
        model[model["call"] >= 0].set_index("call").reindex(calls["model"]).reset_index(drop=True)
    )
    rows = rows.assign(
        call=calls.index,
        order=calls.index,
        stop_id=day.stops["stop_id"].to_numpy()[calls["stop"]],
        timed=rows["timed"].fillna(False).astype(bool),
        **dict(zip(TIMES, calls[["arrival", "departure"]].to_numpy().T, strict=True)),
    )
    for column, allowed in _RULES.items():
        rows[column] = np.where(calls[allowed], rows[column].fillna("").replace("1", ""), "1")
    rows["timepoint"] = rows["timepoint"].mask(calls["model"].to_numpy() < 0, "0")
    # A flexible zone's row follows the call before it, in order and in time.
    before = model["call"].where(model["call"] >= 0).ffill()
    zones = model[(model["call"] < 0) & before.isin(kept["model"])]
    follows = before[zones.index].map(pd.Series(kept.index, kept["model"])).astype(int)
    departure = day.calls["departure"].to_numpy()
    later = departure[follows] - departure[before[zones.index].astype(int)]
    moved = {column: zones[column] + later for column in (*TIMES, *_WINDOWS) if column in zones}
    rows = pd.concat([rows, zones.assign(order=follows + 0.5, **moved)])
    rows = rows.sort_values("order", kind="stable").drop(columns="order")
    return rows.assign(stop_sequence=[str(n + 1) for n in range(len(rows))])


def _rows_of(copy: Copy, model_rows: np.ndarray, calls: np.ndarray) -> np.ndarray:
    if copy.is_whole:
        return model_rows
    first, last = (
        int(np.argmax(calls[model_rows] == call))
        for call in (copy.version.first, copy.version.last)
    )
    return model_rows[first : last + 1]


def _copied(day: ServiceDay, written: pd.DataFrame, copies: list[Copy]) -> pd.DataFrame:
    models = [listed := _with_calls(day, written).assign(new_calls=-1)]
    for trip, copy in {c.version.model: c for c in copies if c.has_new_calls}.items():
        if copy.is_rerouted:
            trip_rows = _rerouted_rows(day, listed[listed["trip_id"] == copy.like], trip)
        else:
            is_local = (written["trip_id"] == copy.like) & copy.is_express
            trip_rows = _rows_of_new_line(day, written[is_local], trip)
        models.append(trip_rows.assign(trip_id=copy.like, new_calls=trip))
    table = pd.concat(models, ignore_index=True)
    rows_of_model = table.groupby(["trip_id", "new_calls"]).indices
    calls = table["call"].to_numpy()
    chosen = [
        _rows_of(c, rows_of_model[c.like, c.version.model if c.has_new_calls else -1], calls)
        for c in copies
    ]
    rows = table.iloc[np.concatenate(chosen)].reset_index(drop=True)
    about = pd.DataFrame(
        [(c.trip_id, c.version.start, c.is_whole, c.ends_elsewhere) for c in copies],
        columns=["trip_id", "start", "whole", "ends_elsewhere"],
    )
    about = about.iloc[np.repeat(np.arange(len(copies)), [*map(len, chosen)])].reset_index(
        drop=True
    )
    rows["trip_id"] = about["trip_id"]
    short = ~about["whole"]
    # A short trip has every time written out, since the timed stops around a blank may be gone.
    rows.loc[about["whole"] & ~rows["timed"], list(TIMES)] = np.nan
    arrival, departure = TIMES
    rows[arrival] = rows[arrival].mask(short & ~rows["trip_id"].duplicated(), rows[departure])
    rows[departure] = rows[departure].mask(
        short & ~rows["trip_id"].duplicated(keep="last"), rows[arrival]
    )
    for column, where, value in (
        ("timepoint", short & ~rows["timed"], "0"),
        ("shape_dist_traveled", short, ""),
        ("stop_headsign", about["ends_elsewhere"], ""),
    ):
        if column in rows:
            rows[column] = rows[column].mask(where, value)
    times = [column for column in (*TIMES, *_WINDOWS) if column in rows]
    return rows.assign(
        **{column: clock((rows[column].astype(float) + about["start"]).clip(0)) for column in times}
    )


def stop_time_rows(
    archive: Archive, day: ServiceDay, copies: list[Copy], replaced: set[str]
) -> Iterator[pd.DataFrame]:
    """The rows of stop_times.txt: the feed's, but for the `replaced` trips; then the copies'."""
    wanted = {copy.like for copy in copies}
    has_estimates = any(copy.has_new_calls for copy in copies)
    found = []
    for chunk in archive.chunks("stop_times.txt", TIMES, None):
        chunk = chunk.assign(**{rule: "" for rule in _RULES if rule not in chunk})
        if has_estimates and "timepoint" not in chunk:  # without it, every time counts as exact
            is_timed = (chunk[list(TIMES)] != "").all(axis=1)
            chunk = chunk.assign(timepoint=np.where(is_timed, "1", "0"))
        found.append(chunk[chunk["trip_id"].isin(wanted)].astype(object))
        yield chunk[~chunk["trip_id"].isin(replaced)]
    if copies:
        yield _copied(day, pd.concat(found), copies)
