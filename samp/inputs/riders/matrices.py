"""A ready origin-destination matrix."""

import numpy as np
import pandas as pd

from samp.config.sources import TripMatrix
from samp.errors import SampError, some
from samp.geodesy import nearest
from samp.inputs.riders.one_day import counted_days
from samp.inputs.riders.stop_ids import (
    AMBIGUOUS,
    UNKNOWN,
    refuse_ambiguous,
    rows_of,
    served_rows,
    stop_rows,
)
from samp.inputs.tabular.days import WEEKDAY
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.table import Table, join_key
from samp.inputs.tabular.trimming import is_total
from samp.notes import Notes

ORIGINS = ["origin", "from", "o", "origin_id", "from_id", "from_stop_id", "origin_stop_id"]
DESTINATIONS = ["destination", "to", "d", "dest", "destination_id", "to_id", "to_stop_id"]
DESTINATIONS += ["destination_stop_id"]
TRIPS = ["trips", "volume", "demand", "flow", "passengers", "riders", "count"]


def _as_pairs(table: Table, source: TripMatrix, day: str) -> pd.DataFrame:
    origin = table.find(source.origin, ORIGINS)
    destination = table.find(source.destination, DESTINATIONS)
    if origin and destination:
        counted = counted_days(table, day, [origin, destination], True)
        table = counted.table
        trips = table.counts(table.need(source.trips, TRIPS, "trips")) / counted.days
        pairs = {"origin": table.text(origin), "destination": table.text(destination)}
        if repeats := int(
            table.cells[[origin, destination, *counted.columns]].astype(str).duplicated().sum()
        ):
            table.notes.warn(table.name, f"{repeats:,} duplicate pairs are added up.")
        return pd.DataFrame({**pairs, "trips": trips})
    first, *others = table.cells.columns
    others = [column for column in others if not is_total(column)]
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
    source: TripMatrix,
    stops: pd.DataFrame,
    communities: pd.DataFrame,
    notes: Notes,
    day: str = WEEKDAY,
) -> pd.DataFrame:
    """Read a matrix, as trips between rows of the timetable's stops."""
    table = read_table(source, notes)
    pairs = _as_pairs(table, source, day)
    ids = pd.concat([pairs["origin"], pairs["destination"]])
    rows = {"stops": stop_rows(ids, stops), "communities": rows_of(ids, communities["community"])}
    fits = {zones: (row != UNKNOWN).mean() for zones, row in rows.items()}
    if source.zones == "auto" and min(fits.values()) > 0.9:
        raise SampError(f"{table.name}: its IDs fit both. Set `zones` to stops or communities.")
    zones = max(fits, key=fits.__getitem__) if source.zones == "auto" else source.zones
    if zones == "stops":
        torn = pairs.index[(rows[zones] == AMBIGUOUS).reshape(2, -1).any(axis=0)]
        refuse_ambiguous(table, table.cells.columns[0], table.cells.index.isin(torn), stops)
        row = served_rows(stops, rows[zones])
    else:
        served = np.flatnonzero(stops["served"])
        door = served[nearest(stops.iloc[served], communities["lon"], communities["lat"])[1]]
        row = np.where(rows[zones] >= 0, door[rows[zones].clip(0)], UNKNOWN)
        notes.assume(table.name, "a community's trips start and end at its nearest stop.")
    (origin, destination) = row.reshape(2, -1)
    trips = pairs["trips"].to_numpy()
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
