"""Rows of people, merged into larger communities."""

import numpy as np
import pandas as pd
import shapely

from samp.config.sources import Communities, Lookup, PlaceSource
from samp.errors import SampError, some
from samp.geodesy import centres_of_people
from samp.inputs.people.residents import inside
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.places import identified
from samp.inputs.tabular.table import Table, join_key
from samp.notes import Notes

# with this share or count of rows unused, a file covers a wider region
MOSTLY = 0.5
_STRAYS = 5


def read_outlines(source: PlaceSource, notes: Notes) -> pd.DataFrame:
    """The polygons into which rows of people are merged, with their IDs and names."""
    table, outlines = identified(read_table(source, notes), source)
    flat = shapely.get_dimensions(outlines["shape"].to_numpy()) < 2
    table.refuse(flat, None, "is not a polygon. `polygons` needs a file of outlines.")
    return outlines.reset_index(drop=True)


def _looked_up(ids: pd.Series, source: Lookup, notes: Notes) -> pd.Series:
    table = read_table(source, notes)
    key = table.need(source.key, (), "key")
    group = table.need(source.group, (), "group")
    pairs = pd.DataFrame({"key": table.text(key).map(join_key), "group": table.text(group)})
    torn = pairs.groupby("key")["group"].transform("nunique") > 1
    table.refuse(torn, key, "duplicate ID, in different groups. Keep one group for each.")
    return ids.map(join_key).map(dict(pairs.to_numpy())).fillna("")


def named_groups(table: Table, ids: pd.Series, source: Communities) -> pd.Series | None:
    """Each row's group, from a column or a lookup table; None if the source gives neither."""
    if source.group_by:
        return table.text(table.need(source.group_by, (), "group_by"))
    return _looked_up(ids, source.lookup, table.notes) if source.lookup else None


def find_groups(
    table: Table, places: pd.DataFrame, source: Communities, outlines: pd.DataFrame | None
) -> pd.Series | None:
    """Each row's group, by name or by the outline that it lies in; None if nothing is merged."""
    named = named_groups(table, places["id"], source)
    if named is not None or outlines is None:
        return named
    points = shapely.points(places[["lon", "lat"]].to_numpy())
    point, outline = shapely.STRtree(outlines["shape"]).query(points, "intersects")
    groups = np.full(len(places), "", object)
    groups[point[::-1]] = outlines["id"].to_numpy()[outline[::-1]]
    return pd.Series(groups, places.index)


def in_groups(table: Table, places: pd.DataFrame, column: str, near: np.ndarray) -> np.ndarray:
    """Which rows fall in a group. The others are dropped, with a note."""
    loose = (places["group"] == "").to_numpy()
    if loose.all():
        raise SampError(f"{table.name}: no row falls in a group. Check the IDs that join them.")
    if loose.mean() >= MOSTLY or (loose & ~near).sum() > _STRAYS:
        table.notes.read(
            table.name,
            f"is cut to the study area: {(~loose).sum():,} of its {len(loose):,} rows are "
            "in a group.",
        )
    elif loose.any():
        people = table.rows(loose).numbers(column, whole=True)
        if (lost := table.cells.index.isin(people.index[people > 0])).any():
            table.notes.warn(
                table.name, f"{table.where(lost)}: in no group; {people.sum():,.0f} people dropped."
            )
    return ~loose


def merge(
    places: pd.DataFrame, counts: list[str], outlines: pd.DataFrame | None, table: Table
) -> pd.DataFrame:
    """Merge the rows of each group into one, at the centre of its population."""
    merged = places[counts].groupby(places["group"], sort=False).sum()
    merged = merged.join(centres_of_people(places, places["group"])).rename_axis("id").reset_index()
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
    merged[["lon", "lat"]] = inside(
        merged, places, places["group"].map(merged.reset_index().set_index("id")["index"])
    )
    # Numbered groups go in the order of their numbers.
    order = merged["id"].map(lambda key: key.zfill(30) if key.isdecimal() else key)
    return merged.loc[order.sort_values().index]
