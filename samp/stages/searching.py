"""The stages that search, or score a plan."""

from pathlib import Path
from typing import Any

import numpy as np

from samp._files import read_json, write_json
from samp.config.solving import Settings
from samp.network.express import replayed
from samp.network.store import load_network
from samp.notes import log
from samp.outputs.record import headline, record_of
from samp.search import experiments, solver
from samp.search.problem import Problem
from samp.search.result import evaluate
from samp.stages.job import Job


def _problem(job: Job) -> Problem:
    settings = {key: job.settings[key] for key in Settings.model_fields}
    network = load_network(job.path("network"))
    del network.info["settings"]  # the job's own are complete
    return Problem(network, settings, threads=job.threads)


def _with_source(job: Job) -> tuple[Problem, np.ndarray | None]:
    """The problem, and the plan that the job names."""
    problem = _problem(job)
    if "source" not in job.inputs:
        return problem, None
    if job.path("source").suffix != ".json":
        from samp.inputs.plans import read_plan

        return problem, read_plan(job.path("source"), problem.network.lines, job.notes)
    record = read_json(job.path("source"))
    return problem._on(replayed(problem.network, record["express_stops"])), np.array(
        record["fleet"]
    )


def _checkpoint(job: Job) -> Path:
    return job.output.parent.with_name("checkpoints") / job.output.parent.name / job.output.name


def solve(job: Job, progress: bool = True) -> None:
    problem, fleet = _with_source(job)
    if job.settings.get("score_only") and fleet is not None:
        result = evaluate(problem, fleet)
    else:
        result = solver.solve(problem, start=fleet, checkpoint=_checkpoint(job), progress=progress)
    record = record_of(result, job.notes)
    write_json(job.output, record, indent=None)
    solver.discard_checkpoints(_checkpoint(job))
    log.info(headline(record))


def point(job: Job) -> None:
    solve(job, progress=False)


def case(job: Job) -> None:
    problem, record = _problem(job), read_json(job.path("source"))
    home = replayed(load_network(job.path("home")), record["express_stops"])
    records: dict[str, Any] = {"case": job.output.stem, "solved": None}
    records["rescored"] = record_of(experiments.rescore(problem, home, np.array(record["fleet"])))
    records["same_network"] = problem.network.stops.equals(home.stops)
    if job.settings["solve"]:
        records["solved"] = record_of(experiments.solve_quickly(problem))
    write_json(job.output, records, indent=None)


def curve(job: Job) -> None:
    points = []
    for value, result in experiments.trade_off(
        _problem(job), job.output.stem, job.settings["points"]
    ):
        record = None if isinstance(result, str) else record_of(result)
        log.info(f"{job.output.stem} {value:g}: {headline(record) if record else result}")
        points.append({"value": value, "record": record})
    write_json(job.output, {"points": points}, indent=None)
