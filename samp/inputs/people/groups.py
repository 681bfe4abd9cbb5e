"""Count each community's residents in a group, such as those with no car, from a table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from samp.config.sources import Group
from samp.errors import some
from samp.inputs.people.areas import Match, match
from samp.inputs.people.census import with_census_ids
from samp.inputs.people.residents import POPULATIONS
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.table import Table, plain
from samp.notes import Notes

_SVI_TOTAL = "E_TOTPOP"
_SVI_MISSING = r"-999([.,]0*)?"

# The tables that `samp init` knows, by a column that marks each: the group that it counts. Of two
# tables for one group, the better comes first.
ACS_GROUPS: dict[str, dict[str, str | list[str]]] = {
    "B03002_003E": {"name": "minority", "columns": "B03002_001E", "minus": "B03002_003E"},
    "B02001_002E": {"name": "minority", "columns": "B02001_001E", "minus": "B02001_002E"},
    "B17001_002E": {"name": "low_income", "columns": "B17001_002E", "of": "B17001_001E"},
    "C17002_002E": {
        "name": "low_income",
        "columns": ["C17002_002E", "C17002_003E"],
        "of": "C17002_001E",
    },
    "B25044_003E": {
        "name": "no_car",
        "columns": ["B25044_003E", "B25044_010E"],
        "of": "B25044_001E",
    },
    "B08201_002E": {"name": "no_car", "columns": "B08201_002E", "of": "B08201_001E"},
}
SVI_GROUPS: dict[str, dict[str, str | list[str]]] = {
    "E_NOVEH": {"name": "no_car", "columns": "E_NOVEH", "of": "E_HH"},
    "E_POV150": {"name": "low_income", "columns": "E_POV150", "of": _SVI_TOTAL},
    "E_POV": {"name": "low_income", "columns": "E_POV", "of": _SVI_TOTAL},  # until 2018
    "E_MINRTY": {"name": "minority", "columns": "E_MINRTY", "of": _SVI_TOTAL},
}
_PLAIN_GROUPS = {name: {"name": name, "columns": name} for name in ("minority", "low_income")}
GROUPS = ACS_GROUPS | _PLAIN_GROUPS | SVI_GROUPS


def _total(table: Table, columns: list[str], setting: str) -> pd.Series:
    total = pd.Series(0.0, table.cells.index)
    for column in (table.need(name, (), setting) for name in columns):
        is_missing = table.text(column).str.fullmatch(_SVI_MISSING).astype(bool)
        cells = table.cells.assign(**{column: table.cells[column].mask(is_missing)})
        total += replace(table, cells=cells).counts(column, whole=True)
    return total


def _by_community(figures: pd.Series, matched: Match) -> pd.Series:
    """The sum of each community's rows."""
    return figures[matched.row].set_axis(matched.community).groupby(level=0).sum()


def _wholes(table: Table, group: Group, matched: Match, population: pd.Series) -> pd.Series | None:
    """By row: what its figure is a share of. None if the figures are the communities' own."""
    if group.of:
        return _total(table, [group.of], "of")
    if matched.areas != "larger":
        return None
    if column := table.find(None, [*POPULATIONS, _SVI_TOTAL]):
        return _total(table, [column], "of")
    table.notes.warn(
        table.name,
        f"has no total, so each row's people in {group.name} are shared among the communities "
        "within it. That is too many where only part of it is a community: set `of` to a total.",
    )
    return population[matched.community].set_axis(matched.row).groupby(level=0).sum()


def _note_match(table: Table, group: Group, matched: Match, places: pd.DataFrame) -> None:
    notes = table.notes
    if len(missing := places.drop(index=matched.community.unique())):
        notes.warn(
            table.name,
            f"has no row for {some(missing['id'])}; their {missing['population'].sum():,.0f} "
            f"people count as not in {group.name}.",
        )
    if matched.areas != "same":
        notes.read(table.name, f"its {matched.areas} areas are joined by {matched.by}.")
    if matched.areas == "larger":
        notes.label(
            table.name,
            f"The groups in {table.name} are estimated for each neighbourhood: it gets the share "
            "of the larger area that it lies in.",
        )
    if any(plain(column).startswith("b02001") for column in [*group.columns, *group.minus]):
        notes.warn(
            table.name,
            f"table B02001 counts white Hispanic residents as white, so it understates the share "
            f"of {group.name} residents. Use B03002, which has everyone but non-Hispanic whites.",
        )


def group_counts(group: Group, places: pd.DataFrame, name: str, notes: Notes) -> pd.Series:
    """A group's residents in each of the `places`, which are the rows of the file `name`."""
    table = with_census_ids(read_table(group, notes, lambda table: table.find(group.columns[0])))
    matched = match(places, table, group, name)
    _note_match(table, group, matched, places)
    table = table.rows(table.cells.index.isin(matched.row))
    people = _total(table, group.columns, "columns") - _total(table, group.minus, "minus")
    table.refuse(people < 0, None, "`minus` is more than `columns`. Check which is which.")
    counts = _by_community(people, matched)
    population = places["population"]
    if (wholes := _wholes(table, group, matched, population)) is not None:
        shares = counts / _by_community(wholes, matched).replace(0, np.nan)
        counts = shares.clip(upper=1) * population
    return counts.reindex(places.index).fillna(0)
