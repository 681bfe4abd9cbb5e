"""The kernels beside their peers, on the Chicago instance."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from benchmarks.tools import DATA, ROOT, WORK, fastest, processor, table
from samp import load_network
from samp.compute.threads import available_cores
from samp.frequency.problem.problem import FleetProblem, settings_for

INSTANCE = DATA / "chicago-instance" / "data"


def _problem(threads: int | None) -> FleetProblem:
    network = load_network(INSTANCE)
    return FleetProblem(network, settings_for(network), threads)


def _ours() -> dict[str, float]:
    network = load_network(INSTANCE)
    problem = _problem(None)
    alone = _problem(1)
    fleet = network.fleet
    near = np.concatenate([problem.space.steps(fleet, step).fleets(fleet) for step in (1, -1)])
    with problem.threads.serial_blas():
        return {
            "access": fastest(lambda: problem.access(fleet), 200),
            "access alone": fastest(lambda: alone.access(fleet), 200),
            "candidate": fastest(lambda: problem.access.around(fleet, near), 10) / len(near),
            "loading": fastest(lambda: problem.riders.assignment.uncongested(fleet), 40),
            "loading alone": fastest(lambda: alone.riders.assignment.uncongested(fleet), 20),
            "equilibrium": fastest(lambda: problem.riders.assignment(fleet), 2),
            "loadings": problem.riders.flows(fleet).loadings,
            "cost": problem.riders.cost(fleet),
        }


def _open_arcs() -> pd.DataFrame:
    arcs, lines = (pd.read_csv(INSTANCE / f"{n}_data.txt", sep="\t") for n in ("arc", "transit"))
    arcs["headway"] = arcs["Line"].map(lines["Circuit"] / lines["Fleet"]).fillna(0)
    return arcs[arcs["headway"] < np.inf]


def _scipy(problem: FleetProblem) -> float:
    """The search alone, on a graph that is already built."""
    arcs = _open_arcs()
    kind = pd.read_csv(INSTANCE / "node_data.txt", sep="\t")["Type"].to_numpy()
    ends = tuple(arcs[end].to_numpy(np.int32) for end in ("Tail", "Head"))
    graph = csr_array((arcs["Time"] + arcs["headway"], ends), shape=(len(kind),) * 2)
    origins = np.flatnonzero(kind == 2)
    ours = problem.access.travel.times(problem.network.fleet)
    np.testing.assert_allclose(dijkstra(graph, indices=origins)[:, kind == 3], ours, rtol=1e-4)
    return fastest(lambda: dijkstra(graph, indices=origins), 20)


def _assignment_peers(problem: FleetProblem) -> dict[str, float]:
    uv = shutil.which("uv") or ROOT / ".tools/bin/uv"
    python = WORK / "peers/bin/python"
    subprocess.run([uv, "venv", "-q", "--allow-existing", WORK / "peers"], check=True)
    # Built from source, since Edsger's wheel needs AVX-512.
    packages = ["--no-binary", "edsger", "edsger==0.1.7", "pandas<3", "aequilibrae"]
    subprocess.run([uv, "pip", "install", "-q", "--python", python, *packages], check=True)
    arcs = _open_arcs().query("Type < 4")
    edges = arcs[["Tail", "Head", "Time"]].set_axis(["tail", "head", "trav_time"], axis=1)
    edges["freq"] = np.where(arcs["Type"] == 1, 1 / arcs["headway"], np.inf)
    edges.to_csv(WORK / "edges.csv", index=False)
    problem.network.od.to_csv(WORK / "od.csv", index=False)
    script: list = [
        python,
        ROOT / "benchmarks/peers.py",
        "edges.csv",
        "od.csv",
        str(available_cores()),
    ]
    peers = json.loads(subprocess.check_output(script, cwd=WORK))
    ours = problem.riders.assignment.uncongested(problem.network.fleet)
    for _, moving in peers.values():
        np.testing.assert_allclose(moving, ours.riding + ours.walking, rtol=1e-3)
    return {name: seconds for name, (seconds, _) in peers.items()}


def measure() -> str:
    WORK.mkdir(parents=True, exist_ok=True)
    builds: dict[str, dict[str, str]] = {"This processor": {}}
    if "AVX-512" in processor():
        builds["Compiled for AVX2"] = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": ""}
    command = [sys.executable, "-m", "benchmarks.kernels"]
    runs = [
        json.loads(subprocess.check_output(command, cwd=ROOT, env=os.environ | env))
        for env in builds.values()
    ]
    problem = _problem(None)
    peers = {"scipy": _scipy(problem), **_assignment_peers(problem)}
    names = {
        "scipy": "scipy `dijkstra`",
        "edsger": "Edsger 0.1.7",
        "aequilibrae": "AequilibraE, threaded",
    }
    rows = [
        [what, f"{names[peer]}: {1e3 * peers[peer]:,.0f} ms"]
        + [f"{1e3 * run[key]:.2f} ms, **{peers[peer] / run[key]:.0f}x**" for run in runs]
        for what, key, peer in (
            ("Access, one evaluation", "access", "scipy"),
            ("The same, one thread", "access alone", "scipy"),
            ("Access, per candidate of a neighbourhood", "candidate", "scipy"),
            ("Uncongested assignment", "loading", "edsger"),
            ("The same, one thread", "loading alone", "edsger"),
            ("Uncongested assignment", "loading", "aequilibrae"),
        )
    ]
    solved = (
        f"{r['loadings']} loadings, {r['equilibrium']:.2f} s, {r['cost']:,.0f} min" for r in runs
    )
    return table("|".join(["What", "Peer", *builds]), [*rows, ["Equilibrium to 1e-4", "", *solved]])


if __name__ == "__main__":
    print(json.dumps(_ours()))
