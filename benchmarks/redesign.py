"""Madison's network of 2023, scored as a draft against that of 2014."""

import shutil

from benchmarks import cities
from benchmarks.planned import before_and_after
from benchmarks.tools import BIN, WORK, config_file, duration, table, timed
from samp.files import read_json


def measure() -> str:
    later = cities.madison_2023()
    city = {key: later[key] for key in ("communities", "facilities")}
    config = config_file(city | {"name": "redesign", "gtfs": cities.madison()["gtfs"]})
    shutil.rmtree(WORK / "results/redesign", ignore_errors=True)
    seconds = timed(BIN / "samp", "compare", config, *later["gtfs"], "--name", "2023")
    draft = read_json(WORK / "results/redesign/2023/summary.json")
    rows = [
        ["Everyone's minutes", before_and_after(draft, "everyone_minutes", 1)],
        ["The minutes of the worst-served of 2014", before_and_after(draft, "lowest_minutes", 1)],
        ["Their change in access", f"{draft['same_people_gain']:+.1%}"],
        ["People at least a minute sooner", f"{draft['people_better']:,.0f}"],
        ["People at least a minute later", f"{draft['people_worse']:,.0f}"],
        ["People newly among the worst-served", f"{draft['newly_lowest_people']:,.0f}"],
        ["The worst-served of 2023 against those of 2014", f"{draft['gain']:+.1%}"],
        ["The same, if competition changes too", f"{draft['gain_with_competition']:+.1%}"],
        ["The whole run", duration(seconds)],
    ]
    return table("What|Measured", rows)
