"""Write a network in the format of Rumpf and Kaul's solver."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from samp.city.network import Network
from samp.config.solving import Settings
from samp.config.values import DAY_MIN
from samp.files import escape_cell, write_json
from samp.frequency import authors

_SEARCH_FIELDS = (
    "Continue Iterations Temp_Init Temp_Factor Attractive_Max Add_Lim Add_Lim2 Drop_Lim Drop_Lim2 "
    "Swap_Lim Tenure_Init Tenure_Factor Nonimp_In Nonimp_Out Step Exhaustive"
)
# What the authors' files have no field for, or hold only in part.
_EXTRA_COLUMNS = {
    "lines": "line name parent span_min presence",
    "calls": "stop line board",
    "hops": "share",
    "stops": "x y",
    "communities": "community name x y",
    "facilities": "facility name type x y",
}


def _write(path: Path, table: pd.DataFrame) -> None:
    def field(cell: Any) -> str:
        return " ".join(escape_cell(cell).split()) if isinstance(cell, str) else repr(cell)

    with path.open("w", encoding="utf-8", newline="\n") as file:
        for row in (table.columns, *zip(*(table[c].tolist() for c in table), strict=True)):
            file.write("\t".join(map(field, row)) + "\n")


def _numbered(parts: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True).reset_index(names="ID")


def _nodes(network: Network) -> pd.DataFrame:
    communities = network.communities
    facilities = network.facilities
    calls = network.calls
    rows = (
        ([f"Stop{n}" for n in network.stops.index], authors.STOP, -1, -1),
        ([f"Call{n}" for n in calls.index], authors.BOARDING, calls["line"], -1),
        (communities["community"], authors.COMMUNITY, -1, communities["population"]),
        (facilities["facility"], authors.FACILITY, -1, facilities["capacity"]),
    )
    return _numbered([dict(zip(authors.COLUMNS["node"].split()[1:], r, strict=True)) for r in rows])


def _arcs(network: Network) -> pd.DataFrame:
    stops = len(network.stops)
    hops = network.hops
    calls = network.calls.assign(node=stops + network.calls.index)
    board = calls[calls["board"] > 0]
    alight = calls[calls["alight"]]
    walks = network.walks.copy()
    access = (walks[["tail", "head"]] >= stops).any(axis=1)
    walks[["tail", "head"]] += len(calls) * (walks[["tail", "head"]] >= stops)
    rows = (
        (authors.LINE, hops["line"], stops + hops["tail"], stops + hops["head"], hops["minutes"]),
        (authors.BOARD, board["line"], board["stop"], board["node"], 0.0),
        (authors.ALIGHT, alight["line"], alight["node"], alight["stop"], 0.0),
        (authors.WALK, -1, *(walks[c][~access] for c in ("tail", "head", "minutes"))),
        (authors.ACCESS, -1, *(walks[c][access] for c in ("tail", "head", "minutes"))),
    )
    return _numbered([dict(zip(authors.COLUMNS["arc"].split()[1:], r, strict=True)) for r in rows])


def _parameters(settings: Settings, horizon: float, lowest: int, cost: float) -> dict[str, dict]:
    model = settings.model
    tabu = settings.search.tabu
    limit = settings.limits.user_cost
    weights = {part.title(): weight for part, weight in model.cost_weights}
    search = {row: getattr(tabu, name) * 1 for name, row in authors.SEARCH_ROWS.items()}
    alpha = model.congestion
    return {
        "problem_data": {"Elements": 1, "Horizon": horizon},
        "objective_data": {
            "Elements": 3,
            "Lowest": lowest,
            "Gravity_Falloff": model.beta,
            "Multiplier": tabu.objective_scale,
        },
        "user_cost_data": {
            "Initial": cost,
            "Percent": -1 if limit is None else limit,
            "Elements": 3,
            **weights,
        },
        "assignment_data": {
            "FW_Error_Epsilon": model.gap * cost,
            "FW_Flow_Epsilon": 1,
            "FW_Waiting_Epsilon": 1,
            "FW_Cutoff": 100,
            "Elements": 2,
            "alpha": alpha,
            "beta": (2 * alpha - 1) / (2 * alpha - 2),
        },
        "search_parameters": {n: search.get(r, 0) for r, n in enumerate(_SEARCH_FIELDS.split())},
    }


def write_instance(
    network: Network,
    settings: Settings,
    bounds: tuple[np.ndarray, np.ndarray],
    today: dict[str, Any],
    folder: Path,
) -> None:
    """Write a network as an instance of the authors' solver.

    `today` holds K (`lowest`), and the initial `objective`, `user_cost` and `times`.
    """
    lines = network.lines
    horizon = network.info.horizon_min or DAY_MIN
    kind, modes = pd.factorize(lines["mode"])
    by_mode = lines.groupby(kind)
    frequency = lines["fleet"] / lines["circuit_min"]
    caps = dict(zip(modes, by_mode["fleet"].sum(), strict=True)) | (network.info.vehicles or {})
    times = today["times"]
    od = network.od.set_axis(["Origin", "Destination", "Volume"], axis=1)
    tables = {
        "node_data": _nodes(network),
        "arc_data": _arcs(network),
        "od_data": od.reset_index(names="ID"),
        "transit_data": _numbered(
            [
                {
                    "Name": lines["line"],
                    "Type": kind,
                    "Fleet": lines["fleet"],
                    "Circuit": lines["circuit_min"],
                    "Scaling": lines["span_min"] / horizon,
                    "LB": bounds[0],
                    "UB": bounds[1],
                    "Fare": 0,
                    "Frequency": frequency,
                    "Capacity": lines["span_min"] * lines["seats"] * frequency,
                }
            ]
        ),
        "vehicle_data": pd.DataFrame(
            {
                "Type": range(len(modes)),
                "Name": modes,
                "UB": [int(caps[mode]) for mode in modes],
                "Capacity": by_mode["seats"].first(),
                "Cost": 0,
            }
        ),
        "initial_solution_log": pd.DataFrame(
            [
                {
                    "Solution": "_".join(map(str, network.fleet)),
                    "Feasible": 1,
                    **{
                        f"UC_{part.title()}": times[part]
                        for part in ("riding", "walking", "waiting")
                    },
                    "Con_Time": 0,
                    "Objective": -today["objective"] * settings.search.tabu.objective_scale,
                    "Obj_Time": 0,
                }
            ]
        ),
    }
    for name, values in _parameters(settings, horizon, today["lowest"], today["user_cost"]).items():
        tables[name] = pd.DataFrame(list(values.items()), columns=["Field", "Value"], dtype=object)
    folder.mkdir(parents=True)
    for name, table in tables.items():
        _write(folder / f"{name}.txt", table)
    columns = {
        name: {c: table[c].tolist() for c in table if c in wanted.split() or c.startswith("group_")}
        for name, wanted in _EXTRA_COLUMNS.items()
        for table in [getattr(network, name)]
    }
    info = {"name": network.info.name, "notes": network.info.notes}
    extras = {"columns": columns, "settings": settings.model_dump(mode="json"), "info": info}
    write_json(folder / authors.EXTRAS, extras, indent=None)
