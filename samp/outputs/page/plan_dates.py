"""The dates on which an exported plan holds, as the report lists them."""

from dataclasses import dataclass

import pandas as pd

from samp.errors import some

_MOST_LISTED = 40


@dataclass(frozen=True)
class DateGroup:
    """Some dates of one feed on which the same changes hold."""

    feed: str
    day: str
    count: int
    dates: str
    changes: int  # that hold on them
    left_out: str  # why any do not


def date_spans(dates: pd.DataFrame) -> list[DateGroup]:
    """The dates that fare alike, with each run of them given by its first and last."""
    groups = []
    for (feed, day), of_day in dates.groupby(["feed", "day"], sort=False):
        alike = of_day.groupby(["changes", "left_out"], sort=False).ngroup()
        of_day = of_day.assign(spell=(alike != alike.shift()).cumsum())
        for (changes, left_out), rows in of_day.groupby(["changes", "left_out"], sort=False):
            ends = rows.groupby("spell")["date"].agg(["first", "last"]).to_numpy()
            spells = [first if first == last else f"{first} to {last}" for first, last in ends]
            groups.append(
                DateGroup(feed, day, len(rows), some(spells, _MOST_LISTED), changes, left_out)
            )
    return sorted(groups, key=lambda group: (group.feed, group.day, -group.changes))
