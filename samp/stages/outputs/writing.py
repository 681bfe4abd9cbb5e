"""The stages that write what people read."""

from pathlib import Path

from samp.city.building.express_runs import replayed
from samp.city.network import Network
from samp.config.schema import BuildSettings, PageSettings
from samp.config.study import SweepRun
from samp.frequency.store import load_network
from samp.outputs.feed.rescaling import write_feeds
from samp.outputs.page.index import write_index
from samp.outputs.page.report import write_report
from samp.outputs.plan.outcome import Outcome, Routed
from samp.outputs.plan.record import Record, read_record
from samp.outputs.studies.curves import write_curves
from samp.outputs.studies.reproduction import write_reproduction
from samp.outputs.studies.robustness import write_robustness
from samp.outputs.studies.sweeps import write_sweep
from samp.outputs.tables.layers import write_layers
from samp.outputs.tables.route_statistics import routes_table
from samp.outputs.tables.workbook import write_tables
from samp.routing.routed_day import load_routed_day
from samp.stages.outputs.exporting import write_plan_feeds
from samp.stages.workflow.job import Job
from samp.tables import read_info, read_table, read_tables
from samp.written import delivered


def outcome_of(
    network: Network, record: Record, scenario: str, today: Path, check: Path
) -> Outcome:
    network.info.notes += read_info(today)["notes"]
    routes = routes_table(*(read_table(folder, "route_statistics") for folder in (today, check)))
    dates = read_table(check, "dates") if "dates" in read_info(check)["tables"] else None
    routed = Routed(
        load_routed_day(today),
        load_routed_day(check),
        routes,
        dates,
        read_table(today, "landmarks"),
    )
    return Outcome(network, record, scenario, routed)


def _outcome(
    network: Path, plan: Path, today: Path | None = None, check: Path | None = None
) -> Outcome:
    if today and check:
        return outcome_of(load_network(network), read_record(plan), plan.stem, today, check)
    return Outcome(load_network(network), read_record(plan), plan.stem)


def tables(job: Job, settings: PageSettings, **outcome: Path) -> None:
    with delivered(job.output) as folder:
        write_tables(_outcome(**outcome), folder, settings.noun)


def report(
    job: Job,
    settings: PageSettings,
    curves: Path | None = None,
    robustness: Path | None = None,
    **outcome: Path,
) -> None:
    shown = _outcome(**outcome)
    folder = job.output.parent
    description = settings.descriptions[shown.scenario]
    write_report(shown, folder, description, settings.noun, curves, robustness)


def layers(job: Job, **outcome: Path) -> None:
    write_layers(_outcome(**outcome), job.output)


def feeds(job: Job, settings: BuildSettings, network: Path, plan: Path, day: Path) -> None:
    record = read_record(plan)
    built = replayed(load_network(network), record["express_stops"])
    if "trips" in record:
        write_plan_feeds(settings, built, record, job.output, job.output.parent.name)
    else:
        write_feeds(built, record["fleet"], read_tables(day)[0], settings.gtfs, job.output)


def sweep_table(job: Job, settings: list[SweepRun], plans: list[Path]) -> None:
    write_sweep([{**run, "record": read_record(Path(run["plan"]))} for run in settings], job.output)


def curve_table(job: Job, **curves: Path) -> None:
    write_curves({limit: read_record(path)["points"] for limit, path in curves.items()}, job.output)


def robustness_table(job: Job, plan: Path, cases: list[Path]) -> None:
    write_robustness(read_record(plan), [*map(read_record, cases)], job.output)


def reproduction(job: Job, published: list[Path], **results: Path) -> None:
    write_reproduction(job.output.parent, published[0].parent, job.output)


def index(
    job: Job, settings: PageSettings, network: Path, summaries: list[Path], sweeps: list[Path]
) -> None:
    write_index(job.output, summaries, sweeps, settings.descriptions, settings.published)
