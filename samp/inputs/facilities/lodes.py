"""Jobs as the US Census Bureau publishes them: a LODES workplace file, and its crosswalk."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import pandas as pd

from samp.config.sources import Facilities, TableSource
from samp.errors import SampError, some
from samp.inputs.tabular.filters import filtered
from samp.inputs.tabular.formats import read_table
from samp.inputs.tabular.places import near_stops
from samp.inputs.tabular.positions import WGS84
from samp.inputs.tabular.table import Table
from samp.notes import Notes

WORKPLACE = "w_geocode"
ALL_JOBS = "C000"
BLOCKS = ["tabblk2020", "tabblk2010"]  # of LODES 8 and of LODES 7
_LAT = "blklatdd"
_LON = "blklondd"
_DIGITS = {"block": 15, "block group": 12, "tract": 11}  # each one's ID begins its blocks'
_MOST_PLACES = 1500
_MOST_UNPLACED = 0.01  # of the jobs


def _read(source: TableSource, columns: Collection[str], notes: Notes) -> Table:
    """Only some columns of a file that is as it was downloaded, since a state's is very large."""
    wanted = {*columns, *source.where}
    with suppress(OSError, EOFError, ValueError):
        cells = pd.read_csv(
            source.path,
            usecols=wanted.__contains__,
            dtype=object,
            keep_default_na=False,
            encoding_errors="replace",
        )
        # Of the two names for a block, a crosswalk has one.
        if len(cells) and wanted - set(BLOCKS) <= set(cells):
            cells.index += 2  # as a spreadsheet numbers them
            table = Table(Path(source.path).name, cells, notes, source.decimal, ",")
            return filtered(table, source.where)
    return read_table(source, notes)


def _block_ids(table: Table, names: list[str], remedy: str) -> pd.Series:
    if not (column := table.find(None, names)):
        raise SampError(f"{table.name}: has no column {some(names)}. {remedy}.")
    ids = table.text(column)
    problem = "is no block's ID, which has 15 digits. Use the file as it was downloaded."
    table.refuse(~ids.str.fullmatch(r"\d{14,15}"), column, f"{column} {problem}")
    return ids.str.zfill(_DIGITS["block"])  # a spreadsheet drops a state's leading zero


def _positions(source: TableSource, blocks: pd.Series, notes: Notes) -> pd.DataFrame:
    """By block ID: the positions of those of the `blocks` that the crosswalk has."""
    table = _read(source, [*BLOCKS, _LAT, _LON], notes)
    ids = _block_ids(table, BLOCKS, "Give the state's crosswalk, such as wi_xwalk.csv.gz")
    table = table.rows(is_needed := ids.isin(blocks) & ~ids.duplicated())
    lon, lat = (table.numbers(table.need(name, (), "crosswalk")) for name in (_LON, _LAT))
    problem = "the position is not in degrees. Use the file as it was downloaded."
    table.refuse((lon.abs() > 180) | (lat.abs() > 90), None, problem)
    return pd.DataFrame({"lon": lon, "lat": lat}).set_axis(ids[is_needed])


def _require_placed(table: Table, blocks: pd.DataFrame, crosswalk: str) -> None:
    is_unplaced = blocks["lon"].isna()
    if blocks["jobs"][is_unplaced].sum() > _MOST_UNPLACED * blocks["jobs"].sum():
        raise SampError(
            f"{table.name}, {table.where(is_unplaced)}: {Path(crosswalk).name} lacks these "
            "blocks. Download both files for the same state, and from the same version of LODES."
        )


def _merged(blocks: pd.DataFrame, digits: int) -> pd.DataFrame:
    """The jobs of each larger area, at their centre."""
    areas = blocks["id"].str[:digits]
    jobs = blocks["jobs"].groupby(areas).sum()
    moments = blocks[["lon", "lat"]].mul(blocks["jobs"], axis=0).groupby(areas).sum()
    return moments.div(jobs, axis=0).assign(jobs=jobs).reset_index()


def read_workplaces(
    source: Facilities, stops: pd.DataFrame | None, too_far: float, notes: Notes
) -> Table:
    """The jobs near the stops, as a table of places with a `capacity` in the source's column.

    Where there are too many blocks to route to, they are merged into block groups or tracts.
    """
    assert source.crosswalk is not None
    column = source.capacity or ALL_JOBS
    table = _read(source, [WORKPLACE, column], notes)
    ids = _block_ids(table, [WORKPLACE], "Give a workplace file, whose name has _wac_ in it")
    table.refuse(ids.duplicated(), None, "its block is listed twice. Give a workplace (wac) file.")
    blocks = pd.DataFrame({"id": ids, "jobs": table.counts(table.need(column, (), "capacity"))})
    blocks = blocks.join(_positions(source.crosswalk, ids, notes), on="id")
    if source.crosswalk.where:  # it has left other blocks out on purpose
        table = table.rows(blocks["lon"].notna())
        blocks = blocks.dropna()
    _require_placed(table, blocks, source.crosswalk.path)
    is_near = near_stops(table, blocks, source, stops, too_far)
    blocks = blocks[is_near & (blocks["jobs"] > 0)].dropna()
    if blocks.empty:
        raise SampError(f"{table.name}: {column} is 0 near the stops. Set `capacity` to another.")
    few_enough = (
        area for area, n in _DIGITS.items() if blocks["id"].str[:n].nunique() <= _MOST_PLACES
    )
    area = next(few_enough, "tract")
    places = _merged(blocks, _DIGITS[area])
    if area != "block":
        notes.assume(
            table.name,
            f"its {len(blocks):,} blocks are merged into {len(places):,} {area}s, each at the "
            "centre of its jobs.",
        )
    shapes = gpd.GeoSeries.from_xy(places["lon"], places["lat"], crs=WGS84)
    cells = pd.DataFrame(
        {source.id or "id": places["id"], source.capacity or "capacity": places["jobs"]}
    )
    return Table(table.name, cells, notes, shapes=shapes)
