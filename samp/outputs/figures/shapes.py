"""What the maps draw, in the network's plane, in metres."""

from functools import cached_property

import numpy as np
import pandas as pd
import pyproj
import shapely
from scipy.spatial import KDTree

from samp.city.network import Network


class Shapes:
    """A network's communities and routes as shapes in its plane."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.has_outlines = bool(self._stored(network.communities).any())

    @staticmethod
    def exist(network: Network) -> bool:
        """Whether a network has positions, without which there is no map."""
        return all("x" in t for t in (network.stops, network.communities, network.facilities))

    def _stored(self, table: pd.DataFrame) -> np.ndarray:
        if "geometry" not in table:
            return np.full(len(table), None)
        stored = [cell if isinstance(cell, bytes) else None for cell in table["geometry"]]
        return self.in_plane(shapely.from_wkb(stored))

    def in_plane(self, shapes: np.ndarray) -> np.ndarray:
        """Shapes in degrees, projected into the network's plane."""
        crs = pyproj.CRS(self._network.info.crs)
        to_plane = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
        metres = crs.axis_info[0].unit_conversion_factor
        return shapely.transform(
            shapes, lambda xy: metres * np.column_stack(to_plane.transform(*xy.T))
        )

    @cached_property
    def communities(self) -> np.ndarray:
        """The communities' outlines. One that is only a point gets the ground nearest to it."""
        outlines = self._stored(self._network.communities)
        if shapely.is_missing(outlines).any():
            points, row = np.unique(
                self._network.communities[["x", "y"]].round(1), axis=0, return_inverse=True
            )
            apart = np.median(KDTree(points).query(points, 2)[0][:, 1]) if len(points) > 1 else 500
            cells = shapely.buffer(shapely.points(points), 0.85 * apart, quad_segs=4)
            if len(points) > 1:
                area = shapely.box(*shapely.total_bounds(cells))
                nearest = shapely.voronoi_polygons(
                    shapely.multipoints(points), extend_to=area, ordered=True
                )
                cells = shapely.intersection(cells, shapely.get_parts(nearest))
            outlines = np.where(shapely.is_missing(outlines), cells[row.ravel()], outlines)
        return outlines

    @cached_property
    def routes(self) -> np.ndarray:
        """Each line's path, along its shapes or stop to stop. An express run follows its line."""
        network = self._network
        paths = self._stored(self._network.lines)
        points = network.stops[["x", "y"]].to_numpy()[network.calls["stop"]]
        for line, hops in network.hops.groupby("line"):
            if (parent := network.lines["parent"][line]) >= 0:
                paths[line] = paths[parent]
            if paths[line] is None:
                paths[line] = shapely.multilinestrings(
                    np.stack([points[hops["tail"]], points[hops["head"]]], 1)
                )
        return paths


def rings(shape: shapely.Geometry | None) -> list[np.ndarray]:
    """The coordinates of each line or ring of a shape."""
    parts = shapely.get_parts(shapely.get_parts(shapely.orient_polygons(shape)))
    lines = [shapely.get_rings(p) if p.geom_type == "Polygon" else [p] for p in parts]
    return [shapely.get_coordinates(line) for of_part in lines for line in of_part]
