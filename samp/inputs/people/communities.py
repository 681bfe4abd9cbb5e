"""Where people live."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from samp.config.sources import Communities, PlaceSource
from samp.errors import SampError
from samp.geodesy import nearest
from samp.inputs.people.census import rows_by_id, with_census_ids
from samp.inputs.people.groups import group_counts
from samp.inputs.people.merging import (
    MOSTLY,
    find_groups,
    in_groups,
    merge,
    named_groups,
    read_outlines,
)
from samp.inputs.people.rasters import WITHIN_M, as_cells, is_raster, read_pixels
from samp.inputs.people.residents import POPULATIONS, has_people, read_finer, where_people_are
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.places import IDS, identified, near_stops
from samp.inputs.tabular.positions import POSITION, need_shapes, read_shapes
from samp.inputs.tabular.table import Table
from samp.notes import Notes
from samp.sizes import require_size


def _joined(table: Table, source: Communities, notes: Notes) -> tuple[Table, pd.DataFrame]:
    """A table with no positions takes its rows' shapes, or their groups', from `polygons`."""
    if source.polygons is None:
        raise SampError(
            f"{table.name}: no coordinates found. Set `polygons` to a file of shapes with the same "
            f"IDs; or `lat` and `lon`, or `geometry`, to its columns: {table.headings}."
        )
    table = table.unique(key := table.need(source.id, IDS, "id"))
    ids = table.text(key)
    groups = named_groups(table, ids, source)
    drawn = with_census_ids(
        read_table(source.polygons, notes, lambda layer: layer.shapes is not None)
    )
    row, column = rows_by_id(
        ids if groups is None else groups, drawn, source.polygons.id, table.name
    )
    if (lost := row.isna()).any():
        people = table.rows(lost).numbers(table.need(source.population, POPULATIONS, "population"))
        say = notes.warn if lost.mean() < MOSTLY or len(drawn) > row.nunique() else notes.read
        say(
            table.name,
            f"{table.where(lost, key)}: no shape in {drawn.name}; "
            f"{people.sum():,.0f} people are left out.",
        )
    if (unused := ~drawn.cells.index.isin(row)).any():
        say = notes.warn if unused.mean() < MOSTLY else notes.read
        say(drawn.name, f"{drawn.where(unused, column)}: no row in {table.name}; left out.")
    table = table.rows(~lost)
    row = row[~lost].astype(int)
    shapes = need_shapes(drawn, source.polygons)[row].set_axis(row.index)
    table, places = identified(table, source, shapes)
    if groups is None:  # a spreadsheet may have spoilt the table's IDs, and not the shapes'
        area_ids = drawn.text(column)[row].set_axis(row.index)
        places = places.assign(
            name=places["name"].where(places["name"] != places["id"], area_ids), id=area_ids
        )
    return table, places


def _places(
    source: Communities, stops: pd.DataFrame | None, notes: Notes
) -> tuple[Table, pd.DataFrame, pd.DataFrame | None]:
    """The file's rows, and the outlines that they may be merged into."""
    if is_raster(source.path):
        assert stops is not None
        pixels = read_pixels(Path(source.path), stops, source.within or WITHIN_M, source.crs, notes)
        table, middles = as_cells(pixels, source.cell, notes)
        table, places = identified(table, PlaceSource(path=source.path))
        places[["lon", "lat"]] = middles
    else:
        table = with_census_ids(read_table(source, notes, has_people(source)))
        if (shapes := read_shapes(table, source)) is None:
            return *_joined(table, source, notes), None
        table, places = identified(table, source, shapes)
    return table, places, read_outlines(source.polygons, notes) if source.polygons else None


def _with_counts(
    table: Table, places: pd.DataFrame, column: str, source: Communities
) -> pd.DataFrame:
    places = places.assign(population=table.counts(column, whole=True))
    if (empty := places["population"] == 0).all():
        raise SampError(f"{table.name}: {column} is 0 in every row. Set `population` to another.")
    for name, group in zip(source.group_names, source.groups, strict=True):
        if isinstance(group, str):
            people = table.counts(table.need(group, (), "groups"), whole=True)
        else:
            people = group_counts(group, places[~empty], table.name, table.notes)
        places[f"group_{name}"] = people
    if empty.any():
        table.notes.read(table.name, f"{empty.sum():,} rows with no residents are left out.")
    return places[~empty]


def read_communities(
    source: Communities, stops: pd.DataFrame | None, too_far: float, notes: Notes
) -> pd.DataFrame:
    """The communities near the stops, with their residents, groups and outlines."""
    table, places, outlines = _places(source, stops, notes)
    column = table.need(source.population, POPULATIONS, "population")
    if source.finer and stops is not None:
        places = where_people_are(
            places, read_finer(source.finer, stops, 2 * too_far, notes), table
        )
    if (groups := find_groups(table, places, source, outlines)) is not None:
        near = places["lon"].notna().to_numpy(copy=True)
        if stops is not None:
            near[near] = nearest(stops, places["lon"][near], places["lat"][near])[0] <= too_far
        kept = in_groups(table, places := places.assign(group=groups), column, near)
        table = table.rows(kept)
        places = places[kept]
    table = replace(table, shapes=None)
    placed = places["lon"].notna().to_numpy(copy=True)
    unplaced = table.rows(~placed)
    replace(unplaced, cause=POSITION).refuse(
        unplaced.numbers(column, True) > 0, None, "has residents but no position. Add it."
    )
    if placed.any() and not is_raster(source.path):
        reach = source.within or too_far
        placed[placed] = near_stops(table.rows(placed), places[placed], source, stops, reach)
    kept = placed | places["lon"].isna().to_numpy()
    places = _with_counts(table.rows(kept), places[kept], column, source)
    counts = ["population", *(f"group_{name}" for name in source.group_names)]
    if groups is not None:
        places = merge(places, counts, outlines, table)
    require_size(table.name, "communities", len(places), "Merge them with `group_by`")
    notes.read(
        table.name,
        f"{len(places):,} communities, {places['population'].sum():,.0f} people ({column}).",
    )
    shapes = places["shape"].to_numpy()
    outline = shapely.to_wkb(np.where(shapely.get_dimensions(shapes) == 2, shapes, None))
    places = places.rename(columns={"id": "community"}).assign(geometry=outline)
    return places[["community", "name", *counts, "lon", "lat", "geometry"]].reset_index(drop=True)
