"""The rows of other files that name a trip or a route, carried over to what takes its place."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from samp.inputs.gtfs.archive import Archive, convert, number
from samp.outputs.feed.writer import Files
from samp.service_day import STAY_ABOARD

_WRITTEN_ELSEWHERE = (
    "trips.txt",
    "stop_times.txt",
    "frequencies.txt",
    "transfers.txt",
    "shapes.txt",
    "routes.txt",
)
_UNIQUE = ("attribution_id",)


@dataclass(frozen=True)
class Successor:
    """A trip that takes over the rows which name another."""

    trip_id: str
    skipped: frozenset[str] = frozenset()  # stops and stations at which it no longer calls
    sequences: range | None = None  # of its calls, if it does not make them all
    ends_elsewhere: bool = False


Successors = Mapping[
    str, list[Successor]
]  # by trip ID; a trip that is not listed is its own only successor


def _inherited(table: pd.DataFrame, column: str, successors: Successors) -> pd.DataFrame:
    """Each row once for each successor, who is in the column `successor`."""
    listed = table[column].map(lambda trip: successors.get(trip, [Successor(trip)]))
    rows = table.assign(successor=listed)[listed.map(len) > 0].explode("successor")
    return rows.assign(**{column: [successor.trip_id for successor in rows["successor"]]})


def _translations(table: pd.DataFrame, successors: Successors) -> pd.DataFrame:
    of_trips = table["table_name"].isin(["trips", "stop_times"])
    rows = _inherited(table[of_trips], "record_id", successors)
    sequences = pd.to_numeric(rows.get("record_sub_id", pd.Series("", rows.index)), errors="coerce")
    holds = [
        not (successor.ends_elsewhere and field.endswith("headsign"))
        and (
            successor.sequences is None or pd.isna(sequence) or int(sequence) in successor.sequences
        )
        for successor, field, sequence in zip(
            rows.pop("successor"), rows["field_name"], sequences, strict=True
        )
    ]
    return pd.concat([table[~of_trips], rows.loc[holds]])


def _any_file(table: pd.DataFrame, columns: list[str], successors: Successors) -> pd.DataFrame:
    for column in columns:
        table = _inherited(table, column, successors).drop(columns="successor")
    for column in table.columns.intersection(_UNIQUE):
        nth = table.groupby(level=0).cumcount()
        table[column] = table[column].where(
            (nth == 0) | (table[column] == ""), table[column] + "-" + nth.astype(str)
        )
    return table


def other_files(archive: Archive, successors: Successors) -> Files:
    """The files besides trips and stop times, with their references to trips carried over."""
    files: Files = {}
    for file in archive.members:
        if (
            file in _WRITTEN_ELSEWHERE
            or not file.endswith(".txt")
            or not (headings := archive.headings(file))
        ):
            continue
        columns = [heading for heading in headings if heading.endswith("trip_id")]
        if file == "translations.txt" and {"table_name", "field_name", "record_id"} <= set(
            headings
        ):
            files[file] = [_translations(archive.table(file, (), None), successors)]
        elif columns and len(table := archive.table(file, (), None)):
            files[file] = [_any_file(table, columns, successors)]
    return files


def transfer_rows(
    archive: Archive,
    successors: Successors,
    express: Mapping[str, str],
    rewritten: set[str],
    links: pd.DataFrame,
) -> pd.DataFrame:
    """The rows of transfers.txt. `links` say anew who may stay aboard the `rewritten` trips."""
    columns = [f"{side}_{what}_id" for what in ("stop", "trip") for side in ("from", "to")]
    table = archive.table("transfers.txt", (), None)
    table = table.reindex(
        columns=list(dict.fromkeys([*table, *columns, "transfer_type"])), fill_value=""
    )
    is_link = convert(table["transfer_type"], number) >= STAY_ABOARD
    stale = table["from_trip_id"].isin(rewritten) | table["to_trip_id"].isin(rewritten)
    rules = table[~is_link]
    for side in ("from", "to"):
        rules = _inherited(rules, f"{side}_trip_id", successors)
        calls_there = [
            stop not in successor.skipped
            for stop, successor in zip(
                rules[f"{side}_stop_id"], rules.pop("successor"), strict=True
            )
        ]
        rules = rules.loc[calls_there]
        if (route := f"{side}_route_id") in rules:
            of_local = rules[rules[route].isin(express) & (rules[f"{side}_trip_id"] == "")]
            rules = pd.concat([rules, of_local.assign(**{route: of_local[route].map(express)})])
    linked = pd.concat([links, table[is_link & ~stale]]).drop_duplicates(
        ["from_trip_id", "to_trip_id"]
    )
    return pd.concat([rules, linked], ignore_index=True).fillna("")
