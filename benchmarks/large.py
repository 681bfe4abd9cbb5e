"""Plans for the two largest cities, with their time and their memory."""

from benchmarks import cities
from benchmarks.planned import plans_table, ratio, study_name, whole_run
from benchmarks.releases import LAST_RELEASE, Release
from benchmarks.tools import table, usage


def measure() -> str:
    large = cities.chicago(), cities.porto_alegre()
    chicago, porto_alegre = map(whole_run, large)
    earlier = whole_run(large[0], release=Release(LAST_RELEASE))
    memory = [f"{usage(study_name(city), 'index')[1] / 1024:.1f} GB" for city in large]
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
