"""A plan for the Chicago weekday, and the memory that it takes."""

import resource

from benchmarks import cities
from benchmarks.planned import plans_table, whole_run


def measure() -> str:
    run = whole_run(cities.chicago())
    gigabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024**2
    return f"{plans_table([run])}\n\nIt takes at most {gigabytes:.1f} GB of memory."
