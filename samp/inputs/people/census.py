"""Tables that are joined by ID: figures to their shapes, and groups to communities."""

from dataclasses import replace

import pandas as pd

from samp.errors import SampError, some
from samp.inputs.tabular.places import IDS
from samp.inputs.tabular.table import Table, join_key

# The parts of a US census ID in turn, by their digits and their columns' names.
_ID_PARTS = (
    (2, ("state", "statefp", "statea", "statefips", "statecode")),
    (3, ("county", "countyfp", "countya", "countyfips", "countycode")),
    (6, ("tract", "tractce", "tracta", "tractcode", "censustract")),
    (4, ("block", "blockce", "blocka")),
    (1, ("blockgroup", "blkgrpce", "blkgrpa", "blkgrp")),
)


def with_census_ids(table: Table) -> Table:
    """The table with a column GEOID, if it has only the parts of one and they tell rows apart."""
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


def id_column(ids: pd.Series, other: Table, given: str | None) -> tuple[str, int]:
    """The other table's column that has most of the IDs, and how many it has."""
    keys = ids.map(join_key)
    named = [other.need(given, (), "id")] if given else []
    usual = [column for usual in IDS if (column := other.find(None, [usual]))]
    for candidates in (named,) if named else (usual, other.cells.columns):
        found = {column: keys.isin(other.text(column).map(join_key)).sum() for column in candidates}
        if found and found[column := max(found, key=found.__getitem__)]:
            return column, int(found[column])
    return "", 0


def rows_by_id(ids: pd.Series, other: Table, given: str | None, name: str) -> tuple[pd.Series, str]:
    """For each ID, its row of the other table or NaN; and the column that has most of them."""
    column, found = id_column(ids, other, given)
    if not found:
        raise SampError(
            f"{name}: none of its IDs, such as {some(ids, 2)}, is in {other.name}. Set `id` to the "
            "column that both have, and check that they are of the same year and level."
        )
    keys = other.unique(column).text(column).map(join_key).drop_duplicates()
    return ids.map(join_key).map(pd.Series(keys.index, keys)), column
