"""Clinics, or whatever else people should reach."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from samp.config.sources import Facilities
from samp.config.values import window_minutes
from samp.errors import SampError
from samp.inputs.facilities.amenities import read_amenities
from samp.inputs.facilities.lodes import WORKPLACE, read_workplaces
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.places import identified, near_stops
from samp.inputs.tabular.positions import read_shapes
from samp.inputs.tabular.table import Table
from samp.notes import Notes
from samp.sizes import require_size

_A_TUESDAY = "2024-03-12"


def _hours(table: Table, column: str) -> pd.DataFrame:
    """Of the rows that have any."""
    found = {}
    text = table.text(column)
    for row, window in text.items():
        with suppress(ValueError):
            found[row] = [*map(int, window_minutes(window))]
    table.refuse((text != "") & ~text.index.isin(found), column, "needs hours such as 08:00-17:00.")
    return pd.DataFrame(found.values(), list(found), ["opens_min", "closes_min"], int)


def _read(
    source: Facilities,
    stops: pd.DataFrame | None,
    too_far: float,
    notes: Notes,
    date: datetime.date,
) -> pd.DataFrame:
    hours = pd.DataFrame()
    if source.osm:
        assert stops is not None
        table, hours = read_amenities(Path(source.path), source.osm, stops, date, notes)
    elif source.crosswalk:
        table = read_workplaces(source, stops, too_far, notes)
    else:
        table = read_table(source, notes, lambda sheet: read_shapes(sheet, source) is not None)
        if table.find(None, [WORKPLACE]) and read_shapes(table, source) is None:
            raise SampError(
                f"{table.name}: a LODES file has no positions. Set `crosswalk` to its state's "
                "crosswalk, such as wi_xwalk.csv.gz."
            )
    table, places = identified(table, source)
    if column := table.find(source.capacity, ["capacity"]):
        places["capacity"] = table.counts(column)
    else:
        places["capacity"] = 1.0
        notes.assume(table.name, "every facility has capacity 1; set `capacity` to use a column.")
    places["type"] = source.type
    places["opens_min"], places["closes_min"] = map(int, window_minutes(source.hours))
    stated = table.find(source.hours_column)
    places.update(_hours(table, stated) if stated else hours)
    if kind := table.find(source.type_column, ["kind"] * (len(source.osm) > 1)):
        places["type"] = table.text(kind)
        table.refuse(places["type"] == "", None, f"{kind} is blank. Give every facility a type.")
    if not (used := places["capacity"] > 0).any():
        raise SampError(f"{table.name}: {column} is 0 in every row. Set `capacity` to another.")
    if not used.all():
        notes.read(table.name, f"{(~used).sum():,} rows where {column} is 0 are left out.")
    places = places[used][near_stops(table.rows(used), places[used], source, stops, too_far)]
    require_size(table.name, "facilities", len(places), "Keep fewer with `where`")
    notes.read(table.name, f"{len(places):,} facilities, capacity {places['capacity'].sum():,.0f}.")
    return places.rename(columns={"id": "facility"}).drop(columns="shape")


def read_facilities(
    sources: Sequence[Facilities],
    stops: pd.DataFrame | None,
    too_far: float,
    notes: Notes,
    date: datetime.date | str | None = None,
) -> pd.DataFrame:
    """The facilities of all the files, with their hours on the `date`, or else on a Tuesday."""
    day = datetime.date.fromisoformat(str(date or _A_TUESDAY))
    parts = [_read(source, stops, too_far, notes, day) for source in sources]
    if pd.concat(parts)["facility"].duplicated().any():
        parts = [
            part.assign(facility=f"{n}:" + part["facility"]) for n, part in enumerate(parts, 1)
        ]
    return pd.concat(parts, ignore_index=True)
