"""Read the tab-separated instance format of Rumpf and Kaul's solver."""

import csv
import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from samp.city.info import NetworkInfo
from samp.city.network import Network
from samp.config.presets import merged
from samp.errors import SampError
from samp.files import read_json, unescape_cell

STOP, BOARDING, COMMUNITY, FACILITY = range(4)
LINE, BOARD, ALIGHT, WALK, ACCESS = range(5)
EXTRAS = "samp.json"
COLUMNS = {
    "node": "ID Name Type Line Value",
    "arc": "ID Type Line Tail Head Time",
    "od": "ID Origin Destination Volume",
    "transit": "ID Name Type Fleet Circuit Scaling LB UB",
    "vehicle": "Type Name UB Capacity Cost",
}
_DECIMALS = {"Value", "Time", "Volume", "Circuit", "Scaling", "Capacity", "Cost"}
# Row of search_parameters.txt for each of our settings.
SEARCH_ROWS = {
    "iterations": 1,
    "temperature": 2,
    "cooling": 3,
    "memory": 4,
    "add_sample": 5,
    "add_keep": 6,
    "drop_sample": 7,
    "drop_keep": 8,
    "swap_keep": 9,
    "tenure": 10,
    "tenure_growth": 11,
    "inner_limit": 12,
    "outer_limit": 13,
    "step": 14,
    "local_search": 15,
}


def find_instance(folder: Path) -> Path | None:
    """The folder that holds an instance in the authors' format, or None."""
    return next((f for f in (folder, folder / "data") if (f / "node_data.txt").is_file()), None)


def _require(good: Any, path: Path, problem: str) -> None:
    if not np.all(good):
        row = int(good.index[~good.to_numpy()][0]) + 2
        raise SampError(f"{path}, row {row}: {problem}. Correct that row.")


def _numbers(text: pd.Series) -> pd.Series:
    """Exactly as written, which pandas' own parser is not; NaN for what is no number."""
    try:
        return text.astype(float)
    except ValueError:
        return pd.to_numeric(text, errors="coerce").astype(float)


def _read(path: Path, names: list[str]) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            io.StringIO(path.read_text(encoding="utf-8-sig")),
            sep="\t",
            skiprows=1,
            header=None,
            names=names,
            usecols=range(len(names)),
            dtype=str,
            keep_default_na=False,
            quoting=csv.QUOTE_NONE,
            low_memory=False,
        )
    except (OSError, ValueError) as error:
        raise SampError(
            f"{path}: cannot be read ({error}). It must be tab-separated UTF-8 text with a header "
            f"row and the columns {', '.join(names)}."
        ) from error
    for name in set(names) - {"Name"}:
        values = _numbers(table[name])
        _require(np.isfinite(values), path, f"{name} is not a number")
        if name not in _DECIMALS:
            _require((values % 1 == 0) & (values.abs() < 1e9), path, f"{name} is not whole")
        table[name] = values if name in _DECIMALS else values.astype(np.int64)
    return table


def _parameters(path: Path, count: int) -> list[float]:
    values = _read(path, ["Name", "Value"])["Value"].tolist()
    if len(values) < count:
        raise SampError(f"{path}: has {len(values)} values but needs {count}. Add the rest.")
    return values


def _settings(folder: Path) -> dict[str, Any]:
    _, lowest, beta, multiplier = _parameters(folder / "objective_data.txt", 4)[:4]
    _, percent, _, riding, walking, waiting = _parameters(folder / "user_cost_data.txt", 6)[:6]
    alpha = _parameters(folder / "assignment_data.txt", 6)[5]
    model = {"lowest": lowest, "beta": beta, "congestion": alpha}
    model["cost_weights"] = {"riding": riding, "walking": walking, "waiting": waiting}  # type: ignore[assignment]
    tabu = {"objective_scale": multiplier}
    if (path := folder / "search_parameters.txt").exists():
        values = _parameters(path, 16)
        tabu |= {name: values[row] for name, row in SEARCH_ROWS.items()}
    limits = {"user_cost": percent if percent >= 0 else None}
    return {"conventions": "paper", "model": model, "limits": limits, "search": {"tabu": tabu}}


def _lines(folder: Path, transit: pd.DataFrame, vehicle: pd.DataFrame) -> pd.DataFrame:
    path = folder / "transit_data.txt"
    horizon = _parameters(folder / "problem_data.txt", 2)[1]
    _require(~vehicle.Type.duplicated(), folder / "vehicle_data.txt", "Type is repeated")
    _require(vehicle.Capacity > 0, folder / "vehicle_data.txt", "Capacity must be above 0")
    _require(transit.Type.isin(vehicle.Type), path, "Type is not in vehicle_data.txt")
    _require(transit.Fleet >= 0, path, "Fleet is negative")
    _require(transit.Circuit > 0, path, "Circuit must be above 0")
    _require(transit.Scaling * horizon > 0, path, "Scaling times the horizon must be above 0")
    _require(~transit.Name.duplicated(), path, "Name is repeated")
    names = transit.Name.map(unescape_cell)
    vehicles = vehicle.set_index("Type").loc[transit.Type]
    # The format has no field for it: an empty line named like another plus X is its express run.
    parent = pd.Index(names).get_indexer(names.str[:-1])
    return pd.DataFrame(
        {
            "line": names,
            "name": names,
            "mode": vehicles.Name.to_numpy(),
            "fleet": transit.Fleet,
            "circuit_min": transit.Circuit,
            "span_min": transit.Scaling * horizon,
            "seats": vehicles.Capacity.to_numpy(),
            "min_fleet": transit.LB,
            "max_fleet": transit.UB,
            "parent": np.where(names.str.endswith("X") & (transit.Fleet == 0), parent, -1),
        }
    )


def _graph(path: Path, node: pd.DataFrame, arc: pd.DataFrame, lines: int) -> dict[str, Any]:
    _require(arc.Tail.isin(node.ID) & arc.Head.isin(node.ID), path, "no such node")
    _require(arc.Type.between(LINE, ACCESS), path, "Type must be 0 to 4")
    _require(arc.Time >= 0, path, "Time is negative")
    _require((arc.Type >= WALK) | arc.Line.between(0, lines - 1), path, "no such line")
    kind = node.Type.to_numpy()
    row = node.Row.to_numpy()
    tail = kind[arc.Tail]
    head = kind[arc.Head]
    ends = {LINE: (BOARDING, BOARDING), BOARD: (STOP, BOARDING), ALIGHT: (BOARDING, STOP)}
    fits = (arc.Type == WALK) & (tail == STOP) & (head == STOP)
    fits |= (arc.Type >= WALK) & (tail != BOARDING) & (head != BOARDING)
    for arc_type, (start, end) in ends.items():
        fits |= (arc.Type == arc_type) & (tail == start) & (head == end)
    _require(fits, path, "an arc of this type cannot join these types of node")
    _require(~arc.Type.isin([BOARD, ALIGHT]) | (arc.Time == 0), path, "Time must be 0 here")

    arc = arc.assign(tail=row[arc.Tail], head=row[arc.Head], minutes=arc.Time, line=arc.Line)
    board, alight, hops = (arc[arc.Type == t] for t in (BOARD, ALIGHT, LINE))
    calls = pd.DataFrame(
        {"line": 0, "stop": 0, "board": 0.0, "alight": False},
        index=range(int((kind == BOARDING).sum())),
    )
    for side in ("tail", "head"):
        calls.loc[hops[side], "line"] = hops["line"].to_numpy()
    for arcs, call, stop in ((board, "head", "tail"), (alight, "tail", "head")):
        calls.loc[arcs[call], "stop"] = arcs[stop].to_numpy()
        calls.loc[arcs[call], "line"] = arcs["line"].to_numpy()
    calls.loc[board["head"], "board"] = 1.0
    calls.loc[alight["tail"], "alight"] = True
    for arcs, call in ((hops, "tail"), (hops, "head"), (board, "head"), (alight, "tail")):
        same = arcs["line"] == calls["line"].to_numpy()[arcs[call]]
        _require(same, path, "a boarding node belongs to two lines")
    one_stop = board["tail"] == calls["stop"].to_numpy()[board["head"]]
    _require(one_stop, path, "a boarding node belongs to two stops")
    return {
        "calls": calls,
        "hops": hops[["line", "tail", "head", "minutes"]].assign(share=1.0).reset_index(drop=True),
        "walks": arc.loc[arc.Type >= WALK, ["tail", "head", "minutes"]].reset_index(drop=True),
    }


def read_instance(folder: Path) -> Network:
    """An instance in the authors' format, as a network."""
    paths = {name: folder / f"{name}_data.txt" for name in COLUMNS}
    node, arc, od, transit, vehicle = (_read(paths[n], COLUMNS[n].split()) for n in COLUMNS)
    for table, name in ((node, "node"), (transit, "transit")):
        _require(table["ID"] == table.index, paths[name], "IDs must count from 0")
    _require(node.Type.between(STOP, FACILITY), paths["node"], "Type must be 0 to 3")
    _require((node.Type < COMMUNITY) | (node.Value >= 0), paths["node"], "Value is negative")
    stops, boarding, communities, facilities = (node[node.Type == kind] for kind in range(4))
    if not (len(stops) and len(transit) and communities.Value.sum() and facilities.Value.sum()):
        raise SampError(f"{folder}: needs a stop, a line, some population and a facility.")
    on_foot = pd.concat([stops, communities, facilities]).index
    node["Row"] = 0
    node.loc[on_foot, "Row"] = np.arange(len(on_foot))
    node.loc[boarding.index, "Row"] = np.arange(len(boarding))
    _require(od.Origin.isin(stops.ID) & od.Destination.isin(stops.ID), paths["od"], "not a stop")
    _require(od.Volume >= 0, paths["od"], "Volume is negative")
    row = node.Row.to_numpy()

    def places(rows: pd.DataFrame, key: str, value: str) -> pd.DataFrame:
        names = rows.Name.map(unescape_cell).to_numpy()
        return pd.DataFrame({key: names, "name": names, value: rows.Value.to_numpy()})

    info = NetworkInfo(
        name=folder.resolve().parent.name if folder.name == "data" else folder.resolve().name,
        settings=_settings(folder),
        horizon_min=_parameters(folder / "problem_data.txt", 2)[1],
        vehicles=dict(zip(vehicle.Name, vehicle.UB.tolist(), strict=True)),
    )
    network = Network(
        stops=pd.DataFrame({"name": stops.Name.to_numpy()}),
        lines=_lines(folder, transit, vehicle),
        communities=places(communities, "community", "population"),
        facilities=places(facilities, "facility", "capacity").assign(type="all"),
        od=pd.DataFrame(
            {"origin": row[od.Origin], "destination": row[od.Destination], "trips": od.Volume}
        ),
        info=info,
        **_graph(paths["arc"], node, arc, len(transit)),
    )
    if (folder / EXTRAS).exists():
        _add_extras(network, folder / EXTRAS)
    else:  # the lower bounds are the folder's own
        info.settings["limits"]["longest_headway_min"] = None
    return network


def _add_extras(network: Network, path: Path) -> None:
    """Restore what `samp export` could not put in the authors' files."""
    extras = read_json(path)
    for name, columns in extras["columns"].items():
        table = getattr(network, name)
        for column, values in columns.items():
            if len(values) != len(table):
                raise SampError(
                    f"{path}: no longer fits the {name} of this folder. "
                    "Export again, or delete it to use the authors' files alone."
                )
            table[column] = values
    # The authors' files have the last word, so that editing one takes effect.
    given = {key: value for key, value in network.info.settings.items() if key != "conventions"}
    network.info.settings = merged(extras["settings"], given)
    network.info.name = extras["info"].get("name", network.info.name)
    network.info.notes = extras["info"].get("notes", [])
