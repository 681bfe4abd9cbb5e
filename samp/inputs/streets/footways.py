"""The ways that one may walk along, from an OpenStreetMap extract."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely

from samp.errors import SampError
from samp.notes import Notes

CREDIT = "Walks follow streets from OpenStreetMap (\u00a9 OpenStreetMap contributors, ODbL)."
_MARGIN_DEGREES = 0.1  # around the stops, for places beyond them and ways round an obstacle
_NOT_BUILT = {"construction", "proposed", "planned", "abandoned", "razed", "disused", "no"}
_FOR_VEHICLES = {"motorway", "motorway_link", "raceway", "bus_guideway", "busway", "escape"}
_ALLOWED = {"yes", "designated", "permissive", "destination", "official"}
_BARRED = {"no", "private"}


def tag(others: pd.Series, key: str) -> pd.Series:
    """GDAL lists the tags that have no column of their own as `"key"=>"value"`."""
    return others.str.extract(f'(?:^|,)"{re.escape(key)}"=>"([^"]*)"')[0]


def _walkable(highway: pd.Series, others: pd.Series) -> pd.Series:
    foot = tag(others, "foot")
    barred = highway.isin(_FOR_VEHICLES) | (tag(others, "motorroad") == "yes")
    barred |= foot.isin(_BARRED) | tag(others, "access").isin(_BARRED)
    return ~highway.isin(_NOT_BUILT) & (foot.isin(_ALLOWED) | ~barred)


def read_layer(
    path: Path, layer: str, columns: list[str] | None, where: str, around: pd.DataFrame
) -> tuple[np.ndarray, pd.DataFrame]:
    """The shapes and tags near these points."""
    degrees = around[["lon", "lat"]].to_numpy()
    box = (*(degrees.min(axis=0) - _MARGIN_DEGREES), *(degrees.max(axis=0) + _MARGIN_DEGREES))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's remarks on single ways
            about, _, shapes, values = pyogrio.raw.read(
                path,
                layer=layer,
                columns=columns,
                where=where,
                bbox=box,
            )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError) as error:
        raise SampError(
            f"{path.name}: is not a whole OpenStreetMap extract. Set `streets` to an .osm.pbf "
            "file, or download it again."
        ) from error
    tags = pd.DataFrame(dict(zip(about["fields"], values, strict=True)), dtype="str").fillna("")
    return shapely.from_wkb(shapes, on_invalid="fix"), tags


def read_streets(
    path: Path, around: pd.DataFrame, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Corners (lon, lat), and the straight pieces between them (tail, head, doorstep)."""
    shapes, tags = read_layer(
        path, "lines", ["highway", "other_tags"], "highway IS NOT NULL", around
    )
    highway = tags["highway"]
    others = tags["other_tags"]
    if not len(shapes) or not (open_to_all := _walkable(highway, others).to_numpy()).any():
        raise SampError(
            f"{path.name}: has no street near the stops. Set `streets` to an extract of the "
            "feed's city, or leave it out."
        )
    at_ground = ~(tag(others, "tunnel").eq("yes") | tag(others, "bridge").isin(["yes", "viaduct"]))
    degrees, way = shapely.get_coordinates(shapes[open_to_all], return_index=True)
    # Ways that meet share a node, and so its exact position.
    corner, position = pd.factorize(degrees[:, 0] + 1j * degrees[:, 1])
    joined = (way[1:] == way[:-1]) & (corner[1:] != corner[:-1])
    pieces = pd.DataFrame({"tail": corner[:-1], "head": corner[1:]})
    pieces["doorstep"] = at_ground.to_numpy()[open_to_all][way[1:]]
    notes.read(path.name, f"{open_to_all.sum():,} ways that are open to walkers.")
    notes.label(path.name, CREDIT)
    return pd.DataFrame({"lon": position.real, "lat": position.imag}), pieces[joined]
