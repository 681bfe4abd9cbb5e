"""What a scheduler needs of a plan: the difference between today's feed and the written one."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from samp.config.values import clock
from samp.outputs.tables.timepoints import Timepoints
from samp.service_day import ServiceDay, joined
from samp.timetable.runs import Clock

REMOVED, ADDED, CHANGED = "removed", "added", "changed"
_ROUTE = ["feed", "route_id"]
_DESCRIBED = ["trip_id", "block_id", "from", "leaves", "to", "arrives"]


class Handover(NamedTuple):
    """The trips and the blocks that differ, and the changed routes' times before and after."""

    trip_changes: pd.DataFrame
    block_changes: pd.DataFrame
    timepoints: pd.DataFrame


def _trips(both: ServiceDay) -> pd.DataFrame:
    """A row for each run of the date. Two have one `calls` if a rider cannot tell them apart."""
    times = Clock(both)
    runs = both.runs[both.runs["day"] == 0]
    trips = both.trips.iloc[runs["trip"]]
    routes = both.routes.iloc[trips["route"]]
    first, last = (trips[end].to_numpy() for end in ("first", "last"))
    start = runs["start"].to_numpy()
    calls = both.calls[["arrival", "departure"]].assign(
        stop=both.stops["stop_id"].to_numpy()[times.stop]
    )
    hashes = pd.util.hash_pandas_object(calls, index=False).to_numpy()
    path = np.add.reduceat(hashes, both.trips["first"].to_numpy())[runs["trip"]]
    names = both.stops["name"].to_numpy()
    table = pd.DataFrame(
        {
            "feed": routes["feed"].to_numpy() + 1,
            "route_id": routes["route_id"].to_numpy(),
            "route": routes["short_name"]
            .where(routes["short_name"] != "", routes["name"])
            .to_numpy(),
            "trip": runs["trip"].to_numpy(),
            "start": start,
            "calls": [f"{code} {seconds}" for code, seconds in zip(path, start, strict=True)],
            "trip_id": trips["trip_id"].to_numpy(),
            "block_id": trips["block_id"].to_numpy(),
            "from": names[times.stop[first]],
            "leaves": [*map(clock, (start + times.departure[first]) // 60)],
            "to": names[times.stop[last]],
            "arrives": [*map(clock, (start + times.arrival[last]) // 60)],
        }
    )
    return table.sort_values("leaves", kind="stable", ignore_index=True)


def _pairs(before: pd.DataFrame, after: pd.DataFrame) -> pd.Series:
    """By row of today's: the plan's row that is the same trip, by its calls or else by its ID."""
    found = pd.Series(dtype=int)
    for same in (["calls", "trip_id"], ["calls"], ["trip_id"]):
        key = [*_ROUTE, *same]
        left = before.drop(found.index), after.drop(found.to_numpy())
        old, new = (t[key].assign(row=t.index, nth=t.groupby(key).cumcount()) for t in left)
        matched = old.merge(new, on=[*key, "nth"])
        found = pd.concat([found, pd.Series(matched["row_y"].to_numpy(), matched["row_x"])])
    return found.astype(int)


def _how(row: pd.Series) -> str:
    """What differs in a trip that runs in both timetables."""
    parts = []
    if row["calls_initial"] != row["calls_final"]:
        has_same_ends = all(row[f"{end}_initial"] == row[f"{end}_final"] for end in ("from", "to"))
        parts.append("times" if has_same_ends else "ends")
    if row["block_id_initial"] not in ("", row["block_id_final"]):
        parts.append("block")
    return " and ".join(parts)


def _side_by_side(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """A row for each trip of either timetable, with its `change`, which is blank if it has none."""
    old = before.assign(row=before.index, pair=_pairs(before, after))
    new = after.assign(row=after.index, pair=after.index)
    key = [*_ROUTE, "route", "pair"]
    table = old.merge(new, "outer", key, suffixes=("_initial", "_final"))
    in_both = table["calls_initial"].notna() & table["calls_final"].notna()
    differs = in_both & (
        (table["calls_initial"] != table["calls_final"])
        | (table["block_id_initial"] != table["block_id_final"])
    )
    table["what_changes"] = ""
    table.loc[differs, "what_changes"] = [_how(row) for _, row in table[differs].iterrows()]
    kinds = [
        table["calls_final"].isna(),
        table["calls_initial"].isna(),
        table["what_changes"] != "",
    ]
    table["change"] = np.select(kinds, [REMOVED, ADDED, CHANGED], "")
    table["order"] = table["leaves_initial"].fillna(table["leaves_final"])
    return table.sort_values(["feed", "route", "route_id", "order"], kind="stable")


def _blocks(trips: pd.DataFrame) -> pd.DataFrame:
    blocks = trips[trips["block_id"] != ""].groupby(["feed", "block_id"])
    return blocks.agg(
        routes=("route", lambda names: " ".join(names.unique())),
        trips=("calls", "size"),
        begins=("leaves", "min"),
        ends=("arrives", "max"),
    )


def _block_changes(
    before: pd.DataFrame, after: pd.DataFrame, changed: pd.DataFrame
) -> pd.DataFrame:
    """The blocks that have one of the `changed` trips, today or in the plan."""
    today = _blocks(before).add_suffix("_initial")
    table = today.join(_blocks(after).add_suffix("_final"), how="outer")
    touched = {
        block
        for when in ("initial", "final")
        for block in zip(changed["feed"], changed[f"block_id_{when}"], strict=True)
    }
    table = table[[block in touched for block in table.index]] if touched else table[:0]
    kinds = [table["trips_final"].isna(), table["trips_initial"].isna()]
    table.insert(0, "change", np.select(kinds, [REMOVED, ADDED], CHANGED))
    return table.astype({"trips_initial": "Int64", "trips_final": "Int64"}).reset_index()


def _marked(trips: pd.DataFrame, table: pd.DataFrame, when: str) -> pd.DataFrame:
    """Some trips, each with how riders find it changed."""
    seen = table[table["what_changes"] != "block"].dropna(subset=f"row_{when}")
    change = seen.set_index(seen[f"row_{when}"].astype(int))["change"]
    return trips.assign(when=when, change=change.reindex(trips.index, fill_value=""))


def _timepoints(both: ServiceDay, trips: pd.DataFrame) -> Iterator[pd.DataFrame]:
    timepoints = Timepoints(both)
    for _, of_route in trips.groupby(["feed", "route", "route_id"]):
        if (of_route["change"] != "").any():
            times = timepoints.of(of_route["trip"].to_numpy(), of_route["start"].to_numpy())
            about = of_route[[*_ROUTE, "route", "when", "change"]].reset_index(drop=True)
            yield times.join(about, on="run")


def handover_of(today: ServiceDay, written: ServiceDay) -> Handover:
    """The hand-over of one day."""
    both = joined([today, written])
    trips = _trips(both)
    is_today = trips["trip"] < len(today.trips)
    before = trips[is_today]
    after = trips[~is_today]
    table = _side_by_side(before, after)
    changed = table[table["change"] != ""]
    described = [f"{name}_{when}" for when in ("initial", "final") for name in _DESCRIBED]
    marked = pd.concat([_marked(before, table, "initial"), _marked(after, table, "final")])
    return Handover(
        trip_changes=changed[[*_ROUTE, "route", "change", "what_changes", *described]],
        block_changes=_block_changes(before, after, changed),
        timepoints=pd.concat([*_timepoints(both, marked)] or [pd.DataFrame()], ignore_index=True),
    )


def of_all_days(days: Mapping[str, Handover]) -> Handover:
    """Several days' hand-overs as one, whose tables begin with the `day`."""
    tables = (
        pd.concat(of_days, keys=list(days), names=["day"]).reset_index("day").reset_index(drop=True)
        for of_days in zip(*days.values(), strict=True)
    )
    return Handover(*tables)
