"""A whole scenario folder, outside the workflow."""

from os import PathLike
from pathlib import Path

from samp.outputs.outcome import Outcome
from samp.outputs.record import record_of
from samp.outputs.report import write_report
from samp.outputs.workbook import write_tables
from samp.search.result import Result


def write_result(result: Result, folder: str | PathLike) -> None:
    """The tables, figures and report of a result, and its GeoPackage if it is on a real map."""
    folder, network = Path(folder), result.problem.network
    outcome = Outcome(network, record_of(result), folder.resolve().name)
    outcome.problem = result.problem  # with any parts that were given from Python
    write_tables(outcome, folder)
    write_report(outcome, folder)
    if "crs" in network.info:
        from samp.outputs.layers import write_layers  # geopandas is slow to import

        write_layers(outcome, folder / "layers.gpkg")
