"""Counted riders: by stop, with alightings and times if there are any, or by route."""

import re
from operator import methodcaller

import numpy as np
import pandas as pd

from samp.config.sources import Ridership
from samp.config.values import window_minutes
from samp.errors import SampError, some
from samp.geodesy import nearest, on_sphere
from samp.inputs.riders.one_day import CountedDays, counted_days
from samp.inputs.riders.stop_ids import (
    AMBIGUOUS,
    SAME_STOP_M,
    UNKNOWN,
    coded_rows,
    refuse_ambiguous,
    served_rows,
    stop_rows,
)
from samp.inputs.tabular.days import WEEKDAY, day_type_of_heading, type_of_service
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.positions import centres, metres_from_stops, read_shapes
from samp.inputs.tabular.table import Table, join_key, plain
from samp.notes import Notes
from samp.service_day import HOURS

_MOST_RIDERS = 0.7  # columns that are named like routes must hold this share of the boardings
_AS_MANY = 0.5
STOP_IDS = ["stop_id", "station_id", "stop", "id", "stop_code", "stop_number", "stop_no"]
BOARDINGS = ["boardings", "ons", "riders", "ridership", "entries", "avg_weekday_rides", "rides"]
BOARDINGS += ["weekday_boardings", "daily_boardings", "passengers", "embarques"]
ALIGHTINGS = ["alightings", "offs", "exits", "weekday_alightings", "daily_alightings"]
ALIGHTINGS += ["desembarques"]
ROUTES = ["route_id", "route_short_name", "route", "route_name", "line"]
TIMES = ["hour", "time", "time_period", "period"]
_CODES = ["stop_code", "code", "stop_number", "stop_no", "public_stop_id"]


def usual_names(day: str) -> list[str]:
    """The usual names of a column of boardings, with the day's own first."""
    forms = ("{}", "{}_boardings", "{}_ons", "{}_ridership", "avg_{}_rides", "avg_{}", "average_{}")
    return [form.format(day) for form in forms] + BOARDINGS


def _hours(text: str) -> range | None:
    """`7`, `07:15` or `07:00-09:00`."""
    if match := re.fullmatch(r"(\d\d?)(:\d\d){0,2}", text):
        return range(int(match[1]), int(match[1]) + 1) if int(match[1]) < 48 else None
    try:
        begin, end = window_minutes(text)
    except ValueError:
        return None
    return range(int(begin // 60), int(np.ceil(end / 60)))


def _by_hour(table: Table, source: Ridership) -> tuple[str | None, np.ndarray | None]:
    """The column of times, and `[row, hour]`: the share of each row's riders."""
    if not (column := table.find(source.time, TIMES)):
        return None, None
    spans = table.text(column).map({text: _hours(text) for text in table.text(column).unique()})
    if spans.isna().any() and not source.time:
        table.notes.assume(table.name, f"{column} holds no clock times, so it is not used.")
        return None, None
    table.refuse(
        spans.isna(), column, "is not an hour, a time or a span such as 07:00-09:00. Correct it."
    )
    shares = {
        span: np.bincount(np.array(span) % 24, minlength=24) / len(span) for span in set(spans)
    }
    return column, np.array([shares[span] for span in spans])


def _refuse_repeats(table: Table, key: str, when: list[str], count: str) -> None:
    ids = rows = table.text(key)
    for column in when:
        rows = rows + " " + table.text(column)
    if (repeated := rows.duplicated(keep=False) & (ids != "")).any():
        same = table.cells[rows == rows[repeated].iloc[0]].astype(str)
        differing = [c for c in same if same[c].nunique() > 1 and c != count] or ["no other column"]
        table.refuse(
            repeated,
            key,
            f"duplicate ID; the rows differ in {some(differing)}. Keep one period with `where`, "
            "or set `repeats: sum` if they should be added up.",
        )


def _named_stops(table: Table, key: str, stops: pd.DataFrame) -> np.ndarray:
    """The whole column holds IDs, or the codes that riders see. Those can look alike."""
    ids = table.text(key)
    by_id = stop_rows(ids, stops)
    by_code = coded_rows(ids, stops)
    known_ids, known_codes = ((rows != UNKNOWN).sum() for rows in (by_id, by_code))
    if plain(key) in map(plain, _CODES):
        return by_code if known_codes >= _AS_MANY * known_ids else by_id
    if known_ids < _AS_MANY * known_codes:
        table.notes.assume(table.name, f"{key} holds the feed's stop_code, and not its stop_id.")
        return by_code
    disagree = ((by_id != by_code) & (by_id >= 0) & (by_code >= 0)).sum()
    if (
        not plain(key).endswith("id")
        and known_codes >= known_ids
        and disagree > _AS_MANY * known_ids
    ):
        raise SampError(
            f"{table.name}: {key} fits both the feed's stop_id and its stop_code, which name "
            "different stops. Rename the column to one of the two."
        )
    return by_id


def _by_stop(
    counted: CountedDays, source: Ridership, column: str, stops: pd.DataFrame
) -> pd.DataFrame:
    table = counted.table
    notes = table.notes
    (time, shares) = _by_hour(table, source)
    key = None if source.match == "position" else table.find(source.id, STOP_IDS)
    shapes = None if source.match == "id" else read_shapes(table, source)
    if key is None and shapes is None:
        raise SampError(
            f"{table.name}: cannot be joined to the stops. Set `id`, or `lat` and `lon`, to its "
            f"columns: {table.headings}."
        )
    if key and source.repeats == "error" and not source.route:
        _refuse_repeats(table, key, [*filter(None, [time]), *counted.columns], column)
    counts = table.counts(column).to_numpy() / counted.days
    row = _named_stops(table, key, stops) if key else np.full(len(table), UNKNOWN)
    by_id = row >= 0
    if shapes is not None:
        positions = centres(shapes)
        served = np.flatnonzero(stops["served"])
        metres = metres_from_stops(table, positions, stops.iloc[served], 20 * SAME_STOP_M, key)
        # An ID that names a stop far from the row's own position is from another numbering.
        ends = (on_sphere(p["lon"], p["lat"]) for p in (positions, stops.iloc[row.clip(0)]))
        by_id &= ~(np.linalg.norm(np.subtract(*ends), axis=1) > 2 * SAME_STOP_M)
        row[~by_id] = UNKNOWN
        close = ~by_id & (metres <= SAME_STOP_M)
        row[close] = served[
            nearest(stops.iloc[served], positions["lon"][close], positions["lat"][close])[1]
        ]
    elif key:
        refuse_ambiguous(table, key, row == AMBIGUOUS, stops)
    row = served_rows(stops, row)
    if not counts[found := row >= 0].sum():
        raise SampError(
            f"{table.name}: no boardings join a stop that is served. Set `id` to a column of GTFS "
            f"stop IDs, such as {some(stops['stop_id'], 3)}, or give positions."
        )
    notes.read(
        table.name,
        f"{counts[found].sum():,.0f} boardings ({column}); {(found & by_id).sum():,} rows joined "
        f"by ID, {(found & ~by_id).sum():,} by position.",
    )
    if not found.all():
        lost = f"{counts[~found].sum():,.0f} boardings ({counts[~found].sum() / counts.sum():.1%})"
        notes.warn(table.name, f"{table.where(~found, key)}: at no served stop; {lost} dropped.")
    offs = table.find(source.alightings, ALIGHTINGS)
    if offs and not table.numbers(offs).any():
        notes.assume(table.name, f"{offs} holds no riders, so it is not used.")
        offs = None
    riders = pd.DataFrame(
        {
            "boardings": counts,
            "alightings": table.counts(offs).to_numpy() / counted.days if offs else np.nan,
        }
    )
    if shares is not None:
        riders[HOURS] = counts[:, None] * shares
    by_stop = riders[found].groupby(row[found]).sum(min_count=1).reindex(range(len(stops)))
    return by_stop.fillna({column: 0.0 for column in by_stop if column != "alightings"})


def _by_route(counted: CountedDays, key: str, column: str, routes: pd.DataFrame) -> pd.Series:
    """By line ID. Routes that share a public name share its count equally."""
    table = counted.table
    counts = table.counts(column) / counted.days
    found = pd.Series(np.nan, routes["line"])
    lost = np.full(len(table), False)
    names = table.text(key).reset_index(drop=True)
    if plain(key).endswith("id"):  # a line's other direction may have a route_id of its own
        joined = routes.assign(other=routes["joined_ids"].map(str.splitlines)).explode("other")
        names = names.replace(dict(joined[["other", "line"]].dropna().to_numpy()))
    for name, rows in names.groupby(names):
        matches = (
            routes[field].map(spell) == spell(name)
            for spell in (str, join_key)
            for field in _route_fields(key)
        )
        if (match := next((m.to_numpy() for m in matches if m.any()), None)) is None:
            lost[rows.index] = True
        else:
            found[match] = found[match].fillna(0) + counts.iloc[rows.index].sum() / match.sum()
    if lost.all():
        raise SampError(
            f"{table.name}: no route in {key} runs on the day. Use IDs or public names, such as "
            f"{some(routes['short_name'], 3)}, or set `route` to another column."
        )
    if lost.any():
        dropped = (
            f"{counts[lost].sum():,.0f} boardings ({counts[lost].sum() / (counts.sum() or 1):.1%})"
        )
        table.notes.warn(
            table.name,
            f"{table.where(lost, key)}: no such route runs on the day; {dropped} dropped.",
        )
    table.notes.read(
        table.name, f"{found.sum():,.0f} boardings ({column}) on {found.count()} routes."
    )
    return found.dropna()


def _route_fields(heading: str) -> list[str]:
    """IDs and public names can look alike, so the heading says which to try first."""
    ids = ["line", "route_id"]
    names = ["short_name", "name"]
    return ids + names if plain(heading).endswith("id") else names + ids


def _in_route_columns(table: Table, total: str, routes: pd.DataFrame) -> pd.Series | None:
    """By line ID, from a file by stop that also has a column for each route.

    A GIS puts a letter before a heading that is a number, so route 28's may be `F28`.
    """
    lines = routes["line"].groupby(routes["short_name"].map(join_key)).agg(list)
    counts: dict[str, float] = {}
    for heading in table.cells.columns.drop(total):
        names = (
            heading,
            re.sub(r"(?i)^(route|rte?|line|[fx])?[ _]*(?=\d)|^(route|rte|line)[ _]+", "", heading),
        )
        sharing: list[str] = next(
            (lines[join_key(name)] for name in names if join_key(name) in lines), []
        )
        riders = pd.to_numeric(table.text(heading).str.replace(",", "."), errors="coerce")
        if (
            sharing
            and riders.notna().any()
            and riders.min() >= 0
            and (summed := table.numbers(heading).sum())
        ):
            counts |= dict.fromkeys(sharing, summed / len(sharing))
    share = sum(counts.values()) / (table.counts(total).sum() or 1)
    if len(counts) < 2 or not _MOST_RIDERS <= share <= 1.02:
        return None
    table.notes.read(
        table.name,
        f"{len(counts)} routes have a column of their own, with {share:.0%} of the boardings.",
    )
    return pd.Series(counts).rename_axis("line")


def _names_stops(table: Table, source: Ridership) -> bool:
    return bool(table.find(source.id, STOP_IDS)) or read_shapes(table, source) is not None


def read_riders(source: Ridership, day: str, notes: Notes) -> Table:
    """A source's table: of several sheets, the one that has a column of boardings."""
    return read_table(source, notes, methodcaller("find", source.boardings, usual_names(day)))


def read_counts(
    sources: list[Ridership],
    stops: pd.DataFrame,
    routes: pd.DataFrame,
    dates: list[str],
    notes: Notes,
) -> dict[str, pd.DataFrame]:
    """Read the counts, as `boardings` for each of the timetable's stops, or `routes`, or both."""
    return counts_on(type_of_service(dates), sources, stops, routes, notes)


def counts_on(
    day: str, sources: list[Ridership], stops: pd.DataFrame, routes: pd.DataFrame, notes: Notes
) -> dict[str, pd.DataFrame]:
    """As `read_counts`, for one type of day."""
    at_stops = []
    on_routes = []
    for source in sources:
        table = read_riders(source, day, notes)
        column = table.need(source.boardings, usual_names(day), "boardings")
        if day != WEEKDAY and day_type_of_heading(column) == WEEKDAY:
            notes.caution(
                table.name,
                f"A {day.title()} is planned on a weekday's riders ({column}). To scale them, "
                f"leave service.date on a weekday, and add {day} to service.days.",
            )
        route = table.find(source.route, ROUTES)
        keys = [table.find(source.id, STOP_IDS), route, table.find(None, ["trip_id"])]
        adds_repeats = source.repeats == "sum" or bool(route)
        counted = counted_days(table, day, list(filter(None, keys)), adds_repeats)
        table = counted.table
        has_stops = not route or _names_stops(table, source)
        if route and (source.route or not has_stops):
            on_routes.append(_by_route(counted, route, column, routes))
        elif (by_column := _in_route_columns(table, column, routes)) is not None:
            on_routes.append(by_column / counted.days)
        if has_stops:
            at_stops.append(_by_stop(counted, source, column, stops))
    found = {}
    if at_stops:
        found["boardings"] = pd.concat(at_stops).groupby(level=0).sum(min_count=1)
    if on_routes:
        found["routes"] = pd.concat(on_routes).groupby(level=0).sum().reset_index(name="boardings")
    return found
