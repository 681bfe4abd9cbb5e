"""Plans for the two largest cities, with their time and their memory."""

from benchmarks import cities
from benchmarks.planned import plans_table, ratio, whole_run
from benchmarks.releases import LAST_RELEASE, Release
from benchmarks.tools import table, usage


def measure() -> str:
    chicago = whole_run(cities.chicago())
    porto_alegre = whole_run(cities.porto_alegre())
    memory = [f"{usage(run.study, 'index')[1] / 1024:.1f} GB" for run in (chicago, porto_alegre)]
    earlier = whole_run(cities.chicago(), samp=Release(LAST_RELEASE).command)
    rows = [
        [
            chicago.title,
            memory[0],
            f"Commit {LAST_RELEASE}",
            ratio(chicago.seconds, earlier.seconds),
        ],
        [
            porto_alegre.title,
            memory[1],
            chicago.title,
            ratio(porto_alegre.seconds, chicago.seconds),
        ],
    ]
    costs = table("City|Memory|Against|Time", rows)
    return f"{plans_table([chicago, porto_alegre])}\n\n{costs}"
