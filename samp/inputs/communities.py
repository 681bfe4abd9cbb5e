"""Where people live."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from samp.config.sources import Communities, Lookup, PlaceSource
from samp.errors import SampError, some
from samp.inputs.formats import read_table
from samp.inputs.places import identified, near_stops
from samp.inputs.table import Table, join_key
from samp.notes import Notes
from samp.sizes import require_size

POPULATIONS = ["population", "pop", "pop10", "pop20", "pop2010", "pop2020", "total_population"]
POPULATIONS += ["total_pop", "pop_total", "totpop", "residents", "inhabitants", "people"]
POPULATIONS += ["populacao", "poblacion", "einwohner"]


def _outlines(source: PlaceSource, notes: Notes) -> pd.DataFrame:
    table, outlines = identified(read_table(source, notes), source)
    flat = shapely.get_dimensions(outlines["shape"].to_numpy()) < 2
    table.refuse(flat, None, "is not a polygon. `polygons` needs a file of outlines.")
    return outlines.reset_index(drop=True)


def _looked_up(ids: pd.Series, source: Lookup, notes: Notes) -> pd.Series:
    table = read_table(source, notes)
    key, group = table.need(source.key, (), "key"), table.need(source.group, (), "group")
    pairs = pd.DataFrame({"key": table.text(key).map(join_key), "group": table.text(group)})
    torn = pairs.groupby("key")["group"].transform("nunique") > 1
    table.refuse(torn, key, "duplicate ID, in different groups. Keep one group for each.")
    return ids.map(join_key).map(dict(pairs.to_numpy())).fillna("")


def _groups(
    table: Table, places: pd.DataFrame, source: Communities, outlines: pd.DataFrame | None
) -> pd.Series | None:
    if source.group_by:
        return table.text(table.need(source.group_by, (), "group_by"))
    if source.lookup:
        return _looked_up(places["id"], source.lookup, table.notes)
    if outlines is None:
        return None
    points = shapely.points(places[["lon", "lat"]].to_numpy())
    point, outline = shapely.STRtree(outlines["shape"]).query(points, "intersects")
    groups = np.full(len(places), "", object)
    groups[point[::-1]] = outlines["id"].to_numpy()[outline[::-1]]
    return pd.Series(groups, places.index)


def _merged(
    places: pd.DataFrame, counts: list[str], outlines: pd.DataFrame | None, table: Table
) -> pd.DataFrame:
    """One row per group, at the centre of its population."""
    weighted = places[["lon", "lat"]].mul(places["population"], axis=0)
    by_group = pd.concat([weighted, places[counts]], axis=1).groupby(places["group"], sort=False)
    merged = by_group.sum().rename_axis("id").reset_index()
    merged[["lon", "lat"]] = merged[["lon", "lat"]].div(merged["population"], axis=0)
    merged["name"] = merged["id"]
    merged["shape"] = places.groupby("group", sort=False)["shape"].agg(shapely.union_all).to_numpy()
    if outlines is not None:
        rows = {join_key(key): row for row, key in enumerate(outlines["id"])}
        row = merged["id"].map(join_key).map(rows)
        for column in ("name", "shape"):
            merged[column] = row.map(outlines[column]).where(row.notna(), merged[column])
        if row.isna().any():
            missing = some(merged["id"][row.isna()])
            table.notes.warn(table.name, f"no outline has the ID {missing}; set `polygons.id`.")
    # Numbered groups go in the order of their numbers.
    order = merged["id"].map(lambda key: key.zfill(30) if key.isdecimal() else key)
    return merged.loc[order.sort_values().index]


def read_communities(
    source: Communities, stops: pd.DataFrame | None, too_far: float, notes: Notes
) -> pd.DataFrame:
    table, places = identified(read_table(source, notes), source)
    column = table.need(source.population, POPULATIONS, "population")
    counts = ["population", *(f"group_{group}" for group in source.groups)]
    for name, heading in zip(counts, [column, *source.groups], strict=True):
        places[name] = table.counts(table.need(heading, (), "groups"), whole=True)
    if (empty := places["population"] == 0).all():
        raise SampError(f"{table.name}: {column} is 0 in every row. Set `population` to another.")
    outlines = _outlines(source.polygons, notes) if source.polygons else None
    if (groups := _groups(table, places, source, outlines)) is not None:
        places["group"] = groups
        if (loose := (groups == "") & ~empty).sum() == (~empty).sum():
            raise SampError(f"{table.name}: no row falls in a group. Check the IDs that join them.")
        if loose.any():
            people = places["population"][loose].sum()
            notes.warn(
                table.name, f"{table.where(loose)}: in no group; {people:,.0f} people dropped."
            )
    if empty.any():
        notes.read(table.name, f"{empty.sum():,} rows with no residents are left out.")
    keep = ~empty & (True if groups is None else groups != "")
    table, places = replace(table.rows(keep), shapes=None), places[keep]
    table.refuse(places["lon"].isna(), None, "has residents but no position. Add it.")
    places = places[near_stops(table, places, source, stops, too_far)]
    if groups is not None:
        places = _merged(places, counts, outlines, table)
    require_size(table.name, "communities", len(places), "Merge them with `group_by`")
    notes.read(
        table.name,
        f"{len(places):,} communities, {places['population'].sum():,.0f} people ({column}).",
    )
    shapes = places["shape"].to_numpy()
    outline = shapely.to_wkb(np.where(shapely.get_dimensions(shapes) == 2, shapes, None))
    places = places.rename(columns={"id": "community"}).assign(geometry=outline)
    return places[["community", "name", *counts, "lon", "lat", "geometry"]].reset_index(drop=True)
