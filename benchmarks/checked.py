"""The frequency model's plans, scored by the router on the timetables that they export."""

from benchmarks import cities
from benchmarks.tools import WORK, config_file, snakemake, table
from samp.files import read_json


def measure() -> str:
    rows = []
    for city in (cities.las_palmas(), cities.madison(), cities.porto_alegre()):
        snakemake(configs=[config_file(city | {"conventions": "standard"})])
        plan = read_json(WORK / "results" / city["name"] / "main/summary.json")
        pairs = [
            f"{plan[f'{key}_initial']:,.{digits}f} to {plan[f'{key}_final']:,.{digits}f}"
            for key, digits in (
                ("lowest_minutes", 1),
                ("everyone_minutes", 1),
                ("timetable_hours", 0),
                ("peak_vehicles", 0),
            )
        ]
        gains = f"{plan['gain']:+.1%}", f"{plan['gain_bound']:+.0%}"
        rows.append([city["name"], *gains, f"**{plan['timetable_gain']:+.1%}**", *pairs])
    headings = "City|Model's gain|Upper bound|On the timetable|Worst-served, min|Everyone, min"
    return table(f"{headings}|Hours|Peak vehicles", rows)
