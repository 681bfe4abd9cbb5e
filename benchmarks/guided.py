"""The guided optimizer on the Chicago instance, over three seeds."""

import time

from benchmarks.tools import DATA, duration, table
from samp import Problem, load_network, solve

CASES: dict[str, dict] = {
    "Every-arc waiting, 1%": {},
    "Every-arc waiting, no limit on user cost": {"limits": {"user_cost": None}},
    "Waiting at boarding, 1%": {"model": {"waiting": "boarding"}},
}


def measure() -> str:
    network = load_network(DATA / "chicago-instance")
    rows = []
    for name, settings in CASES.items():
        runs = []
        for seed in range(3):
            started = time.perf_counter()
            result = solve(
                Problem(network, settings | {"search": {"method": "guided", "seed": seed}})
            )
            runs.append((result.gain or 0, result.user_cost_change, time.perf_counter() - started))
        gains, costs, seconds = zip(*runs, strict=True)
        rows.append(
            [
                name,
                f"**{min(gains):+.1%}**",
                f"{max(gains):+.1%}",
                f"{max(costs):+.3%}",
                duration(max(seconds)),
            ]
        )
    return table("Case|Worst gain|Best gain|Highest user cost|Longest time", rows)
