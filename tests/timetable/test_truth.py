"""Any change, on any feed, is either refused or told truthfully."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

from samp.config.network_settings import PERIODS
from samp.config.values import clock
from samp.timetable.changes import (
    AddShortTurn,
    ChangeTrips,
    CutTail,
    DropTrips,
    ExtendTrips,
    FillGaps,
    SetHeadway,
    ShiftDepartures,
)
from samp.timetable.lines.line_day import Stretch
from tests import town
from tests.timetable.claims import false_claims, trips_of
from tests.timetable.towns import timetable_of

HOURS = [*PERIODS.values(), "00:00-24:00", "06:20-10:40", "23:00-26:00", "00:00-05:00"]
TRIES = 1200


def any_change(line, rng):
    def one_of(*options):
        return options[rng.integers(len(options))]

    where = {"route": line.key, "during": one_of(*HOURS)}
    number = line.main_pattern(int(rng.integers(len(line.sides))))
    out = Stretch(number, 0, int(rng.integers(1, len(line.patterns[number].stops))))
    back = line.way_back(out) or out
    turning = {
        "end_stop": line.stop_ids(number)[out.last],
        "start_stop": line.stop_ids(back.pattern)[back.first],
        "direction": line.patterns[number].side,
    }
    series = {"start": clock(rng.integers(300, 1500)), "headway_min": 30, "trips": one_of(1, 4)}
    return one_of(
        SetHeadway(**where, headway_min=one_of(10, 15, 30, 45, 60, 120)),
        SetHeadway(**where, headway_min=20, later_min=(one_of(0, 7), one_of(0, -4))),
        ChangeTrips(**where, change=one_of(1, 2, 4, 9)),
        ChangeTrips(**where, change=one_of(-1, -2, -3, -6), respace=one_of(True, False)),
        FillGaps(**where, headway_min=one_of(30, 60)),
        DropTrips.of(line, rng.permutation(line.today)[:3]),
        ShiftDepartures(**where, later_min=(one_of(0, 5, -3), one_of(0, 5))),
        CutTail(**where, **turning, every=one_of(1, 2, 3), skip=(one_of(0, 1, 9), one_of(0, 1))),
        ExtendTrips(**where),
        AddShortTurn.along(line, out, **series),
    )


def require_truth(timetable, tries=TRIES):
    """Returns how many changes of each kind were accepted."""
    rng = np.random.default_rng(0)
    lines = list(timetable.lines.items())
    accepted = Counter()
    faults = []
    for row in rng.integers(len(lines), size=tries):
        number, line = lines[row]
        change = any_change(line, rng)
        if timetable.misfit(change) or timetable.refusal(change):
            continue
        accepted[change.kind] += 1
        sentence = str(timetable.described([change])[0])
        runs = line.today, timetable.line_runs(number, (change,))
        before, after = (trips_of(line, day) for day in runs)
        if false := false_claims(sentence, change, line, before, after):
            faults.append((false, sentence, change))
        hours = [line.clock.hours(day).sum() for day in runs]
        assert timetable.effect(change).hours == pytest.approx(hours[1] - hours[0])
    assert not faults, f"{len(faults)} false, such as {faults[:3]}"
    return accepted


@pytest.mark.parametrize(
    "feed",
    ["madison-2023/metro_gtfs.zip", "las-palmas/guaguas_gtfs.zip", "newport/newport_gtfs.zip"],
)
def test_on_real_feeds(feed, data):
    accepted = require_truth(timetable_of(data / feed))
    assert len(accepted) == 8
    assert accepted.total() > TRIES / 2


def test_on_a_town_with_every_oddity(tmp_path):
    a, b, c = (town.ROUTES[route][0].split() for route in "ABC")
    tables = town.feed(
        [
            *(("night", way, b[:: 1 - 2 * way], range(0, 1440, 30)) for way in (0, 1)),
            *(("late", way, c[:: 1 - 2 * way], range(300, 1530, 20)) for way in (0, 1)),
            ("loop", 1, [*c, "c2", "c1", "a0"], range(365, 1200, 25)),
            ("peaks", 0, a, range(400, 520, 20)),
            ("peaks", 1, a[::-1], range(960, 1080, 20)),
            ("forks", 0, a[:5], range(360, 1200, 30)),
            ("forks", 0, [*a[:4], "b1"], range(375, 1200, 30)),
            ("forks", 1, a[4::-1], range(360, 1200, 30)),
            ("forks", 1, ["b1", *a[3::-1]], range(375, 1200, 30)),
            ("forks", 0, a[:3], range(427, 540, 30)),
            *(("often", way, a[1:][:: 1 - 2 * way], [363]) for way in (0, 1)),
        ]
    )
    often = tables["trips"].query("route_id == 'often'")[["trip_id"]]
    tables["frequencies"] = often.assign(
        start_time="06:03:00", end_time="20:00:00", headway_secs=720
    )
    times = tables["stop_times"]
    bay = tables["stops"].query("stop_id == 'c2'").assign(stop_id="c2 bay")
    tables["stops"] = pd.concat([tables["stops"], bay])
    times.loc[times.index[times["stop_id"] == "c2"][::2], "stop_id"] = "c2 bay"
    accepted = require_truth(timetable_of(town.write_feed(tmp_path / "gtfs.zip", tables)))
    assert len(accepted) == 8
