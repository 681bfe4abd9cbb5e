"""A grant and a cut, each beside its plain alternative, and their times beside a default plan's."""

from typing import Any

import yaml

from benchmarks import cities
from benchmarks.planned import Run, ratio, whole_run
from benchmarks.tools import BIN, WORK, config_file, table, timed
from samp.files import read_json, write_text

_GRANT = {"budget": 600_000, "hourly_cost": 140}
_CUT = {"budget": "-8%"}
_BY_HAND = [
    {"kind": "fill", "route": route, "during": "midday", "headway_min": 60}
    for route in ("55", "75")
]
_GRANTS = (
    "Grant|Gain|Paid hours|Cost a year|Trips removed or moved|Riders' trips slowed|Run / default"
)
_CUTS = "Cut|Paid hours|Riders' trips slowed|Riders' time|Worst-served|Limits broken|Run / default"
_TRIES = 2  # the quicker run counts, since the machine is shared


def _hours(plan: dict[str, Any]) -> str:
    return f"{plan['paid_hours_final'] - plan['paid_hours_initial']:+.1f}"


def _grant_row(title: str, plan: dict[str, Any], time: str = "") -> list[Any]:
    cost = plan["annual_cost_final"] - plan["annual_cost_initial"]
    changes = plan["trips_changed"], plan["riders_slowed"]
    return [title, f"**{plan['gain']:+.1%}**", _hours(plan), f"{cost:,.0f}", *changes, time]


def _cut_rows(title: str, plan: dict[str, Any], time: str) -> list[list[Any]]:
    def harm(figures: dict[str, Any]) -> list[str]:
        shares = (f"{figures[key]:+.1%}" for key in ("user_cost_change", "gain"))
        return [f"{figures['riders_slowed']:,}", *shares]

    even = plan["even_thinning"]
    return [
        [title, _hours(plan), *harm(plan), len(plan.get("gave_way", ())), time],
        ["thinned evenly", f"{even['paid_hours']:+.1f}", *harm(even), "", ""],
    ]


def _by_hand(run: Run, city: dict[str, Any]) -> dict[str, Any]:
    """Hourly midday service on routes 55 and 75, scored beside a run of Madison 2023."""
    write_text(plan := WORK / "by-hand.yaml", yaml.safe_dump({"changes": _BY_HAND}))
    settings = {"name": run.study, "limits": _GRANT, "scenarios": {"hand": str(plan)}}
    summary = f"results/{run.study}/hand/summary.json"
    timed(BIN / "samp", "run", config_file(city | settings), summary)
    return read_json(WORK / summary)


def _quickest_runs(city: dict[str, Any]) -> list[Run]:
    """The default plan, the grant and the cut, run in turn."""
    rounds = [[whole_run(city, limits) for limits in (None, _GRANT, _CUT)] for _ in range(_TRIES)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def tables_for(configs: list[dict[str, Any]]) -> str:
    grants = []
    cuts = []
    for city in configs:
        default, grant, cut = _quickest_runs(city)
        name = city["name"]
        grants.append(_grant_row(name, grant.summary, ratio(grant.seconds, default.seconds)))
        if name == "madison-2023":
            grants.append(_grant_row("by hand", _by_hand(grant, city)))
        cuts += _cut_rows(name, cut.summary, ratio(cut.seconds, default.seconds))
    return f"{table(_GRANTS, grants)}\n\n{table(_CUTS, cuts)}"


def measure() -> str:
    return tables_for(
        [cities.madison_2023(), cities.madison(), cities.las_palmas(), cities.newport()]
    )
