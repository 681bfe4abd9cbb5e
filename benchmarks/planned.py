"""Plans made on the timetable, with every default, from raw files to report."""

import shutil

import yaml

from benchmarks import cities
from benchmarks.tools import BIN, ROOT, WORK, config_file, duration, table, timed
from samp.files import read_json


def measure() -> str:
    demo = yaml.safe_load((ROOT / "config/demo.yaml").read_text())
    rows = []
    eased = []
    full_demo = demo | {"name": "demo-full-effort", "search": {}}
    chosen = [demo, full_demo, cities.las_palmas(), cities.madison(), cities.chicago()]
    for city in chosen:
        name = f"{city['name']}-planned"
        shutil.rmtree(WORK / "results" / name, ignore_errors=True)
        seconds = timed(
            BIN / "samp", "run", config_file(city | {"name": name, "conventions": "timetable"})
        )
        plan = read_json(WORK / "results" / name / "main/summary.json")
        pairs = [
            f"{plan[f'{key}_initial']:,.{digits}f} to {plan[f'{key}_final']:,.{digits}f}"
            for key, digits in (
                ("lowest_minutes", 1),
                ("everyone_minutes", 1),
                ("timetable_hours", 0),
                ("peak_vehicles", 0),
            )
        ]
        gains = [
            f"{plan[key]:+.1%}"
            for key in ("gain_with_late_buses", "gain_from_retiming", "user_cost_change")
        ]
        gain = f"**{plan['gain']:+.1%}**"
        rows.append([city["name"], gain, *gains, *pairs, duration(seconds)])
        eased.append([city["name"], "Nobody waits (upper bound)", f"{plan['gain_bound']:+.1%}"])
        eased += [
            [city["name"], f"`{at['limit']}`: {at['eased']}", f"{at['gain']:+.1%}"]
            for at in plan["eased"]
        ]
    headings = (
        "City|Gain|With late buses|From re-timing|Riders' time|Worst-served, min|Everyone, min"
    )
    plans = table(f"{headings}|Hours|Peak vehicles|Whole run", rows)
    return f"{plans}\n\n{table('City|What if|Gain', eased)}"
