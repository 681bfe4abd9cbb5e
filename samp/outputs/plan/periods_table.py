"""`periods.csv`: a plan of trips by line and period, which reads back as a what-if."""

import pandas as pd

from samp.city.network import Network
from samp.files import CHANGES_FORMAT
from samp.timetable.changes.period_row import SERIES_COLUMNS


def periods_table(days: dict[str, pd.DataFrame], network: Network) -> pd.DataFrame:
    """The rows of `periods.csv`, from each day's `period_table`."""
    table = pd.concat(days, names=["day"]).reset_index("day").reset_index(drop=True)
    series = SERIES_COLUMNS
    last = [*series, "extra_from", "extra_to", "changes"]
    table = table.reindex(columns=[*table.columns.difference(last, sort=False), *last])
    table.insert(2, "route", network.route_names[table["line"]])
    table["line"] = network.lines["line"].to_numpy()[table["line"]]
    figures = dict.fromkeys(["headway_initial_min", "headway_min", "hours_initial", "hours"], float)
    table["changes"] = table["changes"].astype(object).fillna("")
    table["format"] = CHANGES_FORMAT
    return table.astype(dict.fromkeys(series, "Int64") | figures).round(2)
