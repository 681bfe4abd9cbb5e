"""Tables that are joined by ID: figures to their shapes, and groups to their communities."""

import numpy as np
import pandas as pd

from samp.config.sources import Group
from samp.errors import SampError, some
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.places import IDS
from samp.inputs.tabular.table import Table, join_key, plain
from samp.notes import Notes

# The American Community Survey's tables, by a column that marks each: the group that it counts.
ACS_GROUPS: dict[str, dict[str, str | list[str]]] = {
    "B03002_003E": {"name": "minority", "columns": "B03002_001E", "minus": "B03002_003E"},
    "B02001_002E": {"name": "minority", "columns": "B02001_001E", "minus": "B02001_002E"},
    "B17001_002E": {"name": "low_income", "columns": "B17001_002E", "of": "B17001_001E"},
    "C17002_002E": {
        "name": "low_income",
        "columns": ["C17002_002E", "C17002_003E"],
        "of": "C17002_001E",
    },
    "B08201_002E": {"name": "no_car", "columns": "B08201_002E", "of": "B08201_001E"},
    "B25044_003E": {
        "name": "no_car",
        "columns": ["B25044_003E", "B25044_010E"],
        "of": "B25044_001E",
    },
}

GROUPS = ACS_GROUPS | {name: {"name": name, "columns": name} for name in ("minority", "low_income")}


def rows_by_id(ids: pd.Series, other: Table, given: str | None, name: str) -> tuple[pd.Series, str]:
    """For each ID, its row of the other table or NaN; and the column that has most of them."""
    keys = ids.map(join_key)
    named = [other.need(given, (), "id")] if given else []
    usual = [column for usual in IDS if (column := other.find(None, [usual]))]
    for candidates in (named,) if named else (usual, other.cells.columns):
        found = {column: keys.isin(other.text(column).map(join_key)).sum() for column in candidates}
        if found and found[column := max(found, key=found.__getitem__)]:
            own = other.unique(column).text(column).map(join_key).drop_duplicates()
            return keys.map(pd.Series(own.index, own)), column
    raise SampError(
        f"{name}: none of its IDs, such as {some(ids, 2)}, is in {other.name}. Set `id` to the "
        "column that both have, and check that they are of the same year and level."
    )


def group_counts(
    group: Group, ids: pd.Series, population: pd.Series, name: str, notes: Notes
) -> pd.Series:
    """For the rows of the communities' file, which is called `name`."""
    table = read_table(group, notes, lambda table: table.find(group.columns[0]))
    row = rows_by_id(ids, table, group.id, name)[0]
    if (missing := row.isna()).any():
        notes.warn(
            table.name,
            f"has no row for {some(ids[missing])}; their {population[missing].sum():,.0f} people "
            f"count as not in {group.name}.",
        )
    table = table.rows(table.cells.index.isin(row))

    def total(columns: list[str], setting: str) -> pd.Series:
        counts = (table.counts(table.need(c, (), setting), whole=True) for c in columns)
        return sum(counts, pd.Series(0.0, table.cells.index))

    if any(plain(column).startswith("b02001") for column in [*group.columns, *group.minus]):
        notes.warn(
            table.name,
            f"table B02001 counts white Hispanic residents as white, so it understates the share "
            f"of {group.name} residents. Use B03002, which has everyone but non-Hispanic whites.",
        )
    people = total(group.columns, "columns") - total(group.minus, "minus")
    table.refuse(people < 0, None, "`minus` is more than `columns`. Check which is which.")
    if group.of:
        shares = people / total([group.of], "of").replace(0, np.nan)
        return row.map(shares).fillna(0) * population
    return row.map(people).fillna(0)
