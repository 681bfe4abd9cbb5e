"""The Chicago study from nothing, and the commands around it."""

import shutil

import pandas as pd

from benchmarks.tools import (
    BIN,
    CHICAGO,
    ROOT,
    WORK,
    duration,
    snakemake,
    table,
    timed,
    usage,
)
from samp.files import read_json

RESULTS = WORK / "results"


def _scenarios() -> str:
    rows = []
    for study in ("chicago", "chicago-standard"):
        for path in sorted(
            (RESULTS / study).glob("*/fleets.csv"), key=lambda p: (p.parent.name != "main", p)
        ):
            plan = read_json(path.with_name("summary.json"))
            name = path.parent.name
            rows.append(
                [
                    f"{study}/{name}",
                    f"{plan['gain']:+.1%}",
                    f"{plan['gain_bound']:+.0%}" if "gain_bound" in plan else "",
                    f"{plan['timetable_gain']:+.1%}",
                    f"{plan['user_cost_change']:+.2%}",
                    plan["buses_moved"],
                    plan["express_buses"],
                    duration(usage(study, f"solve/{name}")[0]),
                ]
            )
    headings = "Scenario|Model's gain|Upper bound|On the timetable|User cost|Buses moved"
    return table(f"{headings}|On express runs|Search", rows)


def measure() -> str:
    for folder in (WORK / "raw", RESULTS / "chicago", RESULTS / "chicago-standard"):
        shutil.rmtree(folder, ignore_errors=True)
    network = snakemake("results/chicago/network")
    peak = max(usage("chicago", stage)[1] for stage in ("express", "network"))
    whole = network + snakemake()
    idle = min(snakemake() for _ in range(3))
    scenarios = _scenarios()
    verdicts = pd.read_csv(RESULTS / "chicago/reproduction/figures.csv")["verdict"]
    compared = verdicts[verdicts != "not published"]
    shutil.copy(RESULTS / "chicago-standard/main/maps/access.png", ROOT / "docs/img/chicago.png")

    (WORK / "plan.csv").write_text("line,fleet\n66,20\n20,25\n")
    (what_if := WORK / "what-if.yaml").write_text("scenarios: {what-if: plan.csv}\n")
    rows = [
        [
            "Published figures that come out close",
            f"{(compared == 'close').sum()} of {len(compared)}",
        ],
        ["Raw files to network", f"{duration(network)}; {peak:,.0f} MB"],
        ["The bare `snakemake --cores 8`, all scenarios", duration(whole)],
        ["The same again, with nothing to do", duration(idle)],
        ["`samp --help`", duration(min(timed(BIN / "samp", "--help") for _ in range(3)))],
        ["A what-if, with its report and exports", duration(snakemake(configs=[CHICAGO, what_if]))],
        [
            "Size of the main report",
            f"{(RESULTS / 'chicago/main/report.html').stat().st_size / 1e6:.1f} MB",
        ],
    ]
    return f"{scenarios}\n\n{table('What|Measured', rows)}"
