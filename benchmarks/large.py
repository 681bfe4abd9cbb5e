"""Plans for the two largest cities, with their time and their memory."""

from benchmarks import cities
from benchmarks.planned import plans_table, whole_run
from benchmarks.tools import usage


def measure() -> str:
    runs = [whole_run(cities.chicago()), whole_run(cities.porto_alegre())]
    memory = " and ".join(f"{usage(run.study, 'index')[1] / 1024:.1f} GB" for run in runs)
    return f"{plans_table(runs)}\n\nAt their peaks they take {memory} of memory."
