"""`periods.csv`: a plan of trips by line and period, which reads back as a what-if."""

import pandas as pd

from samp.network.graph import Network
from samp.service.plan import Extra


def periods_table(days: dict[str, pd.DataFrame], network: Network) -> pd.DataFrame:
    """From each day's `Timetable.table`."""
    table = pd.concat(days, names=["day"]).reset_index("day").reset_index(drop=True)
    series = [f"extra_{name}" for name in Extra._fields]
    table = table.reindex(columns=list(dict.fromkeys([*table, *series, "extra_from", "extra_to"])))
    table.insert(2, "route", network.route_names[table["line"]])
    table["line"] = network.lines["line"].to_numpy()[table["line"]]
    figures = dict.fromkeys(["headway_initial_min", "headway_min", "hours_initial", "hours"], float)
    return table.astype(dict.fromkeys(series, "Int64") | figures).round(2)
