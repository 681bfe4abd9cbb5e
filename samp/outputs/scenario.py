"""A whole scenario folder, outside the workflow."""

from pathlib import Path

from samp.frequency.search.solution import Solution
from samp.outputs.page.report import write_report
from samp.outputs.plan.fleet_outcome import FleetOutcome
from samp.outputs.tables.workbook import write_tables
from samp.results.fleet import fleet_result
from samp.written import delivered


def write_scenario(result: Solution, folder: Path) -> None:
    """Write a result's tables, figures and report, and its GeoPackage if it is on a real map."""
    network = result.problem.network
    name = folder.resolve().name
    outcome = FleetOutcome(network, fleet_result(result), name, problem=result.problem)
    with delivered(folder / "summary.json", named_by_user=True) as scratch:
        write_tables(outcome, scratch)
        write_report(outcome, scratch)
        if network.info.crs:
            from samp.outputs.tables.layers import write_layers  # geopandas is slow to import

            write_layers(outcome, scratch / "layers.gpkg")
