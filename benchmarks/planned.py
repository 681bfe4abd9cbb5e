"""Plans made on the timetable, from raw files to report."""

import shutil
from collections.abc import Sequence
from typing import Any, NamedTuple

import yaml

from benchmarks import cities
from benchmarks.tools import BIN, ROOT, WORK, config_file, duration, table, timed
from samp.files import read_json

_SAMP = (BIN / "samp",)
_HEADINGS = "City|Gain|There|Home|With late buses|Changes|Routes|Minutes|Riders' time|Run"
_COSTS = (
    "City|Residents slowed|Riders' trips slowed|Stops with fewer buses|Paid hours|Blocks|Vehicles"
)


class Run(NamedTuple):
    """One whole run of a city, and how long it took."""

    study: str
    title: str
    summary: dict[str, Any]
    plan_yaml: str
    seconds: float


def whole_run(
    city: dict[str, Any], limits: dict[str, Any] | None = None, samp: Sequence[Any] = _SAMP
) -> Run:
    """`samp` is the command: today's, or an earlier release's."""
    limits = limits or {}
    study = "-".join([city["name"], *(limits or ["planned"])])
    results = WORK / "results" / study
    shutil.rmtree(results, ignore_errors=True)
    settings = {"name": study, "conventions": "timetable"} | ({"limits": limits} if limits else {})
    seconds = timed(*samp, "run", config_file(city | settings))
    title = ", ".join([city["name"], *(f"`{key}: {value}`" for key, value in limits.items())])
    summary = read_json(results / "main/summary.json")
    return Run(study, title, summary, (results / "main/plan.yaml").read_text("utf-8"), seconds)


def before_and_after(summary: dict[str, Any], key: str, digits: int = 0) -> str:
    return " to ".join(f"{summary[f'{key}_{when}']:,.{digits}f}" for when in ("initial", "final"))


def _row(run: Run) -> list[Any]:
    plan = run.summary
    return [
        run.title,
        f"**{plan['gain']:+.1%}**",
        *(f"{plan[key]:+.1%}" for key in ("timetable_gain", "home_gain", "gain_with_late_buses")),
        plan["changes"],
        plan["routes_changed"],
        before_and_after(plan, "lowest_minutes", 1),
        f"{plan['user_cost_change']:+.1%}",
        duration(run.seconds),
    ]


def _costs(run: Run) -> list[Any]:
    plan = run.summary
    return [
        run.title,
        f"{plan['people_slowed']:,.0f}",
        f"{plan['riders_slowed']:,} ({plan['riders_slowed'] / plan['riders']:.2%})",
        plan["stops_losing_trips"],
        *(before_and_after(plan, key) for key in ("paid_hours", "blocks", "vehicles_out")),
    ]


def plans_table(runs: list[Run]) -> str:
    return f"{table(_HEADINGS, map(_row, runs))}\n\n{table(_COSTS, map(_costs, runs))}"


def _drawn(runs: list[Run]) -> str:
    rows = [
        [
            run.title,
            plan["new_routes"],
            plan["new_stops"],
            f"{plan['gain_on_fresh_spread']:+.1%}",
            f"{plan['running_time_error']:.1%}",
        ]
        for run in runs
        if (plan := run.summary)["new_routes"]
    ]
    return table("City|Routes drawn|New stops|Gain with homes spread|Error of running times", rows)


def ratio(now_s: float, then_s: float) -> str:
    return f"{duration(now_s)} / {duration(then_s)} = **{now_s / then_s:.2f}**"


def measure() -> str:
    demo = yaml.safe_load((ROOT / "config/demo.yaml").read_text())
    defaults = [cities.madison_2023(), cities.madison(), cities.las_palmas(), cities.newport()]
    runs = [*map(whole_run, defaults)]
    drawn = whole_run(cities.las_palmas(), {"new_routes": 4})
    tables = plans_table([whole_run(demo), *runs, drawn]), _drawn([drawn])
    return "\n\n".join(tables)
