"""`samp check`: read every input as a run would, and report all that is wrong at once."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

from samp.config.loading import PLAN_SUFFIXES
from samp.config.schema import Config
from samp.config.study import load_studies
from samp.errors import SampError, raise_all
from samp.inputs.communities import read_communities
from samp.inputs.facilities import read_facilities
from samp.inputs.formats import read_table
from samp.inputs.gtfs.timetable import read_timetable
from samp.inputs.ridership import read_boardings, read_trips
from samp.inputs.streets import read_streets
from samp.model.objective import lowest_count
from samp.network.clusters import cluster_stops
from samp.network.demand import ESTIMATED
from samp.network.lines import build_lines
from samp.notes import Notes
from samp.stages.raw import with_local_files


class _Checks:
    def __init__(self) -> None:
        self.notes, self.problems = Notes(), list[str]()
        self.notes.problems = self.problems

    def __call__(self, read: Callable[..., Any], *arguments: Any) -> Any:
        """What `read` returns, or None if it finds a problem."""
        known = len(self.problems)
        try:
            result = read(*arguments)
        except SampError as error:
            self.problems.append(str(error))
        except Exception:
            if len(self.problems) == known:  # else it tripped over a row already reported
                raise
        return result if len(self.problems) == known else None


def _check_files(config: Config, attempt: _Checks) -> None:
    notes, stops, served = attempt.notes, None, None
    if read := attempt(read_timetable, config.gtfs, config.service, notes):
        stops, served = read[0].stops, read[0].stops.query("served")
        if clustered := attempt(cluster_stops, stops, config.clusters, notes):
            attempt(
                build_lines,
                vars(read[0]),
                clustered[1],
                config.lines,
                config.service.horizon_min,
                notes,
            )
    elif len(config.gtfs) > 1:
        for feed in config.gtfs:
            attempt(read_timetable, [feed], config.service, notes)
    too_far = config.walking.too_far
    communities = attempt(read_communities, config.communities, served, too_far, notes)
    if communities is not None and (
        lowest := attempt(lowest_count, config.model, len(communities))
    ):
        notes.assume(
            "model.lowest", f"K is the worst-served {lowest} of {len(communities):,} communities."
        )
    for source in config.facilities:
        attempt(read_facilities, [source], served, too_far, notes)
    if config.streets and served is not None:
        attempt(read_streets, Path(config.streets.path), served, notes)
    for table in [*config.ridership, *filter(None, [config.od])]:
        if stops is None or (table is config.od and communities is None):
            attempt(read_table, table, notes)
        elif table is config.od:
            attempt(read_trips, table, stops, communities, notes)
        else:
            attempt(read_boardings, [table], stops, notes)
    if not (config.ridership or config.od):
        notes.label("ridership", ESTIMATED)


def check(options: Namespace) -> None:
    attempt = _Checks()
    for study in load_studies([options.config]).values():
        if study.config.generate != "artificial":
            _check_files(with_local_files(study), attempt)
        for name, task in study.scenarios.items():
            if (
                task.source
                and task.source.lower().endswith(PLAN_SUFFIXES)
                and not Path(task.source).exists()
            ):
                attempt.problems.append(f"scenarios.{name}: {task.source}: no such file.")
    problems = list(dict.fromkeys(attempt.problems))
    if problems:
        raise_all([f"{len(problems)} to fix:", *(f"- {problem}" for problem in problems)])
    warnings = sum(note["level"] == "warning" for note in attempt.notes)
    print(f"\nNo errors. Warnings above: {warnings}. Next: samp run {options.config}")
