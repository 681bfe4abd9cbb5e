"""A timetable's routes into lines, with their calls and hops."""

import numpy as np
import pandas as pd

from samp.city.building import fleets
from samp.city.network import UNBOUNDED
from samp.config.network_settings import Lines
from samp.errors import SampError, some
from samp.notes import Notes
from samp.route_names import public_names

CAPACITY = {"bus": 60, "coach": 50, "trolleybus": 70, "tram": 180, "metro": 800, "rail": 800}
CAPACITY |= {"ferry": 250, "cable": 40, "other": 60}
SHORTEST_HOP_MIN = 0.05
_ROAD_MODES = ["bus", "coach", "trolleybus"]


def passes(visits: pd.DataFrame, key: str) -> pd.DataFrame:
    """Merge a run of visits to one cluster. The time inside it goes to the hops either side."""
    run = (visits[[key, "stop"]].diff() != 0).any(axis=1).cumsum()
    merged = visits.groupby(run).agg(
        **{key: (key, "first")},
        stop=("stop", "first"),
        enter=("minutes", "first"),
        leave=("minutes", "last"),
        board=("board", "any"),
        alight=("alight", "any"),
    )
    first = merged[key].diff() != 0
    last = merged[key].diff(-1) != 0
    middle = (merged["enter"] + merged["leave"]) / 2
    minutes = np.select([first, last], [merged["enter"], merged["leave"]], middle)
    return merged.assign(minutes=minutes, last=last)[~(first & last)].reset_index(drop=True)


def _graph(patterns: pd.DataFrame, visits: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Calls and hops by route. Their shares are of the departures in its busier direction."""
    merged = passes(visits, "pattern").join(patterns, on="pattern")
    busiest = patterns.groupby(["route", "direction"])["departures"].sum().groupby("route").max()
    merged["share"] = merged["departures"] / merged["route"].map(busiest)
    merged["call"] = merged.groupby(["route", "stop"]).ngroup()
    calls = merged.groupby("call").agg(
        route=("route", "first"), stop=("stop", "first"), alight=("alight", "any")
    )
    boarding = merged[merged["board"] & ~merged["last"]].drop_duplicates(["pattern", "call"])
    share = boarding.groupby(["call", "direction"])["share"].sum().groupby("call").max()
    calls["board"] = share.reindex(calls.index, fill_value=0.0).round(12)

    steps = merged.assign(head=merged["call"].shift(-1), minutes=-merged["minutes"].diff(-1))
    steps = steps[~steps["last"]].astype({"head": int}).rename(columns={"call": "tail"})
    steps["minutes"] *= steps["share"]
    hops = steps.groupby(["route", "tail", "head"], as_index=False)[["minutes", "share"]].sum()
    hops["minutes"] = (hops["minutes"] / hops["share"]).clip(lower=SHORTEST_HOP_MIN)
    return calls, hops


def _report_misfits(lines: pd.DataFrame, notes: Notes) -> None:
    modelled = {
        "headway_min": lines["circuit_min"] / lines["fleet"],
        "vehicle_hours": lines["fleet"] * lines["span_min"] / 60,
    }
    causes = (
        "headway (the model leaves out breaks in service, and follows the busier direction)",
        "vehicle hours (the model has whole vehicles, so a small line's include waiting)",
    )
    for (column, values), cause in zip(modelled.items(), causes, strict=True):
        error = values / lines[f"timetable_{column}"].clip(lower=1e-3) - 1
        worst = error[error.abs() > fleets.TOLERANCE].sort_values(key=abs, ascending=False)
        if len(worst):
            listed = some((f"{public_names(lines)[n]} ({e:+.0%})" for n, e in worst.items()), 8)
            notes.of_frequency_model(
                "warning",
                "lines",
                f"{len(worst)} of {len(lines)} differ from the timetable by over 15% in {cause}: "
                f"{listed}. lines.csv has both figures for each.",
            )
    total = modelled["vehicle_hours"].sum(), lines["timetable_vehicle_hours"].sum()
    notes.of_frequency_model(
        "read",
        "lines",
        "{:,.0f} vehicle hours in the model, {:,.0f} in the timetable.".format(*total),
    )


def _with_vehicles(lines: pd.DataFrame, settings: Lines, notes: Notes) -> pd.DataFrame:
    modes = sorted(set(lines["mode"]))
    flexible = settings.flexible_modes or [m for m in modes if m in _ROAD_MODES] or modes
    if not (free := lines["mode"].isin(flexible)).any():
        raise SampError(f"lines.flexible_modes: no line is {some(flexible)}. Use {some(modes)}.")
    if settings.flexible_modes is None:
        notes.assume("lines.flexible_modes", f"{some(flexible)}; any other mode stays as it is.")
    if unset := [f"{mode} {CAPACITY[mode]}" for mode in modes if mode not in settings.capacity]:
        notes.assume("lines.capacity", f"riders per vehicle: {some(unset, 9)}.")
    return lines.assign(
        seats=lines["mode"]
        .map(lambda mode: settings.capacity.get(mode, CAPACITY[mode]))
        .astype(float),
        min_fleet=np.where(free, 1, lines["fleet"]),
        max_fleet=np.where(free, UNBOUNDED, lines["fleet"]),
        parent=-1,
    )


def build_lines(
    timetable: dict[str, pd.DataFrame],
    cluster: np.ndarray,
    settings: Lines,
    horizon_min: float,
    notes: Notes,
) -> dict[str, pd.DataFrame]:
    """The network's lines, calls and hops, and `runs`: each line's main pattern either way."""
    routes, patterns, visits = (timetable[name] for name in ("routes", "patterns", "visits"))
    visits = visits.assign(gtfs_stop=visits["stop"], stop=cluster[visits["stop"]])
    calls, hops = _graph(patterns, visits)
    if not (kept := routes.index.isin(hops["route"])).any():
        raise SampError("clusters.count: every route lies within one cluster. Raise it.")
    if not kept.all():
        notes.warn(
            "lines", f"{some(public_names(routes)[~kept])}: within one stop cluster; left out."
        )
    departures = timetable["departures"].join(patterns, on="pattern").groupby("route")
    visited = visits.join(patterns, on="pattern")
    per_stop = visited.groupby(["route", "gtfs_stop"])["departures"].sum().groupby("route").mean()
    arc_sums = hops.groupby("route")["minutes"].sum()
    rows = []
    for route in routes.index[kept]:
        leaving = departures.get_group(route)
        if settings.circuits == "arc_sum":
            fit = fleets.fit_paper(leaving, horizon_min, per_stop[route], arc_sums[route])
        else:
            fit = fleets.fit_timetable(leaving, horizon_min)
        rows.append(fit | fleets.as_timetabled(leaving))
    lines = pd.concat([routes[kept].reset_index(drop=True), pd.DataFrame(rows)], axis=1)
    if settings.circuits == "arc_sum":
        calls = calls.assign(board=1.0, alight=True)
        hops = hops.assign(share=1.0)
    else:
        _report_misfits(lines, notes)

    main = patterns.sort_values("departures", ascending=False, kind="stable")
    main = main.drop_duplicates(["route", "direction"]).index
    runs = visited[visited["pattern"].isin(main) & kept[visited["route"]]]
    called = timetable["stops"].iloc[runs["gtfs_stop"]]
    runs = runs[["route", "direction", "stop", "minutes", "board", "alight"]].assign(
        **{column: called[column].to_numpy() for column in ("stop_id", "name", "lon", "lat")}
    )
    tables = {"lines": _with_vehicles(lines, settings, notes)}
    for name, table in (("calls", calls), ("hops", hops), ("runs", runs)):
        line = (np.cumsum(kept) - 1)[table["route"]]
        tables[name] = table.assign(line=line).drop(columns="route").reset_index(drop=True)
    return tables
