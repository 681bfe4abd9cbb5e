"""Madison's plan with other seeds, on an older processor's routines, and with limits eased."""

from numpy._core._multiarray_umath import __cpu_dispatch__, __cpu_features__

from benchmarks import cities
from benchmarks.planned import whole_run
from benchmarks.tools import BIN, table

_OTHER_SEEDS = range(1, 5)
_EASED = {
    "user_cost": "2%",
    "riders_slowed": "2%",
    "vehicle_hours": "2%",
    "longest_headway_min": 45,
    "period_loss": "50%",
}


def _on_an_older_processor() -> list[str]:
    newer = " ".join(name for name in __cpu_dispatch__ if __cpu_features__[name])
    switches = [f"NPY_DISABLE_CPU_FEATURES={newer}", "OPENBLAS_CORETYPE=Nehalem"]
    return ["env", *switches, str(BIN / "samp")]


def measure() -> str:
    city = cities.madison_2023()
    usual = whole_run(city)
    runs = {"The defaults": usual}
    for seed in _OTHER_SEEDS:
        runs[f"`search.seed: {seed}`"] = whole_run(city | {"search": {"seed": seed}})
    runs["numpy and OpenBLAS without AVX"] = whole_run(city, samp=_on_an_older_processor())
    for limit, value in _EASED.items():
        runs[f"`limits.{limit}: {value}`"] = whole_run(city, {limit: value})
    rows = [
        [title, f"{run.summary['gain']:+.2%}", "yes" if run.plan_yaml == usual.plan_yaml else "no"]
        for title, run in runs.items()
    ]
    return table("Run|Gain|The same plan", rows)
