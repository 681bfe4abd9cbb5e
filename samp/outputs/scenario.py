"""A whole scenario folder, outside the workflow."""

from pathlib import Path

from samp.frequency.search.solution import Solution
from samp.outputs.page.report import write_report
from samp.outputs.plan.outcome import Outcome
from samp.outputs.plan.record import record_of
from samp.outputs.tables.workbook import write_tables
from samp.written import delivered


def write_scenario(result: Solution, folder: Path) -> None:
    """The tables, figures and report of a result, and its GeoPackage if it is on a real map."""
    network = result.problem.network
    outcome = Outcome(network, record_of(result), folder.resolve().name)
    outcome.problem = result.problem  # with any parts that were given from Python
    with delivered(folder / "summary.json", named_by_user=True) as scratch:
        write_tables(outcome, scratch)
        write_report(outcome, scratch)
        if network.info.crs:
            from samp.outputs.tables.layers import write_layers  # geopandas is slow to import

            write_layers(outcome, scratch / "layers.gpkg")
