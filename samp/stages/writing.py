"""The stages that write what people read. Each imports what it alone needs, to start quickly."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from samp._files import read_json
from samp.stages.job import Job

if TYPE_CHECKING:
    from samp.outputs.outcome import Outcome


def _outcome(job: Job) -> "Outcome":
    from samp._tables import INFO
    from samp.network.store import load_network
    from samp.outputs.outcome import Outcome
    from samp.routing.measures import load_measures

    network, timetables = load_network(job.path("network")), None
    if "check" in job.inputs:
        timetables = load_measures(job.path("today")), load_measures(job.path("check"))
        network.info["notes"] += read_json(job.path("today") / INFO)["notes"]
    return Outcome(network, read_json(job.path("plan")), job.path("plan").stem, timetables)


def _paths(job: Job, name: str) -> list[Path]:
    return [Path(path) for path in job.inputs.get(name, [])]


def tables(job: Job) -> None:
    from samp.outputs.workbook import write_tables

    write_tables(_outcome(job), job.output.parent)


def report(job: Job) -> None:
    from samp.outputs.report import write_report

    extras: dict[str, Any] = {
        name: job.path(name) for name in ("curves", "robustness") if name in job.inputs
    }
    write_report(_outcome(job), job.output.parent, **job.settings, **extras)


def layers(job: Job) -> None:
    from samp.outputs.layers import write_layers

    write_layers(_outcome(job), job.output)


def feeds(job: Job) -> None:
    from samp.config.sources import Source
    from samp.network.express import replayed
    from samp.network.store import load_network
    from samp.outputs.feeds import write_feeds

    record = read_json(job.path("plan"))
    network = replayed(load_network(job.path("network")), record["express_stops"])
    sources = [Source(**feed) for feed in job.settings["gtfs"]]
    write_feeds(network, record["fleet"], job.load("timetable")[0], sources, job.output)


def sweep_table(job: Job) -> None:
    from samp.outputs.sweeps import write_sweep

    write_sweep(
        [run | {"record": read_json(Path(run["plan"]))} for run in job.settings], job.output
    )


def curve_table(job: Job) -> None:
    from samp.outputs.curves import write_curves

    write_curves({limit: read_json(job.path(limit))["points"] for limit in job.inputs}, job.output)


def robustness_table(job: Job) -> None:
    from samp.outputs.robustness import write_robustness

    write_robustness(
        read_json(job.path("plan")), list(map(read_json, _paths(job, "cases"))), job.output
    )


def reproduction(job: Job) -> None:
    from samp.outputs.reproduction import write_reproduction

    write_reproduction(job.output.parent, _paths(job, "published")[0].parent, job.output)


def index(job: Job) -> None:
    from samp.outputs.index import write_index

    write_index(job.output, _paths(job, "summaries"), _paths(job, "sweeps"), **job.settings)
