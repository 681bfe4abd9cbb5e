"""Boardings by stop, or a ready origin-destination matrix."""

import numpy as np
import pandas as pd

from samp.config.sources import Ridership, Trips
from samp.errors import SampError, some
from samp.geodesy import nearest, on_sphere
from samp.inputs.formats import read_table
from samp.inputs.positions import centres, metres_from_stops, read_shapes
from samp.inputs.table import Table, join_key
from samp.notes import Notes

STOP_IDS = ["stop_id", "station_id", "stop", "id", "stop_code"]
BOARDINGS = ["boardings", "ons", "riders", "ridership", "entries", "avg_weekday_rides", "rides"]
BOARDINGS += ["weekday_boardings", "daily_boardings", "passengers", "embarques"]
ORIGINS = ["origin", "from", "o", "origin_id", "from_id", "from_stop_id", "origin_stop_id"]
DESTINATIONS = ["destination", "to", "d", "dest", "destination_id", "to_id", "to_stop_id"]
DESTINATIONS += ["destination_stop_id"]
TRIPS = ["trips", "volume", "demand", "flow", "passengers", "riders", "count"]
_SAME_STOP_M = 500.0
_UNKNOWN, _AMBIGUOUS = -1, -2


def _rows_of(ids: pd.Series, *keys: pd.Series) -> np.ndarray:
    """Each ID's row: as written in the first key that has it, else but for case and zeros."""
    rows = pd.Series(np.nan, ids.unique())
    for spell in (str, join_key):
        for key in keys:
            known = key.map(spell).reset_index(drop=True)
            row = pd.Series(known.index.where(~known.duplicated(keep=False), _AMBIGUOUS), known)
            row = row[~row.index.duplicated() & (row.index != "")]
            rows = rows.fillna(rows.index.to_series().map(spell).map(row))
    return ids.map(rows).fillna(_UNKNOWN).to_numpy(int)


def _stop_rows(ids: pd.Series, stops: pd.DataFrame) -> np.ndarray:
    return _rows_of(
        ids, stops["stop"], stops["stop_id"], stops["feed_name"] + ":" + stops["stop_id"]
    )


def _refuse_ambiguous(table: Table, column: str, bad: np.ndarray, stops: pd.DataFrame) -> None:
    example = stops["stop"][stops["stop"] != stops["stop_id"]].head(1).tolist() or ["feed:ID"]
    table.refuse(bad, column, f"several feeds have this stop ID. Write it as in '{example[0]}'.")


def _served(stops: pd.DataFrame, row: np.ndarray) -> np.ndarray:
    """The stop itself, a platform of the station, or else a served stop nearby."""
    served = np.flatnonzero(stops["served"])
    metres, near = nearest(stops.iloc[served], stops["lon"], stops["lat"])
    stand_in = np.where(metres <= _SAME_STOP_M, served[near], _UNKNOWN)
    parent = stops["parent"].to_numpy()[served]
    stand_in[parent[parent >= 0]], stand_in[served] = served[parent >= 0], served
    return np.where(row >= 0, stand_in[row], _UNKNOWN)


def _refuse_repeats(table: Table, key: str, count: str) -> None:
    ids = table.text(key)
    if (repeated := ids.duplicated(keep=False) & (ids != "")).any():
        same = table.cells[ids == ids[repeated].iloc[0]].astype(str)
        differing = [c for c in same if same[c].nunique() > 1 and c != count] or ["no other column"]
        table.refuse(
            repeated,
            key,
            f"duplicate ID; the rows differ in {some(differing)}. Keep one period with `where`, "
            "or set `repeats: sum` if they should be added up.",
        )


def _boardings(source: Ridership, stops: pd.DataFrame, notes: Notes) -> np.ndarray:
    table = read_table(source, notes)
    column = table.need(source.boardings, BOARDINGS, "boardings")
    key = None if source.match == "position" else table.find(source.id, STOP_IDS)
    shapes = None if source.match == "id" else read_shapes(table, source)
    if key is None and shapes is None:
        raise SampError(
            f"{table.name}: cannot be joined to the stops. Set `id`, or `lat` and `lon`, to its "
            f"columns: {table.headings}."
        )
    if key and source.repeats == "error":
        _refuse_repeats(table, key, column)
    counts = table.counts(column).to_numpy()
    row = _stop_rows(table.text(key), stops) if key else np.full(len(table), _UNKNOWN)
    by_id = row >= 0
    if shapes is not None:
        at, served = centres(shapes), np.flatnonzero(stops["served"])
        metres = metres_from_stops(table, at, stops.iloc[served], 20 * _SAME_STOP_M, key)
        # An ID that names a stop far from the row's own position is from another numbering.
        ends = (on_sphere(p["lon"], p["lat"]) for p in (at, stops.iloc[row.clip(0)]))
        by_id &= ~(np.linalg.norm(np.subtract(*ends), axis=1) > 2 * _SAME_STOP_M)
        row[~by_id], close = _UNKNOWN, ~by_id & (metres <= _SAME_STOP_M)
        row[close] = served[nearest(stops.iloc[served], at["lon"][close], at["lat"][close])[1]]
    elif key:
        _refuse_ambiguous(table, key, row == _AMBIGUOUS, stops)
    row = _served(stops, row)
    if not counts[found := row >= 0].sum():
        raise SampError(
            f"{table.name}: no boardings join a stop that is served. Set `id` to a column of GTFS "
            f"stop IDs, such as {some(stops['stop_id'], 3)}, or give positions."
        )
    notes.read(
        table.name,
        f"{counts[found].sum():,.0f} boardings ({column}); {(found & by_id).sum():,} rows joined "
        f"by ID, {(found & ~by_id).sum():,} by position.",
    )
    if not found.all():
        lost = f"{counts[~found].sum():,.0f} boardings ({counts[~found].sum() / counts.sum():.1%})"
        notes.warn(table.name, f"{table.where(~found, key)}: at no served stop; {lost} dropped.")
    return np.bincount(row[found], counts[found], len(stops))


def read_boardings(sources: list[Ridership], stops: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """One row for each of the timetable's stops."""
    return pd.DataFrame({"boardings": sum(_boardings(source, stops, notes) for source in sources)})


def _as_pairs(table: Table, source: Trips) -> pd.DataFrame:
    origin, destination = (
        table.find(source.origin, ORIGINS),
        table.find(source.destination, DESTINATIONS),
    )
    if origin and destination:
        trips = table.counts(table.need(source.trips, TRIPS, "trips"))
        pairs = {"origin": table.text(origin), "destination": table.text(destination)}
        if repeats := int(pd.DataFrame(pairs).duplicated().sum()):
            table.notes.warn(table.name, f"{repeats:,} duplicate pairs are added up.")
        return pd.DataFrame({**pairs, "trips": trips})
    first, *others = table.cells.columns
    if not set(map(join_key, others)) & set(table.text(first).map(join_key)):
        raise SampError(
            f"{table.name}: is not a square matrix. Set `origin`, `destination` and `trips` to "
            f"its columns: {table.headings}."
        )
    columns = (
        {"origin": table.text(first), "destination": c, "trips": table.counts(c)} for c in others
    )
    return pd.concat(map(pd.DataFrame, columns))


def read_trips(
    source: Trips, stops: pd.DataFrame, communities: pd.DataFrame, notes: Notes
) -> pd.DataFrame:
    """Trips between rows of the timetable's stops."""
    table = read_table(source, notes)
    pairs = _as_pairs(table, source)
    ids = pd.concat([pairs["origin"], pairs["destination"]])
    rows = {"stops": _stop_rows(ids, stops), "communities": _rows_of(ids, communities["community"])}
    fits = {zones: (row != _UNKNOWN).mean() for zones, row in rows.items()}
    if source.zones == "auto" and min(fits.values()) > 0.9:
        raise SampError(f"{table.name}: its IDs fit both. Set `zones` to stops or communities.")
    zones = max(fits, key=fits.__getitem__) if source.zones == "auto" else source.zones
    if zones == "stops":
        torn = pairs.index[(rows[zones] == _AMBIGUOUS).reshape(2, -1).any(axis=0)]
        _refuse_ambiguous(table, table.cells.columns[0], table.cells.index.isin(torn), stops)
        row = _served(stops, rows[zones])
    else:
        served = np.flatnonzero(stops["served"])
        door = served[nearest(stops.iloc[served], communities["lon"], communities["lat"])[1]]
        row = np.where(rows[zones] >= 0, door[rows[zones].clip(0)], _UNKNOWN)
        notes.assume(table.name, "a community's trips start and end at its nearest stop.")
    (origin, destination), trips = row.reshape(2, -1), pairs["trips"].to_numpy()
    if not trips[found := (origin >= 0) & (destination >= 0)].sum():
        raise SampError(
            f"{table.name}: no trip joins two known {zones}. Check its IDs and `zones`."
        )
    if not found.all():
        unknown = some(ids[row < 0].unique())
        notes.warn(
            table.name, f"unknown {zones} {unknown}; {trips[~found].sum():,.0f} trips dropped."
        )
    notes.read(table.name, f"{trips[found].sum():,.0f} trips between {zones}.")
    return pd.DataFrame({"origin": origin, "destination": destination, "trips": trips})[found]
