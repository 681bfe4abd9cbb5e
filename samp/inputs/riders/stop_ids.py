"""The stops that the IDs in a table of riders name."""

import numpy as np
import pandas as pd

from samp.geodesy import nearest
from samp.inputs.tabular.table import Table, join_key

SAME_STOP_M = 500.0
UNKNOWN = -1
AMBIGUOUS = -2


def rows_of(ids: pd.Series, *keys: pd.Series) -> np.ndarray:
    """Each ID's row: as written in the first key that has it, else but for case and zeros."""
    rows = pd.Series(np.nan, ids.unique())
    for spell in (str, join_key):
        for key in keys:
            known = key.map(spell).reset_index(drop=True)
            row = pd.Series(known.index.where(~known.duplicated(keep=False), AMBIGUOUS), known)
            row = row[~row.index.duplicated() & (row.index != "")]
            rows = rows.fillna(rows.index.to_series().map(spell).map(row))
    return ids.map(rows).fillna(UNKNOWN).to_numpy(int)


def stop_rows(ids: pd.Series, stops: pd.DataFrame) -> np.ndarray:
    """Each ID's stop. One that several feeds list, with one ID and position, is one stop."""
    again = stops.sort_values("served", ascending=False, kind="stable").round(4)
    again = again.duplicated(["stop_id", "lon", "lat"]).sort_index()
    named = stops["feed_name"] + ":" + stops["stop_id"]
    return rows_of(ids, stops["stop"], stops["stop_id"].where(~again, ""), named)


def coded_rows(codes: pd.Series, stops: pd.DataFrame) -> np.ndarray:
    """Each ID's stop, by `stop_code`. Of platforms that share one, a served one stands for all."""
    again = stops.sort_values("served", ascending=False, kind="stable")
    again = again.duplicated(["feed", "stop_code"]).sort_index()
    return rows_of(codes, stops["stop_code"].where(~again, ""))


def refuse_ambiguous(table: Table, column: str, bad: np.ndarray, stops: pd.DataFrame) -> None:
    """Raise an error for the IDs that name a stop in more than one feed."""
    example = stops["stop"][stops["stop"] != stops["stop_id"]].head(1).tolist() or ["feed:ID"]
    table.refuse(bad, column, f"several feeds have this stop ID. Write it as in '{example[0]}'.")


def served_rows(stops: pd.DataFrame, row: np.ndarray) -> np.ndarray:
    """Each counted stop's served stop: itself, a platform of the station, or else one nearby."""
    served = np.flatnonzero(stops["served"])
    metres, near = nearest(stops.iloc[served], stops["lon"], stops["lat"])
    stand_in = np.where(metres <= SAME_STOP_M, served[near], UNKNOWN)
    parent = stops["parent"].to_numpy()[served]
    stand_in[parent[parent >= 0]] = served[parent >= 0]
    stand_in[served] = served
    return np.where(row >= 0, stand_in[row], UNKNOWN)
