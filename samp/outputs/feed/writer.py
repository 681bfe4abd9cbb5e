"""An input feed written out again, with some of its files replaced."""

import shutil
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from samp.config.sources import Source
from samp.files import atomic, write_csv, write_text
from samp.inputs.gtfs.archive import Archive
from samp.inputs.gtfs.containers import each_feed, feed_names
from samp.notes import Notes

Files = dict[str, Iterable[pd.DataFrame]]  # each in parts, of which the first decides the columns
TIMES = ("arrival_time", "departure_time")
DATES = "dates.csv"
SCENARIO = "These feeds are a planning scenario, not a published timetable."


def clock(values: pd.Series) -> pd.Series:
    """Seconds as GTFS times, and a blank for NaN."""
    whole = values.round()
    texts = {
        s: "{:02d}:{:02d}:{:02d}".format(int(s) // 3600, *divmod(int(s) % 3600, 60))
        for s in whole.dropna().unique()
    }
    return whole.map(texts).fillna("")


def unused_prefix(prefix: str, taken: pd.Series) -> str:
    """A prefix with which none of the `taken` IDs begins."""
    while taken.str.startswith(prefix).any():
        prefix += "_"
    return prefix


def express_route(routes: pd.DataFrame, parent: str, route_id: str) -> pd.DataFrame:
    """An express run's row of routes.txt, made from that of the route it follows."""
    while route_id in routes["route_id"].to_numpy():
        route_id += "X"
    route = routes[routes["route_id"] == parent].assign(route_id=route_id)
    for column, suffix in (("route_short_name", "X"), ("route_long_name", " Express")):
        if column in route:
            route[column] = route[column].where(route[column] == "", route[column] + suffix)
    for column in route.filter(like="continuous_"):  # an express run stops only at its stops
        route[column] = ""
    for column in route.filter(like="_color"):  # a faulty colour is not passed on
        route[column] = route[column].where(route[column].str.fullmatch("[0-9a-fA-F]{6}"), "")
    return route


def _as_csv(part: pd.DataFrame, columns: list[str]) -> bytes:
    texts = [
        pa.array(part[c]).cast(pa.string())
        if c in part and len(part)
        else pa.nulls(len(part), pa.string())
        for c in columns
    ]
    table = pa.table(texts, columns)
    sink = pa.BufferOutputStream()
    try:
        pyarrow.csv.write_csv(
            table, sink, pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        )
    except pa.ArrowInvalid:  # some text needs quotes
        return table.to_pandas().to_csv(header=False, index=False, lineterminator="\n").encode()
    return sink.getvalue()


def _write_feed(archive: Archive, files: Files, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        for file in dict.fromkeys([*archive.members, *files]):
            with zipped.open(file, "w", force_zip64=file == "stop_times.txt") as stream:
                if file not in files:
                    with archive.open(file) as original:
                        shutil.copyfileobj(original, stream)
                columns: list[str] = []
                for part in files.get(file, ()):
                    if not columns:
                        stream.write((",".join(columns := list(part.columns)) + "\n").encode())
                    stream.write(_as_csv(part, columns))


def write_scenario_feeds(
    sources: list[Source],
    changed: Callable[[int, Archive], Files],
    about: list[str],
    folder: Path,
    dates: pd.DataFrame | None = None,
) -> None:
    """Write each feed as a zip. `changed` gives, for a feed's number, the files that differ."""
    with atomic(folder) as scratch:
        write_text(scratch / "README.txt", "\n".join([SCENARIO, *about]) + "\n")
        if dates is not None:
            write_csv(scratch / DATES, dates)
        for feed, (source, name) in enumerate(
            zip(each_feed(sources), feed_names(sources), strict=True)
        ):
            archive = Archive(source, Notes(quiet=True))
            _write_feed(archive, changed(feed, archive), scratch / f"{name}.zip")
