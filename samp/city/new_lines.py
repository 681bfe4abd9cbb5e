"""Lines that a plan or a draft has, and that today's network has not."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely

from samp.city.network import UNBOUNDED, Network
from samp.config.values import Section

Path = tuple[tuple[float, float], ...]  # lon, lat


class NewLine(Section):
    """A line that today's network lacks, with the mode and the vehicles of the line `like`."""

    key: str
    name: str
    like: str  # the line whose agency and vehicles it has
    cycle_min: float
    paths: tuple[Path, ...]


def with_new_lines(network: Network, new: Iterable[NewLine]) -> Network:
    """The network with more lines, which have no vehicles today. None is added twice."""
    lines = network.lines.set_index("line", drop=False)
    rows = [
        lines.loc[line.like].to_dict()
        | dict.fromkeys(("fleet", "min_fleet", "timetable_vehicle_hours"), 0)
        | {
            "line": line.key,
            "route_id": line.key,
            "short_name": line.name,
            "name": f"{line.name} (new route)",
            "joined_ids": "",
            "geometry": shapely.MultiLineString(line.paths).wkb,
            "max_fleet": UNBOUNDED,
            "circuit_min": line.cycle_min,
            "timetable_headway_min": np.nan,
        }
        for line in new
        if line.key not in lines.index
    ]
    if not rows:
        return network
    added = pd.DataFrame(rows).astype(network.lines.dtypes)
    return network.replaced(lines=pd.concat([network.lines, added], ignore_index=True))
