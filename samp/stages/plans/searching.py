"""The stages that search, or score a plan."""

from pathlib import Path
from typing import Any

import numpy as np

from samp.city.building.express_runs import replayed
from samp.city.network import Network
from samp.config.loading import YAML_SUFFIXES
from samp.config.schema import SearchSettings
from samp.errors import SampError
from samp.files import write_json
from samp.frequency import series
from samp.frequency.problem.problem import FleetProblem
from samp.frequency.search import solver
from samp.frequency.search.solution import evaluate
from samp.frequency.store import load_network
from samp.inputs.what_ifs.fleet_file import read_plan
from samp.notes import Notes, log
from samp.outputs.plan.record import headline, read_record, record_of
from samp.stages.plans import planning
from samp.stages.workflow.job import Job


def _with_plan(network: Network, source: Path, notes: Notes) -> tuple[Network, np.ndarray]:
    """The plan in a fleet file or another scenario's record, and the network that it runs on."""
    if source.suffix.lower() in YAML_SUFFIXES:
        raise SampError(
            f"{source}: a list of changes needs conventions: timetable. For the frequency model, "
            "give a fleet file."
        )
    if source.suffix != ".json":
        return network, read_plan(source, network.lines, notes)
    record = read_record(source)
    return replayed(network, record["express_stops"]), np.array(record["fleet"])


def checkpoint_of(output: Path) -> Path:
    return output.parent.with_name("checkpoints") / output.parent.name / output.name


def solve(
    job: Job,
    settings: SearchSettings,
    network: Path,
    source: Path | None = None,
    today: Path | None = None,
    progress: bool = True,
) -> None:
    """`today` is given for a plan on the timetable, here and below."""
    if progress:  # a sweep tries odd values on purpose
        settings.note_doubts(job.notes)
    if today:
        planning.solve(job, settings, network, today, source, checkpoint_of(job.output), progress)
        return
    built = load_network(network)
    fleet = None
    checkpoint = checkpoint_of(job.output)
    if source:
        built, fleet = _with_plan(built, source, job.notes)
    problem = FleetProblem(built, settings, job.threads)
    if settings.score_only and fleet is not None:
        result = evaluate(problem, fleet)
    else:
        result = solver.solve(problem, fleet, checkpoint=checkpoint, progress=progress)
    record = record_of(result, job.notes)
    write_json(job.output, record, indent=None)
    solver.discard_checkpoints(checkpoint)
    log.info(headline(record))


def point(job: Job, settings: SearchSettings, network: Path, today: Path | None = None) -> None:
    solve(job, settings, network, today=today, progress=False)


def case(
    job: Job,
    settings: SearchSettings,
    network: Path,
    source: Path,
    home: Path,
    today: Path | None = None,
) -> None:
    if today:
        planning.case(job, settings, network, today, source, home)
        return
    problem = FleetProblem(load_network(network), settings, job.threads)
    original, fleet = _with_plan(load_network(home), source, job.notes)
    records: dict[str, Any] = {"case": job.output.stem, "solved": None}
    records["rescored"] = record_of(series.rescore(problem, original, fleet))
    records["same_network"] = problem.network.stops.equals(original.stops)
    if settings.solve:
        records["solved"] = record_of(series.solve_quickly(problem))
    write_json(job.output, records, indent=None)


def curve(
    job: Job,
    settings: SearchSettings,
    network: Path,
    today: Path | None = None,
    main: Path | None = None,
) -> None:
    if today and main:
        planning.curve(job, settings, network, today, main)
        return
    problem = FleetProblem(load_network(network), settings, job.threads)
    points = []
    for value, result in series.trade_off(problem, job.output.stem, settings.points):
        record = None if isinstance(result, str) else record_of(result)
        log.info(f"{job.output.stem} {value:g}: {headline(record) if record else result}")
        points.append({"value": value, "record": record})
    write_json(job.output, {"points": points}, indent=None)
