"""What communities and facilities have in common: an ID, a name and a position near the stops."""

import geopandas as gpd
import numpy as np
import pandas as pd

from samp.config.sources import PlaceSource
from samp.errors import SampError
from samp.inputs.tabular.positions import centres, metres_from_stops, need_shapes
from samp.inputs.tabular.table import Table

IDS = ["id", "geoid", "geoid20", "geoid10", "community_id", "facility_id", "zone_id", "area_id"]
IDS += ["tract_id", "hex_id", "clinic_id", "code", "zone", "tract", "grd_id"]
NAMES = ["name", "nome", "nombre", "nom", "community", "neighbourhood", "neighborhood", "facility"]
NAMES += ["facility_name", "clinic", "clinic_name", "namelsad", "label"]
_STRAYS = 5
_STRAY_SHARE = 0.1


def identified(
    table: Table, source: PlaceSource, shapes: gpd.GeoSeries | None = None
) -> tuple[Table, pd.DataFrame]:
    """The table without its repeats, and each row's id, name, lon, lat and shape."""
    if key := table.find(source.id, IDS):
        table = table.unique(key)
        ids = table.text(key)
    else:
        table.notes.assume(table.name, "has no ID column, so its rows are numbered from 1.")
        if table.shapes is None and (repeat := table.cells.astype(str).duplicated()).any():
            table.notes.warn(table.name, f"{table.where(repeat)}: a duplicate row, counted again.")
        ids = pd.Series(np.arange(1, len(table) + 1).astype(str), table.cells.index, object)
    label = table.find(source.name, NAMES)
    names = table.text(label).str.replace(r"\s+", " ", regex=True) if label else ids
    shapes = need_shapes(table, source) if shapes is None else shapes[table.cells.index]
    places = centres(shapes).assign(id=ids, name=names.where(names != "", ids))
    return table, places.assign(shape=shapes.to_numpy())


def near_stops(
    table: Table,
    places: pd.DataFrame,
    source: PlaceSource,
    stops: pd.DataFrame | None,
    too_far: float,
) -> np.ndarray:
    """Which rows lie near enough to the stops. A few far ones are suspect; many are a region."""
    if stops is None:  # the feeds could not be read, and `samp check` goes on without them
        return np.full(len(places), True)
    label = table.find(source.name, NAMES) or table.find(source.id, IDS)
    metres = metres_from_stops(table, places, stops, too_far, label)
    near = metres <= too_far
    unplaced = np.isinf(metres)
    if not near.any():
        raise SampError(
            f"{table.name}: no place is within {too_far / 1000:g} km of a stop. Check that it is "
            "the feed's city, and the `lat`, `lon` and `crs` settings."
        )
    if unplaced.any():
        table.notes.warn(table.name, f"{table.where(unplaced, label)}: no position; dropped.")
    if (far := ~near & ~unplaced).sum() > max(_STRAYS, _STRAY_SHARE * len(far)):
        table.notes.read(
            table.name,
            f"is cut to the service area: {near.sum():,} of its {len(near):,} rows lie within "
            f"{too_far / 1000:g} km of a stop.",
        )
    elif far.any():
        table.notes.warn(
            table.name,
            f"{table.where(far, label)}: far outside the network, {metres[far].min() / 1000:,.0f} "
            "km or more from any stop; dropped. Correct the position, or raise walking.too_far.",
        )
    return near
