"""Chicago's tracts on 1,000 stop clusters, and on all of its stops."""

import shutil

import numpy as np

from benchmarks.tools import ROOT, WORK, config_file, duration, snakemake, table, usage
from samp import load_network
from samp.frequency.problem.problem import FleetProblem, settings_for
from samp.frequency.series import rescore
from samp.outputs.released import fleet_of
from samp.results.storage import load_result

SIZES = {"clustered": {"clusters": {"count": 1000}}, "unclustered": {}}
JOBS = ["timetable", "communities", "facilities", "ridership", "clusters", "lines", "walking"]
JOBS += ["access_arcs", "demand", "express", "network", "today"]
JOBS += [f"{job}/main" for job in ("solve", "feeds", "check", "tables", "report", "layers")]


def measure() -> str:
    seconds = []
    for name, changes in SIZES.items():
        shutil.rmtree(WORK / "results" / name, ignore_errors=True)
        config = config_file({"name": name, **changes}, ROOT / "config/chicago-unclustered.yaml")
        seconds.append(snakemake(configs=[config]))
    coarse, fine = (load_network(WORK / "results" / name / "network") for name in SIZES)
    plans = [load_result(WORK / "results" / name / "stages/plans/main.json") for name in SIZES]
    rows = [
        [job.removesuffix("/main")]
        + [f"{duration(s)}, {mb:,.0f} MB" for s, mb in (usage(n, job) for n in SIZES)]
        for job in JOBS
    ]
    rows.append(["**Whole run**", *map(duration, seconds)])
    rows.append(
        [
            "Gain; user cost",
            *(f"{plan.gain:+.1%}; {plan.user_cost_change:+.2%}" for plan in plans),
        ]
    )

    access = np.array([plan.access.initial for plan in plans])
    moved = rescore(FleetProblem(fine, settings_for(fine), None), coarse, fleet_of(plans[0]))
    return (
        table(f"Stage|{len(coarse.stops):,} stops|{len(fine.stops):,} stops", rows)
        + f"\n\nWhat clustering costs: the {access.shape[1]} tracts' access correlates "
        f"{np.corrcoef(access)[0, 1]:.3f} between the two, and differs by "
        f"{np.mean(abs(access[0] / access[1] - 1)):.1%} on average. Scored on all stops, the "
        f"clustered plan gains {moved.gain:+.1%} at a user cost of {moved.user_cost_change:+.2%}."
    )
