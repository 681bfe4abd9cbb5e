"""Express runs: lines that follow an existing one and skip most of its stops."""

import numpy as np
import pandas as pd

from samp.city.building.lines import SHORTEST_HOP_MIN, passes
from samp.city.network import UNBOUNDED, Network
from samp.config.network_settings import Express

ExpressStops = dict[int, list[int]]  # by the row of the line that each run follows


def choose_stops(network: Network, access: np.ndarray, settings: Express) -> ExpressStops:
    """Choose express stops: on each long line, those with the highest and the lowest access."""
    lines = network.lines
    chosen = {}
    for line, run in network.runs.groupby("line"):
        stops = run["stop"].unique()
        if len(stops) >= settings.min_stops and lines["min_fleet"][line] < lines["max_fleet"][line]:
            ranked = stops[np.argsort(access[stops], kind="stable")]
            count = max(1, int(settings.keep * len(stops) + 0.5))
            chosen[int(line)] = sorted({*ranked[:count].tolist(), *ranked[-count:].tolist()})
    return chosen


def stops_of(network: Network) -> ExpressStops:
    """The stops of each express run, by the line that it follows."""
    parents = network.lines["parent"]
    calls = network.calls
    return {
        int(parents[line]): sorted(calls["stop"][calls["line"] == line].tolist())
        for line in np.flatnonzero(network.is_express)
    }


def _hops(run: pd.DataFrame, stops: list[int], seconds_saved: float) -> pd.DataFrame:
    """Between the kept stops; `saved` is the time that skipping gains."""
    kept = run[run["stop"].isin(stops)]
    tail = kept.iloc[:-1]
    head = kept.iloc[1:]
    along = (tail["direction"].to_numpy() == head["direction"]) & (
        tail["stop"].to_numpy() != head["stop"]
    )
    minutes = head["minutes"].to_numpy() - tail["minutes"].to_numpy()
    saved = np.minimum((np.diff(kept.index) - 1) * seconds_saved / 60, minutes / 2)
    return pd.DataFrame(
        {
            "direction": tail["direction"].to_numpy(),
            "tail": tail["stop"].to_numpy(),
            "head": head["stop"].to_numpy(),
            "saved": saved,
            "row": tail.index,
            "next_row": head.index,
            "minutes": np.maximum(minutes - saved, SHORTEST_HOP_MIN),
        }
    )[along.to_numpy()]


def _circuit(parent_circuit: float, run: pd.DataFrame, hops: pd.DataFrame) -> float:
    """A run that serves both directions turns at its last stops; any other goes the whole way.

    It lays over in the same proportion as its line.
    """
    whole = max(run.groupby("direction")["minutes"].max().sum(), SHORTEST_HOP_MIN)
    each_way = hops.groupby("direction")["minutes"].sum()
    running = 2 * each_way.max() if len(each_way) == 2 else whole - hops["saved"].sum()
    return running * max(parent_circuit / whole, 1)


def with_express(network: Network, chosen: ExpressStops) -> Network:
    """The network with these runs, all closed, in place of any it had for the same lines."""
    settings = network.info.express
    assert settings is not None
    lines = network.lines.to_dict("records")
    existing = {line["parent"]: row for row, line in enumerate(lines) if line["parent"] >= 0}
    taken = set(network.lines["line"])
    built = {}
    for parent, stops in chosen.items():
        run = passes(network.runs[network.runs["line"] == parent], "direction")
        if (steps := _hops(run, stops, settings["seconds_saved"])).empty:
            continue
        hops = steps.groupby(["tail", "head"], as_index=False)["minutes"].mean()
        local = lines[parent]
        circuit = (
            hops["minutes"].sum()
            if settings["arc_sum"]
            else _circuit(local["circuit_min"], run, steps)
        )
        if (row := existing.get(parent)) is None:
            name = local["line"] + "X"
            row = len(lines)
            while name in taken:
                name += "X"
            taken.add(name)
            lines.append(
                local
                | {
                    "line": name,
                    "name": f"{local['name']} (express run)",
                    "fleet": 0,
                    "min_fleet": 0,
                    "max_fleet": UNBOUNDED,
                    "parent": parent,
                    "geometry": None,
                    "timetable_headway_min": np.nan,
                    "timetable_vehicle_hours": 0.0,
                }
            )
            if "short_name" in local:
                lines[row]["short_name"] += "X"
        lines[row]["circuit_min"] = circuit
        built[row] = hops

    stays = ~network.calls["line"].isin(built).to_numpy()
    number = np.cumsum(stays) - 1
    old = network.hops[~network.hops["line"].isin(built)]
    calls = [network.calls[stays]]
    all_hops = [old.assign(tail=number[old["tail"]], head=number[old["head"]])]
    for row, hops in built.items():
        stops_served = np.unique(hops[["tail", "head"]])
        first = sum(map(len, calls))
        calls.append(
            pd.DataFrame({"line": row, "stop": stops_served, "board": 1.0, "alight": True})
        )
        ends = {end: first + np.searchsorted(stops_served, hops[end]) for end in ("tail", "head")}
        all_hops.append(hops.assign(**ends, line=row, share=1.0))
    return network.replaced(
        lines=pd.DataFrame(lines),
        calls=pd.concat(calls, ignore_index=True),
        hops=pd.concat(all_hops, ignore_index=True),
    )


def replayed(network: Network, stored: dict[str, list[int]]) -> Network:
    """The network with the express stops that a plan's record names."""
    if not stored:
        return network
    local_stops = stops_of(network)
    changed = {
        int(parent): stops for parent, stops in stored.items() if local_stops[int(parent)] != stops
    }
    return with_express(network, changed) if changed else network


def real_stops(network: Network, line: int) -> pd.DataFrame:
    """Where an express run calls: direction, GTFS stop, and minutes since its line's first stop.

    `local_minutes` are its line's own.
    """
    parent = network.lines["parent"][line]
    run = passes(network.runs[network.runs["line"] == parent], "direction")
    assert network.info.express is not None
    hops = _hops(run, stops_of(network)[parent], network.info.express["seconds_saved"])
    visits = network.runs[network.runs["line"] == parent]
    calls = []
    for direction, steps in hops.groupby("direction"):
        ends = run.loc[[*steps["row"], steps["next_row"].iloc[-1]]]
        minutes = ends["minutes"].iloc[0] + np.r_[0, steps["minutes"].cumsum()]
        of_way = visits[visits["direction"] == direction]
        stops, times, stop_ids, board, alight = (
            of_way[column].to_numpy()
            for column in ("stop", "minutes", "stop_id", "board", "alight")
        )
        for (stop, time), arrival in zip(
            ends[["stop", "minutes"]].to_numpy(), minutes, strict=True
        ):
            within = np.flatnonzero(stops == stop)
            if (open_to_all := board[within] & alight[within]).any():
                within = within[open_to_all]
            visit = within[abs(times[within] - time).argmin()]
            calls.append((direction, stop_ids[visit], arrival, time, board[visit], alight[visit]))
    return pd.DataFrame(
        calls, columns=["direction", "stop_id", "minutes", "local_minutes", "board", "alight"]
    )
