"""What a plan of trips does to one day's feeds, in the feeds' own IDs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from samp.service.plan import Plan
from samp.service.runs import FIRST, LAST, LINE, NEW, ORIGIN, START, TRIP
from samp.service.timetable import Timetable


@dataclass(frozen=True)
class Edits:
    """Each table has a column `feed`."""

    gone: pd.DataFrame  # trip_id: does not run on the planned day
    reblocked: pd.DataFrame  # trip_id, block, had_block: runs as today, on another vehicle
    added: pd.DataFrame  # like (a trip_id), express (a line, or -1), direction_id, block, last_stop
    calls: pd.DataFrame  # of the added: run (its row), stop_id, arrival, departure, board, alight


def _blocks(timetable: Timetable, runs: np.ndarray, untouched: np.ndarray, day: str) -> np.ndarray:
    """Each run's block, under the name of the agency's block that it has most trips of."""
    number, own = (
        timetable.depot.blocks(runs),
        timetable.day.trips["block_id"].to_numpy()[runs[:, TRIP]],
    )
    route = timetable.day.trips["route"].to_numpy()[runs[:, TRIP]]
    shared = pd.DataFrame(
        {"number": number, "name": own, "feed": timetable.day.routes["feed"].to_numpy()[route]}
    )
    ranked = shared[untouched & (own != "")].value_counts().reset_index()
    names = (
        ranked.drop_duplicates(["feed", "name"])
        .drop_duplicates("number")
        .set_index("number")["name"]
    )
    prefix = f"plan-{day}-"
    while timetable.day.trips["block_id"].str.startswith(prefix).any():
        prefix += "_"
    return np.array([names.get(n, f"{prefix}{n + 1}") for n in number.tolist()], object)


def edits_of(timetable: Timetable, plan: Plan, day: str, express: np.ndarray) -> Edits:
    """`express` marks the lines that are express runs."""
    today, runs = timetable.own_day(timetable.today), timetable.own_day(timetable.runs(plan))
    trips, calls = timetable.day.trips, timetable.day.calls
    trips = trips.assign(feed=timetable.day.routes["feed"].to_numpy()[trips["route"]])
    same = (runs[:, ORIGIN] != NEW) & (runs == timetable.today[runs[:, ORIGIN]]).all(axis=1)
    # If one of a frequency's departures goes, its row goes, and the others become trips.
    gone = np.unique(today[~np.isin(today[:, ORIGIN], runs[same, ORIGIN]), TRIP])
    untouched = same & ~np.isin(runs[:, TRIP], gone)
    block, own = _blocks(timetable, runs, untouched, day), trips.iloc[runs[:, TRIP]].reset_index()
    repeated = own["index"].duplicated(keep=False) & untouched
    repeated &= own["index"].map(pd.Series(today[:, TRIP]).value_counts()) > 1
    moved = untouched & ~repeated & (own["block_id"] != block)
    reblocked = own.assign(block=block, had_block=own["block_id"] != "")[moved]

    new, like = runs[~untouched], own[~untouched].reset_index(drop=True)
    added = like[["feed", "direction_id"]].assign(
        like=like["trip_id"],
        express=np.where(express[new[:, LINE]], new[:, LINE], -1),
        block=block[~untouched],
        last_stop=np.where(
            like["last"] == new[:, LAST],
            "",
            timetable.day.stops["name"].to_numpy()[timetable.clock.stop[new[:, LAST]]],
        ),
    )
    sizes = new[:, LAST] - new[:, FIRST] + 1
    run = np.repeat(np.arange(len(new)), sizes)
    call = np.arange(sizes.sum()) + (new[:, FIRST] - np.cumsum(sizes) + sizes)[run]
    made = calls.iloc[call].reset_index(drop=True)
    made = made.assign(
        run=run,
        place=call - like["first"].to_numpy()[run],
        feed=like["feed"].to_numpy()[run],
        stop_id=timetable.day.stops["stop_id"].to_numpy()[made["stop"]],
        arrival=made["arrival"] + new[run, START],
        departure=made["departure"] + new[run, START],
    )
    return Edits(
        trips.loc[
            trips.index.isin(gone) | (trips["twin"].eq(True) & bool(plan)), ["feed", "trip_id"]
        ],
        reblocked[["feed", "trip_id", "block", "had_block"]],
        added,
        made,
    )
