"""Today's access as a GeoPackage."""

from pathlib import Path

import pandas as pd

from samp.outputs.access.today import AccessToday
from samp.outputs.figures.shapes import Shapes
from samp.outputs.tables.geopackage import Layer, points_of, write_geopackage


def write_access_layers(today: AccessToday, path: Path) -> None:
    """Write each table as a layer, with shapes where its rows are communities; and the places."""
    network = today.network
    shapes = Shapes(network)
    areas = shapes.communities if shapes.has_outlines else points_of(network.communities)
    ids = pd.Index(network.communities["community"])
    layers = {
        name: Layer(
            table, areas[ids.get_indexer(table["community"])] if "community" in table else None
        )
        for name, table in today.tables.items()
    }
    places = pd.concat(
        (table.assign(destination=name) for name, (_, table) in network.place_sets.items()),
        ignore_index=True,
    )
    layers["places"] = Layer(
        places[["destination", "facility", "name", "capacity"]], points_of(places)
    )
    about = [f"{network.info.name}: access today.", *network.info.labels]
    write_geopackage(path, layers, network.info.crs, about)
