"""The paper's main trial over several seeds: what opens express runs, and what does not."""

import numpy as np

from benchmarks.plain_tabu import PlainTabu
from benchmarks.tools import WORK, in_parallel, snakemake, table
from samp import load_network
from samp.frequency.problem.problem import FleetProblem, settings_for
from samp.frequency.search.solver import solve


def _problem(seed: int = 0, **tabu: int) -> FleetProblem:
    network = load_network(WORK / "results/chicago/network")
    search = {"method": "tabu", "seed": seed, "tabu": {"local_search": False, **tabu}}
    return FleetProblem(network, settings_for(network, {"search": search}), 1)


def _outcome(problem: FleetProblem, fleet: np.ndarray) -> tuple[float, int]:
    gain = problem.scorer(fleet) / problem.scorer(problem.space.today) - 1
    return gain, int(fleet[problem.network.is_express].sum())


def _ours(seed: int, **tabu: int) -> tuple[float, int]:
    problem = _problem(seed, **tabu)
    return _outcome(problem, solve(problem).fleet)


def _four_at_a_time(seed: int) -> tuple[float, int]:
    return _ours(seed, step=4, iterations=200)


def _plain(seed: int) -> tuple[float, int]:
    problem = _problem()
    search = PlainTabu(problem, problem.settings.search.tabu, seed)
    for _ in range(search.settings.iterations):
        search.iterate()
    return _outcome(problem, search.best[1])


def _first_buses() -> str:
    problem = _problem()
    today = problem.space.today
    runs = np.eye(len(problem.network.lines), dtype=int)
    runs = runs[problem.network.is_express]
    counts = (1, 2, 4, 8)
    helping = [
        (problem.scorer.around(today, today + n * runs) > problem.scorer(today) * 1.000001).sum()
        for n in counts
    ]
    return table(
        "|".join(["Buses added to a closed run", *map(str, counts)]),
        [[f"Runs, of {len(runs)}, that then raise the objective", *helping]],
    )


def measure() -> str:
    snakemake("results/chicago/network")
    rows = []
    for name, search, seeds in (
        ("The pseudocode, with no estimates and no limit on user cost", _plain, 10),
        ("samp's tabu search", _ours, 10),
        ("The same, with `search.tabu.step: 4` and 200 iterations", _four_at_a_time, 4),
    ):
        gains, buses = np.transpose(in_parallel(search, range(seeds)))
        spread = f"{gains.min():+.1%} to {gains.max():+.1%}"
        express = f"{buses.min():.0f} to {buses.max():.0f}"
        rows.append([name, seeds, f"**{np.median(gains):+.1%}**", spread, express])
        print(rows[-1], flush=True)
    searches = table("Search|Seeds|Median gain|Range|Buses on express runs", rows)
    return f"{searches}\n\n{_first_buses()}"
