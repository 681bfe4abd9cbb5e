"""The public face of planning on the timetable."""

import datetime
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias, cast

import gtfs_kit
import pandas as pd

from samp.api.loaded_city import LoadedCity
from samp.arguments import as_path, as_threads, require
from samp.comparison.differences import Kind, RouteDifference
from samp.compute.threads import available_cores
from samp.config.loading import validated
from samp.config.schema import DraftFeeds, SearchSettings
from samp.inputs.gtfs.archive import Archive
from samp.notes import Notes
from samp.outputs.page.report import write_report
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.outputs.released import summary_of, tables_of
from samp.outputs.tables.layers import write_layers
from samp.outputs.tables.workbook import write_tables
from samp.progress import LongTask
from samp.results.timetable import TimetableResult
from samp.stages.outputs.checking import check_feeds, written_feeds
from samp.stages.outputs.exporting import write_timetable_feeds
from samp.stages.outputs.writing import routed_feeds
from samp.stages.plans.built_city import BuiltCity
from samp.stages.plans.comparing import draft_result
from samp.stages.plans.given_plans import GivenPlan, ListedPlan
from samp.stages.plans.planning import Start, planned_result
from samp.stages.workflow.job import Job
from samp.timetable.changes import Change
from samp.written import delivered

Given = Iterable[Change | RouteDifference] | str | PathLike
Draft: TypeAlias = str | PathLike | gtfs_kit.Feed


@dataclass(frozen=True, eq=False)
class City:
    """A built city. `load_city` makes one."""

    name: str
    __wrapped__: LoadedCity

    def __repr__(self) -> str:
        return f"City({self.name!r})"


def _loaded(city: City) -> LoadedCity:
    require("city", city, City, "what samp.load_city returns")
    return city.__wrapped__


def _differences(result: TimetableResult) -> list[RouteDifference]:
    accounts = [day.account for day in result.days.values() if day.account and result.draft]
    rows = (change.figures for account in accounts for change in account.changes)
    return [
        RouteDifference(cast(Kind, row.kind), row.route, row.description, row.day) for row in rows
    ]


class Plan:
    """A list of changes to today's timetable, scored on the feed that it exports."""

    def __init__(
        self,
        city: LoadedCity,
        settings: SearchSettings,
        result: TimetableResult,
        threads: int,
        scratch: tempfile.TemporaryDirectory | None = None,
    ) -> None:
        self.changes: list[Change | RouteDifference] = [*result.changes, *_differences(result)]
        """Typed records. `str()` of each is its sentence."""
        self._city = city
        self._settings = settings
        self._result = result
        self._threads = threads
        self._scratch = scratch or tempfile.TemporaryDirectory(prefix="samp-plan-")

    def __repr__(self) -> str:
        return f"Plan({len(self.changes)} changes to {self._city.study.name})"

    @cached_property
    def _outcome(self) -> TimetableOutcome:
        gtfs, check = (Path(self._scratch.name, name) for name in ("gtfs", "check"))
        network = self._city.opened().planned_for(self._settings.model.destination)
        today = self._city.today
        write_timetable_feeds(self._settings.city, network, self._result, gtfs, "plan")
        city = BuiltCity(today, network, self._settings.city)
        check_feeds(Job(check, self._threads), city, gtfs, self._result)
        return TimetableOutcome(network, self._result, "plan", routed_feeds(network, today, check))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """As in `summary.json`."""
        return summary_of(self._outcome)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The plan's tables by name, as in its CSV files: `changes`, `routes` and so on."""
        return tables_of(self._outcome)

    def feeds(self) -> list[gtfs_kit.Feed]:
        """The new timetable: one feed for each of the city's."""
        _ = self._outcome
        given = self._result.draft or self._settings.city
        sources = written_feeds(given.gtfs, Path(self._scratch.name, "gtfs"))
        return [_as_feed(Archive(source, Notes(quiet=True))) for source in sources]

    def write(self, folder: str | PathLike) -> None:
        """Write all that a scenario's folder holds.

        `SampError` if the folder has something else of one of those names, such as `gtfs`.
        """
        with delivered(as_path("folder", folder) / "summary.json", named_by_user=True) as scratch:
            write_tables(self._outcome, scratch)
            write_report(self._outcome, scratch)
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
    loaded = LoadedCity.build(as_path("config", config))
    return City(loaded.study.name, loaded)


def _planned(
    city: City,
    settings: Mapping[str, Any] | None,
    changes: Given | None,
    score_only: bool,
    threads: int | None,
) -> Plan:
    loaded = _loaded(city)
    given = loaded.settings(settings, score_only)
    threads = as_threads(threads) or available_cores()
    builder = loaded.builder(given, threads)
    given.note_doubts(notes := Notes())
    start: Start | None = None
    if isinstance(changes, str | PathLike):
        start = GivenPlan(Path(changes), builder.network, given.city.service, notes)
    elif changes is not None:
        require("changes", changes, Iterable, "a list of changes, or the path of a what-if file")
        start = ListedPlan(tuple(changes), given.city.service)
    result = planned_result(builder, start, True, LongTask("", shown=False), notes)
    return Plan(loaded, given, result, threads)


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
    """Score changes of your own, or a what-if file, whether or not they keep the limits."""
    return _planned(city, settings, changes, True, threads)


def compare(
    city: City,
    draft: Draft | Iterable[Draft],
    settings: Mapping[str, Any] | None = None,
    *,
    date: datetime.date | str | None = None,
    threads: int | None = None,
) -> Plan:
    """Score a draft timetable against today's: one or more GTFS files, or `gtfs_kit.Feed`s.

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
    loaded = _loaded(city)
    given = loaded.settings(settings, score_only=True)
    feeds = validated(DraftFeeds, {"gtfs": paths, "date": date}, "compare")
    threads = as_threads(threads) or available_cores()
    given.note_doubts(notes := Notes())
    result = draft_result(loaded.builder(given, threads), feeds, notes)
    return Plan(loaded, given, result, threads, scratch)
