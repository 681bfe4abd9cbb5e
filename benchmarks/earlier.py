"""The plans of an earlier commit, beside those that `planned` has made."""

import contextlib

import samp
from benchmarks import cities
from benchmarks.planned import study_name
from benchmarks.tools import DATA, WORK, table
from samp.files import read_json


def measure() -> str:
    rows = []
    for city in (cities.madison_2023(), cities.madison(), cities.las_palmas()):
        with contextlib.chdir(WORK):
            built = samp.load_city(f"{study_name(city)}.yaml")
        earlier = samp.score(built, DATA / "released-plans" / f"{city['name']}.csv").summary
        today = read_json(WORK / "results" / study_name(city) / "main/summary.json")
        gains = f"{earlier['timetable_gain']:+.1%}", f"{earlier['gain']:+.1%}"
        kept = f"**{today['gain'] / earlier['gain']:.0%}**"
        rows.append([city["name"], earlier["routes_changed"], *gains, kept])
    return table("City|Routes that it changed|Its gain there|There and back|Kept today", rows)
