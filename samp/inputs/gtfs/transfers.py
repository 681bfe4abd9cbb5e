"""transfers.txt: the rules for changing vehicles, and for staying aboard."""

import numpy as np
import pandas as pd

from samp.errors import some
from samp.inputs.gtfs.archive import convert, number
from samp.inputs.gtfs.feed import Feed
from samp.service_day import MINIMUM, RECOMMENDED, STAY_ABOARD

FILE = "transfers.txt"
ENDS = [f"{side}_{what}" for what in ("stop", "route", "trip") for side in ("from", "to")]


def _with_platforms(rules: pd.DataFrame, stops: pd.DataFrame, end: str) -> pd.DataFrame:
    """A rule for a station holds at each of its stops, unless that stop has its own."""
    station = pd.Index(stops["stop_id"]).get_indexer(stops["parent_station"])
    platforms = pd.DataFrame({end: station, "platform": np.arange(len(stops))})[station >= 0]
    inherited = rules.merge(platforms, on=end)
    inherited[end] = inherited.pop("platform")
    return pd.concat([inherited, rules], ignore_index=True)


def read_transfers(feed: Feed) -> pd.DataFrame:
    """A feed's transfer rules: `kind`, `seconds` and the `ENDS`, as rows of its tables (-1: any).

    Of two rules that are equally specific, the later one holds.
    """
    archive = feed.archive
    source = f"{feed.archive.name}/{FILE}"
    columns = [f"{end}_id" for end in ENDS]
    table = archive.table(FILE, (), [*columns, "transfer_type", "min_transfer_time"])
    rules = pd.DataFrame({"kind": convert(table["transfer_type"].replace("", "0"), number)})
    rules["seconds"] = convert(table["min_transfer_time"], number)
    faulty = ~rules["kind"].isin(range(6)) | (rules["seconds"] < 0)
    faulty |= rules["seconds"].isna() & (table["min_transfer_time"] != "")
    known = {"stop": feed.stops, "route": feed.routes, "trip": feed.trips}
    for end, column in zip(ENDS, columns, strict=True):
        what = end.partition("_")[2]
        rules[end] = pd.Index(known[what][f"{what}_id"]).get_indexer(table[column])
        needed = (rules["kind"] >= STAY_ABOARD) == (what == "trip") if what != "route" else False
        faulty |= (rules[end] < 0) & (needed | (table[column] != ""))
    if faulty.any():
        archive.notes.warn(
            source,
            f"row {some(table.index[faulty])}: has an unknown stop, route, trip or transfer_type, "
            "or a faulty time; skipped.",
        )
    rules = rules[~faulty].astype({"kind": int})
    rules.loc[(rules["kind"] == MINIMUM) & rules["seconds"].isna(), "kind"] = RECOMMENDED
    for end in ("from_stop", "to_stop"):
        rules = _with_platforms(rules, feed.stops, end)
    return rules
