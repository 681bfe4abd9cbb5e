"""Match the communities to the rows of a table whose areas may be larger or smaller."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from samp.config.sources import Group, PlaceSource
from samp.errors import SampError, some
from samp.inputs.people.census import id_column, rows_by_id, with_census_ids
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.places import IDS
from samp.inputs.tabular.positions import centres, need_shapes, read_shapes
from samp.inputs.tabular.table import Table, join_key

_SHORTEST_PREFIX = 4  # a county's, once a spreadsheet has dropped its zero
_MOST = 0.5


@dataclass(frozen=True)
class Match:
    """Pairs of a community and a row of the table."""

    community: pd.Index
    row: pd.Index
    areas: Literal["same", "larger", "smaller"]  # the table's, against the communities
    by: str

    @property
    def communities(self) -> int:
        """How many communities are matched."""
        return self.community.nunique()


def _to_rows(row: pd.Series, areas: Literal["same", "larger"], by: str) -> Match:
    """`row` is each community's, or NaN."""
    row = row.dropna()
    return Match(row.index, pd.Index(row.astype(int)), areas, by)


def _to_communities(community: pd.Series, by: str) -> Match:
    """`community` is each row's, or NaN."""
    community = community.dropna()
    return Match(pd.Index(community.astype(int)), community.index, "smaller", by)


def _beginning_with(long: pd.Series, short: pd.Series) -> pd.Series | None:
    """For each long ID, the label of the short one that it begins with. As in census IDs, all
    have as many more characters."""
    extra = int(long.str.len().max() - short.str.len().max())
    if extra <= 0 or short.str.len().min() < _SHORTEST_PREFIX or short.duplicated().any():
        return None
    return long.str[:-extra].map(pd.Series(short.index, short))


def _by_prefix(ids: pd.Series, table: Table, given: str | None) -> Iterator[Match]:
    keys = ids.map(join_key)
    for column in [table.need(given, (), "id")] if given else table.cells.columns:
        theirs = table.text(column).map(join_key)
        by = f"the beginning of their IDs ({column})"
        if (row := _beginning_with(keys, theirs)) is not None:
            yield _to_rows(row, "larger", by)
        elif theirs.is_unique and (community := _beginning_with(theirs, keys)) is not None:
            yield _to_communities(community, by)


def _holders(points: pd.DataFrame, shapes: pd.Series) -> pd.Series:
    """For each point, the label of the first polygon that it lies in."""
    places = shapely.points(points[["lon", "lat"]].to_numpy())
    point, shape = shapely.STRtree(shapes.to_numpy()).query(places, "intersects")
    holders = pd.Series(shapes.index[shape], points.index[point]).sort_values()
    return holders[~holders.index.duplicated()].sort_index()


def _shapes_of(table: Table, group: Group) -> gpd.GeoSeries | None:
    if not group.polygons:
        return read_shapes(table, PlaceSource(path=group.path))
    drawn = read_table(group.polygons, table.notes, lambda layer: layer.shapes is not None)
    drawn = with_census_ids(drawn)
    ids = table.text(table.need(group.id, [*IDS, "geo_id", "fips"], "id"))
    row = rows_by_id(ids, drawn, group.polygons.id, table.name)[0].dropna().astype(int)
    return need_shapes(drawn, group.polygons)[row].set_axis(row.index)


def _by_shapes(places: pd.DataFrame, table: Table, group: Group) -> Iterator[Match]:
    if (shapes := _shapes_of(table, group)) is None or (shapes := shapes.dropna()).empty:
        return
    theirs, ours = (np.nanmedian(shapely.area(s.to_numpy())) for s in (shapes, places["shape"]))
    if theirs < _MOST * ours:
        yield _to_communities(_holders(centres(shapes), places["shape"]), "their shapes")
    elif theirs:
        yield _to_rows(_holders(places, shapes), "larger", "their shapes")


def match(places: pd.DataFrame, table: Table, group: Group, name: str) -> Match:
    """Match `places` to a table's rows: by ID, or else by the IDs' beginnings or by shapes.

    `name` is that of the places' file.
    """
    ids = places["id"]
    column, found = id_column(ids, table, group.id)
    # Row numbers turn up by chance in any column of figures.
    is_named = bool(group.id) or column == table.find(None, IDS)
    is_sure = is_named or ids.str.len().max() >= _SHORTEST_PREFIX
    if not (is_sure and found >= _MOST * len(ids)):
        others = [*_by_prefix(ids, table, group.id), *_by_shapes(places, table, group)]
        best = max(others, key=lambda other: other.communities, default=None)
        if best and best.communities > (found if is_sure else 0):
            return best
    if not found:
        raise SampError(
            f"{name}: none of its IDs, such as {some(ids, 2)}, is in {table.name}, or begins with "
            "one that is. Set the group's `id` to the column that has them, and check that they "
            "are of the same year. Or set its `polygons` to a file of the table's shapes."
        )
    return _to_rows(rows_by_id(ids, table, group.id, name)[0], "same", "their IDs")
