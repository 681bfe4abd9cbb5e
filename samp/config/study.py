"""A config as work to do: each stage's settings, files and place. The Snakefile only asks."""

import glob
import hashlib
import itertools
import json
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import unquote, urlsplit

from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from samp.config.doubts import doubts
from samp.config.loading import GENERATED, PLAN_SUFFIXES, SOURCES, anchored, read_files, validated
from samp.config.presets import TIMETABLE, merged, nested
from samp.config.schema import Config, Scenario
from samp.config.solving import Settings
from samp.config.sources import FACILITIES, is_url
from samp.errors import SampError, raise_all

# For each stage of a build: the stages that it reads, and the settings that it takes.
STAGES = {
    "timetable": ("", "gtfs service.trips service.date service.window"),
    "communities": ("timetable", "communities walking.too_far"),
    "facilities": ("timetable", "facilities walking.too_far"),
    "destinations": ("timetable", "destinations walking.too_far file_labels"),
    "ridership": ("timetable", "ridership od service.days"),
    "streets": ("timetable", "streets bus"),
    "clusters": ("timetable", "clusters"),
    "lines": ("timetable clusters", "lines"),
    "walking": ("clusters streets", "walking.speed walking.between_stops walking.space"),
    "access_arcs": (
        "clusters communities facilities streets",
        "walking.speed walking.to_places walking.direct walking.space",
    ),
    "demand": ("timetable ridership clusters lines walking", "demand"),
    "express": (
        "clusters lines walking access_arcs",
        "express lines.circuits model.waiting model.wait_factor model.pass_through",
    ),
    "artificial": ("", "clusters.seed"),
    "network": (
        "timetable communities facilities ridership streets clusters lines walking access_arcs "
        "demand express",
        "name conventions model label file_labels generate",
    ),
    # No stage: what planning trips needs to know of the city.
    "planning": ("", "gtfs routing service walking.speed walking.between_stops walking.to_places"),
    "today": (
        "timetable communities facilities streets clusters",
        "gtfs routing service.window walking.speed walking.between_stops walking.to_places",
    ),
}
_COMPARED = "A draft, as samp compare scored it."
_FEED_FILES = (".txt", ".zip", ".geojson")
_NOT_INHERITED = ("scenarios", "sweeps", "also", "published", "studies")


class Download(TypedDict):
    """A file to fetch, and the checksum that it must have."""

    url: str
    sha256: str | None


class SweepRun(TypedDict):
    """One search of a sweep: its settings, its seed and the path of its plan."""

    point: dict[str, Any]
    seed: int
    plan: str


def _key(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:12]


def sources_in(value: Any) -> Iterator[dict[str, Any]]:
    """Each input file's settings, however deep they lie in some others."""
    if isinstance(value, dict) and "sha256" in value:
        yield value
    for child in (
        value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    ):
        yield from sources_in(child)


def _files_of(path: Path) -> list[str]:
    """Every file that holds part of a source, so that editing any of them is noticed."""
    if path.is_dir():
        return sorted(str(file) for file in path.rglob("*") if file.suffix.lower() in _FEED_FILES)
    if path.suffix.lower() == ".shp":
        return sorted(map(str, path.parent.glob(f"{glob.escape(path.stem)}.*")))
    return [str(path)]


def files_in(settings: Any) -> list[str]:
    """The paths of all the input files that some settings name."""
    return [file for source in sources_in(settings) for file in _files_of(Path(source["path"]))]


class Build:
    """One network. A variant of a study's own shares the stages that its changes leave alone."""

    def __init__(self, config: Config, folder: str, raw: str, base: "Build | None" = None) -> None:
        self.config = config
        self.folder = folder
        self._base = base
        self.values = config.model_dump(mode="json")
        self.downloads: dict[str, Download] = {}
        self._raw = raw
        self.localise([self.values[key] for key in SOURCES])

    def localise(self, sources: Any) -> None:
        """Point each of these at the file that it is, or will be, on this machine."""
        raw = self._raw
        for source in sources_in(sources):
            if is_url(url := source["path"]):
                last = unquote(PurePosixPath(urlsplit(url).path).name)
                name = source["file"] or re.sub(r"[^\w.-]|^\W", "_", last) or "download"
                source["path"] = f"raw/{raw}/{name}"
                wanted = Download(url=url, sha256=source["sha256"])
                if self.downloads.setdefault(source["path"], wanted)["url"] != url:
                    raise SampError(f"{url}: another URL is also saved as {name}. Set its `file`.")
            elif url.startswith(GENERATED):
                source["path"] = f"raw/{raw}/{url.removeprefix(GENERATED)}"

    def missing(self, sections: Collection[str] = SOURCES) -> list[str]:
        """The files that some sections of the config name, and that are not there."""
        given = sources_in(list(self.config.model_dump(include=set(sections)).values()))
        paths = [s["path"] for s in given if not is_url(s["path"])]
        paths = [p for p in paths if not (p.startswith(GENERATED) and self.config.generate)]
        return [path for path in paths if not Path(path).exists()]

    def reads(self, stage: str) -> list[str]:
        """The stages whose results a stage needs."""
        config = self.config
        if stage == "network" and config.generate == "artificial":
            return ["artificial"]
        stages = [name for name in STAGES[stage][0].split() if name != "streets" or config.streets]
        by_community = stage == "ridership" and config.od
        estimated = stage == "demand" and not config.od  # the files may hold no counts by stop
        return stages + ["communities"] * bool(by_community or estimated)

    def settings(self, stage: str) -> dict[str, Any]:
        """The part of the config that a stage depends on."""
        keys = [(key, *key.split(".")) for key in STAGES[stage][1].split()]
        return nested(
            {
                key: self.values[section][inner[0]] if inner else self.values[section]
                for key, section, *inner in keys
            }
        )

    def _shares(self, stage: str) -> bool:
        base = self._base
        same = base is not None and base.settings(stage) == self.settings(stage)
        return same and all(map(self._shares, self.reads(stage)))

    def path(self, stage: str) -> str:
        """The folder of a stage's results."""
        if self._base and self._shares(stage):
            return self._base.path(stage)
        return f"results/{self.folder}/{'' if stage == 'network' else 'stages/'}{stage}"

    @property
    def destinations(self) -> dict[str, str]:
        """The folder of the further sets of places, as a job's input. Empty if there are none."""
        return {"destinations": self.path("destinations")} if self.config.destinations else {}

    @property
    def to_plan_with(self) -> list[str]:
        """The folders that Python and the editor need before they can plan."""
        return [self.path("network"), self.path("today"), *self.destinations.values()]

    def inputs(self, stage: str) -> dict[str, Any]:
        """The folders and files that a stage reads, by name."""
        settings = self.settings(stage)
        files = files_in(settings)
        return {name: self.path(name) for name in self.reads(stage)} | {
            "files": list(dict.fromkeys(files + metric_file(settings)))
        }


def metric_file(settings: dict[str, Any]) -> list[str]:
    """The file of the user's own metric, if some settings name one."""
    path = settings.get("model", {}).get("metric", "").rpartition(":")[0]
    return [path] if path else []


@dataclass(frozen=True)
class Task:
    """One search, or one plan to score."""

    build: Build
    settings: dict[str, Any]
    source: str | None = None  # the plan to score or to start from

    @property
    def inputs(self) -> dict[str, Any]:
        """The folders and files that this task reads, by name."""
        given = {"source": self.source} if self.source else {}
        if self.settings["conventions"] == "timetable":
            given["today"] = self.build.path("today")
        if self.settings["model"]["destination"] != FACILITIES:
            given |= self.build.destinations
        files = metric_file(self.settings) + files_in(self.settings.get("draft"))
        return {"network": self.build.path("network"), "files": files} | given


class Study:
    """One city with all the work that its config asks for: builds, scenarios, sweeps and curves."""

    def __init__(self, given: dict[str, Any], where: str, raw: str | None = None) -> None:
        self._given = given
        self._where = where
        self.config = validated(Config, given, where)
        self.name = self.config.name
        self._raw = raw or self.name
        self.build = Build(self.config, self.name, self._raw)
        self.builds = {self.name: self.build}
        self._scenarios = {"main": Scenario(), **self.config.scenarios}
        self.scenarios = {name: self._scenario(name) for name in self._scenarios}
        self.points: dict[str, Task] = {}
        self.sweeps = {name: self._sweep(name) for name in self.config.sweeps}
        if self.config.robustness.scenario not in self.scenarios:
            raise SampError(
                f"{where}: robustness.scenario: use one of {', '.join(self.scenarios)}."
            )

    @property
    def files(self) -> list[str]:
        """The targets that make a scenario's whole folder."""
        on_a_map = self.config.generate != "artificial"
        return ["summary.json", "report.html"] + ["layers.gpkg", "gtfs"] * on_a_map

    @property
    def drafts_folder(self) -> Path:
        """Where `samp compare` keeps the scenarios that it adds, each in a config file."""
        return Path("results", self.name, "stages", "drafts")

    @property
    def descriptions(self) -> dict[str, str]:
        """Those of all that the index lists: the scenarios, and the drafts of `samp compare`."""
        drafts = {path.stem: _COMPARED for path in sorted(self.drafts_folder.glob("*.yaml"))}
        return {name: self.description(name) for name in self.scenarios} | {
            name: words for name, words in drafts.items() if name not in self.scenarios
        }

    def plan(self, scenario: str) -> str:
        """The path of a scenario's stored plan."""
        return f"results/{self.name}/stages/plans/{scenario}.json"

    def _task(self, changes: dict[str, Any], where: str) -> Task:
        given = merged(self._given, changes)
        config = validated(Config, given, f"{self._where}, {where}")
        built = {
            key: value
            for key, value in changes.items()
            if key not in ("model", "limits", "search", "title_vi")
        }
        build = self.build
        if built:
            folder = f"{self.name}/variants/{_key(built)}"
            variant = validated(Config, merged(self._given, built), self._where)
            build = self.builds.setdefault(folder, Build(variant, folder, self._raw, self.build))
        settings = config.model_dump(mode="json", include=set(Settings.model_fields))
        settings["model"] = config.planned_model.model_dump(mode="json")
        settings["doubts"] = list(doubts(given, config))
        if config.conventions == "timetable":
            settings["city"] = build.settings("planning")
            from_preset = set(TIMETABLE["limits"]) - set(given.get("limits") or ())
            settings["stated"] = sorted(config.limits.model_fields_set - from_preset)
        return Task(build, settings)

    def variant(self, changes: dict[str, Any]) -> Task:
        """The main scenario, with these changes to the config."""
        return self._task(merged(self._changes("main"), changes), "variant")

    def _changes(self, scenario: str) -> dict[str, Any]:
        return self._scenarios[scenario].model_dump(include={"model", "limits", "search"})

    def _scenario(self, name: str) -> Task:
        scenario = self._scenarios[name]
        where = f"scenarios.{name}"
        task = self._task(self._changes(name), where)
        if scenario.gtfs:
            return self._draft(task, scenario)
        source = scenario.plan or scenario.start
        chain = [name]
        link = source
        while link in self._scenarios:
            if link in chain:
                raise SampError(f"{self._where}: {where}: depends on itself. Start from another.")
            if self._scenarios[link].gtfs:
                raise SampError(
                    f"{self._where}: {where}: {link} is a draft feed, not a list of changes. To "
                    "plan from it, make it the `gtfs` of a study."
                )
            chain.append(link)
            link = self._scenarios[link].plan or self._scenarios[link].start
        if source in self._scenarios:
            source = self.plan(source)
        elif source and not source.lower().endswith(PLAN_SUFFIXES):
            raise SampError(
                f"{self._where}: {where}: '{source}' is neither a what-if file, such as plan.yaml, "
                f"nor a scenario. Use one of {', '.join(self._scenarios)}."
            )
        return Task(task.build, task.settings | {"score_only": bool(scenario.plan)}, source)

    def _draft(self, task: Task, scenario: Scenario) -> Task:
        """It is scored on the timetable, whichever conventions the study plans under."""
        if self.config.conventions == "paper" or self.config.generate == "artificial":
            raise SampError(
                f"{self._where}: a draft is set beside one day's timetable, which the paper's "
                "conventions do not have. Use a config with conventions: timetable."
            )
        draft = scenario.model_dump(mode="json", include={"gtfs", "date"})
        task.build.localise(draft)
        settings = {"conventions": "timetable", "city": task.build.settings("planning")}
        return Task(task.build, task.settings | settings | {"draft": draft, "score_only": True})

    def description(self, scenario: str) -> str:
        """The config's sentence about a scenario."""
        return self._scenarios[scenario].description

    def _sweep(self, name: str) -> list[SweepRun]:
        """Its runs. Sweeps that share a point share its job."""
        sweep = self.config.sweeps[name]
        runs = []
        for values in itertools.product(*sweep.vary.values()):
            point = dict(zip(sweep.vary, values, strict=True))
            task = self._task(nested(point), f"sweeps.{name}")
            for seed in range(first := task.settings["search"]["seed"], first + sweep.seeds):
                settings = merged(task.settings, {"search": {"seed": seed}})
                key = _key([task.build.folder, settings])
                self.points[key] = Task(task.build, settings)
                plan = f"results/{self.name}/stages/points/{key}.json"
                runs.append(SweepRun(point=point, seed=seed, plan=plan))
        return runs

    @cached_property
    def cases(self) -> dict[str, Task]:
        """The robustness cases, by `setting=value`."""
        robustness = self.config.robustness
        cases = {}
        real_stops = self.config.generate != "artificial"
        for setting, values in (
            ("clusters.seed", robustness.cluster_seeds * real_stops),
            ("model.beta", robustness.betas),
            ("model.demand_factor", robustness.demand_factors),
        ):
            for value in values:
                changes = merged(self._changes(robustness.scenario), nested({setting: value}))
                task = self._task(changes, "robustness")
                settings = task.settings | {"solve": robustness.solve}
                cases[f"{setting}={value:g}"] = Task(
                    task.build, settings, self.plan(robustness.scenario)
                )
        return cases

    def require_files(self) -> None:
        """Raise one error that lists the input files that are missing."""
        tasks = [*self.scenarios.values(), *self.points.values()]
        named = [path for task in tasks for path in metric_file(task.settings)]
        named += [t.source for t in tasks if t.source and t.source.lower().endswith(PLAN_SUFFIXES)]
        drafts = sources_in(
            [scenario.model_dump(include={"gtfs"}) for scenario in self._scenarios.values()]
        )
        named += [source["path"] for source in drafts if not is_url(source["path"])]
        named += filter(None, [self.config.published])
        missing = [path for build in self.builds.values() for path in build.missing()]
        self.refuse_missing(missing + [path for path in named if not Path(path).exists()])

    def refuse_missing(self, paths: list[str]) -> None:
        """Raise one error that lists some files as missing, if there are any."""
        raise_all(
            f"{self._where}: {path}: no such file. Paths are relative to the config file."
            for path in paths
        )


def load_studies(paths: list[Path], overrides: dict[str, Any] | None = None) -> dict[str, Study]:
    """The studies of some config files, by name: the config's own, and then its `studies`."""
    where = ", ".join(path.name for path in paths)
    given = merged(read_files(paths), anchored(overrides or {}, Path.cwd()))
    first = Study(given, where)
    shared = {key: value for key, value in given.items() if key not in _NOT_INHERITED}
    return {first.name: first} | {
        name: Study(
            merged(shared, changes) | {"name": name}, f"{where}, studies.{name}", first.name
        )
        for name, changes in first.config.studies.items()
    }


def first_study(paths: list[Path], overrides: dict[str, Any] | None = None) -> Study:
    """The study of some config files themselves, without their further `studies`."""
    return next(iter(load_studies(paths, overrides).values()))


def timetable_study(config: Path) -> Study:
    """A config's study as it is planned on the timetable, whatever its own conventions are."""
    given = first_study([config]).config
    if given.conventions == "paper" or given.generate == "artificial":
        raise SampError(
            f"{config}: planning needs one day's timetable, which the paper's conventions do not "
            "have. Use a config with conventions: timetable or, from Python, see samp.solve."
        )
    return first_study([config], {"conventions": "timetable"})
