"""What today's buses show: where they stop and turn, and how long each hop takes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from samp.timetable.runs import LAST, LINE, START, Clock

_LONGEST_DWELL_S = 60  # a longer stand is a wait for a connection, which a new route has not


@dataclass(frozen=True)
class BusHops:
    """Each hop of today's buses from one stop to the next, with its time."""

    hops: pd.DataFrame  # run, line, tail, head, leaves_s, seconds: in the order of travel

    @classmethod
    def of(cls, runs: np.ndarray, clock: Clock) -> "BusHops":
        """The hops of some runs."""
        call, row = clock.calls_of(runs)
        leaving = call < runs[row, LAST]
        call = call[leaving]
        row = row[leaving]
        stands = (clock.departure[call + 1] - clock.arrival[call + 1]).clip(0, _LONGEST_DWELL_S)
        hops = {
            "run": row,
            "line": runs[row, LINE],
            "tail": clock.stop[call],
            "head": clock.stop[call + 1],
            "leaves_s": runs[row, START] + clock.departure[call],
            "seconds": clock.arrival[call + 1] - clock.departure[call] + stands,
        }
        return cls(pd.DataFrame(hops).query("tail != head").reset_index(drop=True))

    @property
    def links(self) -> pd.DataFrame:
        """Each pair of stops that follow each other, with the `trips` that do so."""
        return self.hops.groupby(["tail", "head"]).size().reset_index(name="trips")

    def ends(self, which: str) -> pd.DataFrame:
        """The links with which each line's trips begin (`first`) or end (`last`)."""
        ends = self.hops.drop_duplicates("run", keep=which)
        return ends[["tail", "head", "line"]].drop_duplicates()
