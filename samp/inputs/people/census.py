"""Tables that are joined by ID: figures to their shapes, and groups to their communities."""

from dataclasses import replace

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


# The parts of a US census ID in turn, by their digits and their columns' names.
_ID_PARTS = (
    (2, ("state", "statefp", "statea", "statefips", "statecode")),
    (3, ("county", "countyfp", "countya", "countyfips", "countycode")),
    (6, ("tract", "tractce", "tracta", "tractcode", "censustract")),
    (4, ("block", "blockce", "blocka")),
    (1, ("blockgroup", "blkgrpce", "blkgrpa", "blkgrp")),
)


def with_census_ids(table: Table) -> Table:
    """With a column GEOID, if it has none but the parts of one, which tell its rows apart."""
    if table.find(None, [name for name in IDS if name != "tract"]) or table.find(None, ["geo_id"]):
        return table
    parts = {}
    for digits, names in _ID_PARTS:
        column = table.find(None, [name + year for name in names for year in ("", "20", "10")])
        if column and digits == 6:  # a tract may be written as 1.01
            text = table.text(column)
            is_decimal = text.str.fullmatch(r"\d{1,4}\.\d\d?").any()
            parts[digits] = text.map(_tract_code) if is_decimal else text
        elif column and 4 not in parts:  # a block's first digit is its group's
            parts[digits] = table.text(column)
    is_whole = {2, 3} <= set(parts) and all(
        part.str.fullmatch(rf"\d{{1,{digits}}}").all() for digits, part in parts.items()
    )
    if not is_whole:
        return table
    ids = pd.concat([part.str.zfill(digits) for digits, part in parts.items()], axis=1).sum(axis=1)
    if ids.duplicated().any():
        return table
    table.notes.read(table.name, f"its IDs are joined from their parts, such as {ids.iloc[0]}.")
    return replace(table, cells=table.cells.assign(GEOID=ids))


def _tract_code(name: str) -> str:
    number, _, suffix = name.partition(".")
    return number + suffix.ljust(2, "0")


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
    table = with_census_ids(read_table(group, notes, lambda table: table.find(group.columns[0])))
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
