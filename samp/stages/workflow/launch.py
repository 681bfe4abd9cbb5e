"""What the Snakefile asks of a config. Light to import, so that an idle run ends at once."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from samp.config.loading import PLAN_SUFFIXES
from samp.config.study import Download, Study, load_studies
from samp.errors import SampError
from samp.files import RESULT_FORMAT, checksum, is_of_earlier_format, read_json, record_path
from samp.stages.workflow.runner import leave
from samp.written import Ledger

TARGET_FILE = "network"  # see the Makefile
_BUILT = ("network", "today", "destinations")  # the targets that need no plan


def code_version() -> str:
    """A digest of the library, so that a new version reruns what the old one made."""
    digest = hashlib.sha256()
    package = Path(__file__).parents[2]
    for path in sorted(package.rglob("*.*")):
        if path.suffix in (".py", ".html", ".js", ".css", ".md") and "_bundled" not in path.parts:
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def _is_wanted(path: Path, download: Download) -> bool:
    """A raw file stays, unless it was fetched from another URL or fails a new checksum."""
    if not (path.exists() and record_path(path).exists()):
        return not path.exists()
    record = read_json(record_path(path))
    asked = record["url"] != download["url"] or download["sha256"] not in (None, record["sha256"])
    return asked and checksum(path) == record["sha256"]  # else it was put there by hand


@cache
def _checksum(path: Path, *state: int) -> str:
    """`state` is only for the cache."""
    return checksum(path)


def _content(path: Path) -> str:
    if not path.is_file():
        return "to be made"
    status = path.stat()
    return _checksum(path, status.st_size, status.st_mtime_ns, status.st_ctime_ns)[:16]


def _case_files(study: Study) -> list[str]:
    return [f"results/{study.name}/stages/cases/{case}.json" for case in study.cases]


def _curve_files(study: Study) -> dict[str, str]:
    on_timetable = study.config.conventions == "timetable"
    limits = ["user_cost", "buses", "moved"] + ["routes_changed"] * on_timetable
    return {limit: f"results/{study.name}/stages/curves/{limit}.json" for limit in limits}


class Launch:
    """A config's studies, with an answer to each thing that a rule asks of them."""

    generated_files = (
        "gtfs.zip",
        "zones.csv",
        "clinics.csv",
        "boardings.csv",
        "groups.csv",
        "streets.osm.pbf",
    )
    tables = ("fleets", "access", "express", "statistics", "equity", "causes", "limits", "history")

    def __init__(
        self,
        configfiles: Iterable[Any],
        overrides: dict | None,
        targets: Callable[[], Iterable[str]],
        default: str,
    ) -> None:
        given = [Path(file) for file in configfiles or ()]
        files = [file for file in given if file.name != TARGET_FILE]
        self._stop_at_network = len(files) < len(given)
        self._targets = targets
        try:
            self.studies = load_studies(files or [Path(default)], dict(overrides or {}))
            for study in self.studies.values():
                study.require_files()
                study.cases  # noqa: B018  (adds their networks to its builds)
            self.builds = {k: b for s in self.studies.values() for k, b in s.builds.items()}
            named = {k: d for b in self.builds.values() for k, d in b.downloads.items()}
            # A file that no rule can make is one that Snakemake never deletes.
            self.downloads = {path: d for path, d in named.items() if _is_wanted(Path(path), d)}
        except SampError as error:
            leave(f"Error: {error}")
        self.version = code_version()
        self._first = first = next(iter(self.studies.values()))
        whole = all(Path("raw", first.name, file).exists() for file in self.generated_files)
        self.generated = [first.name] * (first.config.generate == "demo" and not whole)
        # Not a parameter: where a file came from is no reason to fetch it again.
        if first.config.mirror and not os.environ.get("SAMP_MIRROR"):
            os.environ["SAMP_MIRROR"] = first.config.mirror

    def keep_replaced_downloads(self) -> None:
        for path in filter(Path.exists, map(Path, self.downloads)):
            shutil.copy2(path, path.with_name(f"{path.name}.{checksum(path)[:8]}.old"))

    @staticmethod
    def one_of(names: Iterable[str]) -> str:
        return "|".join(map(re.escape, dict.fromkeys(names))) or "(?!)"

    @staticmethod
    def text(settings: Any) -> str:
        """Settings as the text by which Snakemake notices a change."""
        return json.dumps(settings)

    def study(self, wildcards: Any) -> Study:
        """The study that a rule's wildcards name."""
        return self.studies[wildcards.study]

    def networks(self) -> list[str]:
        return [study.build.path("network") for study in self.studies.values()]

    def everything(self) -> list[str]:
        if self._stop_at_network:
            return self.networks()
        targets = []
        for name, study in self.studies.items():
            parts = [f"{scenario}/{file}" for scenario in study.scenarios for file in study.files]
            parts += ["index.html", *study.config.also] + ["reproduction"] * bool(
                study.config.published
            )
            targets += [f"results/{name}/{part}" for part in parts]
        return targets

    def incomplete(self) -> set[str]:
        """The files to make again: those that were written with some other file, which has since
        been deleted, and the results of an earlier release."""
        targets = set(self._targets())
        if not targets or "all" in targets:
            sweeps = (
                f"results/{name}/sweeps/{sweep}"
                for name, study in self.studies.items()
                for sweep in study.sweeps
                if not self._stop_at_network
            )
            targets = {*self.everything(), *self.networks(), *sweeps}
        gaps = {path for path in targets if Path(path).exists() and Ledger(Path(path)).has_gap}
        needs_plans = any(Path(target).name not in _BUILT for target in targets)
        results = self._result_files() if needs_plans else ()
        return gaps | {path for path in results if is_of_earlier_format(Path(path), RESULT_FORMAT)}

    def _result_files(self) -> Iterator[str]:
        for study in self.studies.values():
            yield from map(study.plan, study.scenarios)
            yield from (run["plan"] for runs in study.sweeps.values() for run in runs)
            yield from _case_files(study)
            yield from _curve_files(study).values()

    def with_report(self, extra: str) -> list[str]:
        scenario = "main" if extra == "curves" else self._first.config.robustness.scenario
        return [f"results/{self._first.name}/{part}" for part in (extra, f"{scenario}/report.html")]

    def stage_inputs(self, stage: str) -> Callable[[Any], dict[str, Any]]:
        return lambda wildcards: self.builds[wildcards.build].inputs(stage)

    def stage_settings(self, stage: str) -> Callable[[Any], str]:
        return lambda wildcards: self.text(self.builds[wildcards.build].settings(stage))

    def _version_with(self, inputs: dict[str, Any]) -> str:
        """Snakemake looks at a file's content only if its date is newer. Unzipping keeps an old
        one."""
        source = inputs.get("source", "")
        files = inputs["files"] + [source] * source.lower().endswith(PLAN_SUFFIXES)
        return " ".join([self.version, *(_content(Path(file)) for file in files)])

    def stage_version(self, stage: str) -> Callable[[Any], str]:
        return lambda wildcards: self._version_with(self.builds[wildcards.build].inputs(stage))

    def task_version(self, inputs: Callable[[Any], dict[str, Any]]) -> Callable[[Any], str]:
        return lambda wildcards: self._version_with(inputs(wildcards))

    def scenario_inputs(self, wildcards: Any) -> dict[str, Any]:
        return self.study(wildcards).scenarios[wildcards.scenario].inputs

    def point_inputs(self, wildcards: Any) -> dict[str, Any]:
        return self.study(wildcards).points[wildcards.key].inputs

    def case_inputs(self, wildcards: Any) -> dict[str, Any]:
        return self.study(wildcards).cases[wildcards.case].inputs

    def download(self, wildcards: Any) -> str:
        return self.text(self.downloads[f"raw/{wildcards.download}"])

    def curve_inputs(self, wildcards: Any) -> dict[str, Any]:
        study = self.study(wildcards)
        inputs = {k: path for k, path in study.scenarios["main"].inputs.items() if k != "source"}
        return inputs | ({"main": study.plan("main")} if "today" in inputs else {})

    def feed_inputs(self, wildcards: Any) -> dict[str, str]:
        study = self.study(wildcards)
        return {"network": study.build.path("network"), "plan": study.plan(wildcards.scenario)}

    def curves(self, wildcards: Any) -> dict[str, str]:
        return _curve_files(self.study(wildcards))

    def cases(self, wildcards: Any) -> list[str]:
        return _case_files(self.study(wildcards))

    def curve(self, wildcards: Any) -> str:
        """The settings of one curve."""
        study = self.study(wildcards)
        points = getattr(study.config.curves, wildcards.limit)
        return self.text(study.scenarios["main"].settings | {"points": points})

    def pages(self, wildcards: Any) -> str:
        """For one scenario's pages, or for the index of them all."""
        study = self.study(wildcards)
        descriptions = study.descriptions
        if hasattr(wildcards, "scenario"):
            descriptions = {wildcards.scenario: study.description(wildcards.scenario)}
        noun = study.config.facility_noun
        published = bool(study.config.published)
        return self.text({"descriptions": descriptions, "noun": noun, "published": published})

    def outcome_inputs(self, wildcards: Any) -> dict[str, str]:
        study = self.study(wildcards)
        found = {"network": study.build.path("network"), "plan": study.plan(wildcards.scenario)}
        if study.config.generate != "artificial":
            found["today"] = study.build.path("today")
            found["check"] = f"results/{study.name}/stages/checks/{wildcards.scenario}"
            found |= study.build.destinations
        return found

    def destination_inputs(self, wildcards: Any) -> dict[str, str]:
        return self.study(wildcards).build.destinations

    def report_inputs(self, wildcards: Any) -> dict[str, str]:
        """The curves and the robustness tests, if they are asked for or were run before."""
        study = self.study(wildcards)
        found = {}
        asked = {*study.config.also, *(self._targets() if study is self._first else ())}
        for extra, scenario in (
            ("curves", "main"),
            ("robustness", study.config.robustness.scenario),
        ):
            folder = f"results/{study.name}/{extra}"
            if wildcards.scenario == scenario and (extra in asked or Path(folder).exists()):
                found[extra] = folder
        return found

    def index_inputs(self, wildcards: Any) -> dict[str, Any]:
        study = self.study(wildcards)
        folder = f"results/{wildcards.study}"
        return {
            "network": study.build.path("network"),
            "summaries": [f"{folder}/{scenario}/summary.json" for scenario in study.scenarios],
            "sweeps": [f"{folder}/sweeps/{sweep}" for sweep in study.sweeps],
        }

    def published(self, wildcards: Any) -> list[str]:
        """The files of a study's published figures."""
        return sorted(map(str, Path(self.study(wildcards).config.published or "").glob("*.csv")))
