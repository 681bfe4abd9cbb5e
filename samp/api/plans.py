"""Planning on the timetable from Python: the workflow's own stages, run on request."""

import datetime
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import gtfs_kit
import pandas as pd

from samp.arguments import as_path, as_settings, as_threads, require
from samp.comparison.differences import RouteDifference
from samp.compute.threads import available_cores
from samp.config.loading import validated
from samp.config.schema import DraftFeeds, SearchSettings
from samp.config.study import Study, load_studies
from samp.errors import SampError, some
from samp.frequency.store import load_network
from samp.inputs.gtfs.archive import Archive
from samp.notes import Notes, log
from samp.outputs.page.report import write_report
from samp.outputs.plan.outcome import Outcome
from samp.outputs.plan.record import Record, drafted_sources
from samp.outputs.tables.layers import write_layers
from samp.outputs.tables.workbook import summary_of, write_tables
from samp.progress import LongTask
from samp.stages.outputs.checking import check_feeds, written_feeds
from samp.stages.outputs.exporting import write_plan_feeds
from samp.stages.outputs.writing import outcome_of
from samp.stages.plans.comparing import draft_record
from samp.stages.plans.given_plans import GivenPlan, ListedPlan, recorded_changes
from samp.stages.plans.planning import Start, planned_record
from samp.stages.plans.problem_builder import ProblemBuilder
from samp.stages.workflow.job import Job
from samp.timetable.changes import Change
from samp.written import delivered

Given = Iterable[Change | RouteDifference] | str | PathLike
Draft: TypeAlias = str | PathLike | gtfs_kit.Feed
_SECTIONS = ("model", "limits", "search", "title_vi")


@dataclass(frozen=True, eq=False)
class City:
    """A built city. `load_city` makes one."""

    name: str
    _study: Study
    _network: Path
    _today: Path
    _feeds: list[str]  # absolute, so that the working folder may change

    def __repr__(self) -> str:
        return f"City({self.name!r})"


def _differences(record: Record) -> list[RouteDifference]:
    days = record["trips"]["days"].values() if drafted_sources(record) else ()
    rows = (row for day in days for row in day["earnings"])
    return [
        RouteDifference(row["kind"], row["route"], row["description"], row["day"]) for row in rows
    ]


class Plan:
    """A list of changes to today's timetable, scored on the feed that it exports."""

    def __init__(
        self,
        city: City,
        settings: SearchSettings,
        record: Record,
        threads: int,
        scratch: tempfile.TemporaryDirectory | None = None,
    ) -> None:
        self.changes: list[Change | RouteDifference] = [
            *recorded_changes(record, "the plan", described=True),
            *_differences(record),
        ]
        """Typed records. `str()` of each is its sentence."""
        self._city = city
        self._settings = settings
        self._record = record
        self._threads = threads
        self._scratch = scratch or tempfile.TemporaryDirectory(prefix="samp-plan-")

    def __repr__(self) -> str:
        return f"Plan({len(self.changes)} changes to {self._city.name})"

    @cached_property
    def _outcome(self) -> Outcome:
        folder = Path(self._scratch.name)
        network = load_network(self._city._network)
        city = self._settings.city
        write_plan_feeds(city, network, self._record, folder / "gtfs", "plan")
        check_feeds(
            Job(folder / "check", self._threads),
            city,
            folder / "gtfs",
            self._city._today,
            network,
            self._record,
        )
        return outcome_of(network, self._record, "plan", self._city._today, folder / "check")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """As in `summary.json`."""
        return summary_of(self._outcome, self._city._study.config.facility_noun)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """As in the CSV files, by name: `changes`, `routes`, `periods`, `access` and so on."""
        return self._outcome.tables

    def feeds(self) -> list[gtfs_kit.Feed]:
        """The new timetable: one feed for each of the city's."""
        _ = self._outcome
        sources = written_feeds(
            drafted_sources(self._record) or self._settings.city.gtfs,
            Path(self._scratch.name, "gtfs"),
        )
        return [_as_feed(Archive(source, Notes(quiet=True))) for source in sources]

    def write(self, folder: str | PathLike) -> None:
        """All that a scenario's folder holds.

        `SampError` if the folder has something else of one of those names, such as `gtfs`.
        """
        noun = self._city._study.config.facility_noun
        with delivered(as_path("folder", folder) / "summary.json", named_by_user=True) as scratch:
            write_tables(self._outcome, scratch, noun)
            write_report(self._outcome, scratch, noun=noun)
            write_layers(self._outcome, scratch / "layers.gpkg")
            shutil.copytree(Path(self._scratch.name, "gtfs"), scratch / "gtfs")


def _as_feed(archive: Archive) -> gtfs_kit.Feed:
    """Through samp's own reader, since gtfs-kit's opens only files that were saved in the usual
    way."""
    with tempfile.TemporaryDirectory() as folder:
        for file in archive.members:
            if file.removesuffix(".txt") in gtfs_kit.constants.DTYPES:
                for number, chunk in enumerate(archive.chunks(file, (), None)):
                    chunk.to_csv(Path(folder, file), mode="a", header=not number, index=False)
        return gtfs_kit.read_feed(folder)


def load_city(config: str | PathLike) -> City:
    """Build whatever is missing, under `results/` in the working folder, as `samp run` would."""
    study = next(iter(load_studies([as_path("config", config)]).values()))
    if study.config.conventions == "paper" or study.config.generate == "artificial":
        raise SampError(
            f"{config}: planning needs one day's timetable, which the paper's conventions do not "
            "have. Use a config with conventions: timetable, or see samp.solve."
        )
    study.require_files()
    targets = [study.build.path(stage) for stage in ("network", "today")]
    command = [sys.executable, "-m", "samp", "run", str(config), *targets]
    built = subprocess.run(command, capture_output=True, text=True, check=False)
    if built.returncode:
        raise SampError(
            (built.stdout + built.stderr).partition("Error: ")[2].strip() or built.stderr.strip()
        )
    for line in built.stderr.splitlines():
        if line.startswith("  warning: "):
            log.warning(line.strip())
    study = next(iter(load_studies([Path(config)], {"conventions": "timetable"}).values()))
    feeds = [str(Path(source["path"]).absolute()) for source in study.build.values["gtfs"]]
    network, today = (Path(target).absolute() for target in targets)
    return City(study.name, study, network, today, feeds)


def _settings(city: City, settings: Mapping[str, Any] | None, score_only: bool) -> SearchSettings:
    require("city", city, City, "what samp.load_city returns")
    settings = as_settings(settings)
    if unknown := set(settings) - set(_SECTIONS):
        raise SampError(
            f"settings: {some(sorted(unknown, key=str))} cannot be set here. "
            f"Use {some(_SECTIONS)}, or edit the config."
        )
    values = city._study.variant(settings).settings
    sources = [
        own | {"path": path} for own, path in zip(values["city"]["gtfs"], city._feeds, strict=True)
    ]
    return SearchSettings.model_validate(
        values | {"city": values["city"] | {"gtfs": sources}, "score_only": score_only}
    )


def _planned(
    city: City,
    settings: Mapping[str, Any] | None,
    changes: Given | None,
    score_only: bool,
    threads: int | None,
) -> Plan:
    given = _settings(city, settings, score_only)
    network = load_network(city._network)
    job = Job(Path(), as_threads(threads) or available_cores())
    given.note_doubts(job.notes)
    start: Start | None = None
    if isinstance(changes, str | PathLike):
        start = GivenPlan(Path(changes), network, given.city.service, job.notes)
    elif changes is not None:
        require("changes", changes, Iterable, "a list of changes, or the path of a what-if file")
        start = ListedPlan(tuple(changes), given.city.service)
    return Plan(
        city,
        given,
        planned_record(job, given, network, city._today, start, True, LongTask("", shown=False)),
        job.threads,
    )


def optimize(
    city: City,
    settings: Mapping[str, Any] | None = None,
    *,
    start: Given | None = None,
    threads: int | None = None,
) -> Plan:
    """The best plan found within the limits; `SampError` if there is none.

    `settings` changes the config's `model`, `limits`, `search` and `title_vi`. The search may
    `start` from some changes, or from a what-if file.
    """
    return _planned(city, settings, start, False, threads)


def score(
    city: City,
    changes: Given,
    settings: Mapping[str, Any] | None = None,
    *,
    threads: int | None = None,
) -> Plan:
    """Changes of your own, or a what-if file, as they stand: within the limits or not."""
    return _planned(city, settings, changes, True, threads)


def compare(
    city: City,
    draft: Draft | Iterable[Draft],
    settings: Mapping[str, Any] | None = None,
    *,
    date: datetime.date | str | None = None,
    threads: int | None = None,
) -> Plan:
    """Somebody else's timetable against today's: one or more GTFS files, or `gtfs_kit.Feed`s.

    It is taken on the `date`, or on its typical weekday.
    """
    scratch = tempfile.TemporaryDirectory(prefix="samp-plan-")
    paths = []
    require("draft", draft, Draft | Iterable, "a path, a gtfs_kit.Feed, or a list of those")
    for number, feed in enumerate([draft] if isinstance(draft, Draft) else draft, 1):
        if isinstance(feed, gtfs_kit.Feed):
            paths.append(str(Path(scratch.name, f"draft{number}.zip")))
            feed.to_file(Path(paths[-1]))
        else:
            paths.append(str(as_path("draft", feed).absolute()))
    given = _settings(city, settings, True)
    feeds = validated(DraftFeeds, {"gtfs": paths, "date": date}, "compare")
    threads = as_threads(threads) or available_cores()
    given.note_doubts(notes := Notes())
    builder = ProblemBuilder(load_network(city._network), given, city._today, threads)
    return Plan(city, given, draft_record(builder, feeds, notes), threads, scratch)
