"""The stages that write what people read."""

from pathlib import Path

from samp.city.building.express_runs import replayed
from samp.city.network import Network
from samp.config.schema import BuildSettings, PageSettings
from samp.config.study import SweepRun
from samp.frequency.store import load_network
from samp.outputs.page.index import write_index
from samp.outputs.page.report import write_report
from samp.outputs.plan.fleet_outcome import FleetOutcome
from samp.outputs.plan.outcome import Outcome
from samp.outputs.plan.routed import RoutedFeeds
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.outputs.studies.curves import write_curves
from samp.outputs.studies.reproduction import write_reproduction
from samp.outputs.studies.robustness import write_robustness
from samp.outputs.studies.sweeps import write_sweep
from samp.outputs.tables.handover import Handover
from samp.outputs.tables.layers import write_layers
from samp.outputs.tables.route_statistics import routes_table
from samp.outputs.tables.workbook import write_tables
from samp.results.fleet import FleetResult
from samp.results.records import BeforeAfter
from samp.results.storage import Case, Curve, load, load_result
from samp.results.timetable import TimetableResult
from samp.routing.door_to_door import open_hours
from samp.routing.routed_day import load_routed_day
from samp.stages.network.destinations import load_city_network
from samp.stages.outputs.checking import TODAY
from samp.stages.outputs.exporting import write_fleet_feeds, write_timetable_feeds
from samp.stages.workflow.job import Job
from samp.tables import read_info, read_table
from samp.written import delivered


def routed_feeds(network: Network, today: Path, check: Path) -> RoutedFeeds:
    """Today's feeds and a plan's, from the folders of the two stages that routed them.

    The network gets the notes of the first.
    """
    network.info.notes += read_info(today)["notes"]
    folders = BeforeAfter(today, check)
    checked = read_info(check)["tables"]
    before = (
        load_routed_day(today)
        if network.destination.is_facilities
        else load_routed_day(check, TODAY)
    )
    handover = None
    if set(Handover._fields) <= set(checked):
        handover = Handover(*(read_table(check, name) for name in Handover._fields))
    return RoutedFeeds(
        days=BeforeAfter(before, load_routed_day(check)),
        hours=open_hours(network.facilities, network.info.window),
        routes=routes_table(*(read_table(folder, "route_statistics") for folder in folders)),
        dates=read_table(check, "dates") if "dates" in checked else None,
        handover=handover,
        landmarks=read_table(today, "landmarks"),
        destinations=read_table(check, "destinations"),
        longest_trip_min=read_info(check)["longest_trip_min"],
    )


def _outcome(
    noun: str | None,
    network: Path,
    plan: Path,
    today: Path | None = None,
    check: Path | None = None,
    destinations: Path | None = None,
) -> Outcome:
    result = load_result(plan)
    built = load_city_network(network, destinations, noun).planned_for(
        result.settings.model.destination
    )
    # The search may not have read the further destinations, which can have labels of their own.
    result = result.but(labels=list(dict.fromkeys([*result.labels, *built.info.labels])))
    routed = routed_feeds(built, today, check) if today and check else None
    if isinstance(result, FleetResult):
        return FleetOutcome(built, result, plan.stem, routed)
    assert routed is not None
    return TimetableOutcome(built, result, plan.stem, routed)


def tables(job: Job, settings: PageSettings, **outcome: Path) -> None:
    """Write a scenario's tables."""
    with delivered(job.output) as folder:
        write_tables(_outcome(settings.noun, **outcome), folder)


def report(
    job: Job,
    settings: PageSettings,
    curves: Path | None = None,
    robustness: Path | None = None,
    **outcome: Path,
) -> None:
    """Write a scenario's report."""
    shown = _outcome(settings.noun, **outcome)
    folder = job.output.parent
    description = settings.descriptions[shown.scenario]
    write_report(shown, folder, description, curves, robustness, has_index=True)


def layers(job: Job, **outcome: Path) -> None:
    """Write a scenario's GeoPackage."""
    write_layers(_outcome(None, **outcome), job.output)


def feeds(job: Job, settings: BuildSettings, network: Path, plan: Path) -> None:
    """Write a scenario's GTFS feeds."""
    result = load_result(plan)
    built = load_network(network)
    if isinstance(result, TimetableResult):
        write_timetable_feeds(settings, built, result, job.output, job.output.parent.name)
    else:
        built = replayed(built, result.express_stops)
        write_fleet_feeds(settings, built, result.fleet, job.output, job.output.parent.name)


def sweep_table(job: Job, settings: list[SweepRun], plans: list[Path]) -> None:
    """Write a sweep's tables and chart."""
    write_sweep(settings, [load_result(Path(run["plan"])) for run in settings], job.output)


def curve_table(job: Job, **curves: Path) -> None:
    """Write the trade-off curves."""
    write_curves({limit: load(path, Curve) for limit, path in curves.items()}, job.output)


def robustness_table(job: Job, plan: Path, cases: list[Path]) -> None:
    """Write how a plan holds up under other assumptions."""
    write_robustness(load_result(plan), [load(path, Case) for path in cases], job.output)


def reproduction(job: Job, published: list[Path], **results: Path) -> None:
    """Write the published figures beside ours."""
    write_reproduction(job.output.parent, published[0].parent, job.output)


def index(
    job: Job, settings: PageSettings, network: Path, summaries: list[Path], sweeps: list[Path]
) -> None:
    """Write the page that compares a study's scenarios."""
    names = [sweep.name for sweep in sweeps]
    write_index(job.output.parent, settings.descriptions, names, settings.published)
