"""The rows that give a new route, and the new part of a rerouted one, a fare."""

from collections.abc import Mapping
from itertools import product

import pandas as pd

from samp.inputs.gtfs.archive import Archive
from samp.outputs.feed.writer import Files

_RULES = "fare_rules.txt"
_ZONES = ["origin_id", "destination_id"]


def _with_copies(table: pd.DataFrame, like: Mapping[str, str]) -> pd.DataFrame:
    copies = (table[table["route_id"] == old].assign(route_id=new) for new, old in like.items())
    return pd.concat([table, *copies], ignore_index=True)


def _borrowed(rules: pd.DataFrame, route: str, zones: set[str], buses: pd.Series) -> pd.DataFrame:
    """Other bus routes' rules, for trips between a route's zones that none of its own fits."""
    keys = rules.reindex(columns=_ZONES, fill_value="")
    applies = rules["route_id"].isin([route, ""])
    can_lend = rules["route_id"].isin(buses)
    rows = []
    for pair in product(sorted(zones), repeat=2):
        fits = ((keys == list(pair)) | (keys == "")).all(axis=1)
        if not (fits & applies).any() and len(lent := rules[fits & can_lend]):
            rule = lent[lent["fare_id"] == lent["fare_id"].mode()[0]][:1]
            # A rule for any zone would also cover the trips that have a fare already.
            ends = dict(zip(_ZONES, pair, strict=True)) if applies.any() else {}
            rows.append(rule.assign(route_id=route, **ends))
    return pd.concat([rules[:0], *rows]).drop_duplicates()


def fare_files(
    archive: Archive, like: Mapping[str, str], stops: Mapping[str, set[str]], changed: Files
) -> Files:
    """The fare files, with rows for new routes and for new stops on rerouted ones.

    `like` holds, by each new route's ID, that of the route whose fares it has. `stops` are those of
    each route that goes somewhere new, and `changed` the files that differ so far.
    """
    files: Files = {}
    if like and "route_id" in (networks := archive.table("route_networks.txt", (), None)):
        files["route_networks.txt"] = [_with_copies(networks, like)]
    if not (like or stops) or "route_id" not in (rules := archive.table(_RULES, (), None)):
        return files
    rules = _with_copies(rules, like)
    every_stop = pd.concat(changed.get("stops.txt") or [archive.table("stops.txt", (), None)])
    zones = every_stop.reindex(columns=["stop_id", "zone_id"], fill_value="").fillna("")
    routes = archive.table("routes.txt", (), None)
    buses = routes["route_id"][routes["route_type"].str.fullmatch(r"3|11|[78]\d\d")]
    borrowed = [
        _borrowed(rules, route, set(zones["zone_id"][zones["stop_id"].isin(stop_ids)]), buses)
        for route, stop_ids in stops.items()
    ]
    return files | {_RULES: [pd.concat([rules, *borrowed]).fillna("")]}
