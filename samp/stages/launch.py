"""What the Snakefile asks of a config. Light to import, so that an idle run ends at once."""

import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from samp.config.study import Study, load_studies
from samp.errors import SampError

TARGET_FILE = "network"  # the file of that name says why
ERROR_MARK = "Error: "


class Launch:
    generated_files = ("gtfs.zip", "zones.csv", "clinics.csv", "boardings.csv")
    table_files = (
        "fleets.csv", "access.csv", "express.csv", "statistics.csv", "equity.csv", "causes.csv",
        "limits.csv", "history.csv", "tables.xlsx",
    )  # fmt: skip

    def __init__(
        self,
        configfiles: Iterable[Any],
        overrides: dict | None,
        targets: Callable[[], Iterable[str]],
        default: str,
    ) -> None:
        given = [Path(file) for file in configfiles or ()]
        files = [file for file in given if file.name != TARGET_FILE]
        self._stop_at_network, self._targets = len(files) < len(given), targets
        self._began, self._locks = time.time(), list[Any]()
        try:
            self.studies = load_studies(files or [Path(default)], dict(overrides or {}))
            for study in self.studies.values():
                study.require_files()
                study.cases  # noqa: B018  (adds their networks to its builds)
        except SampError as error:
            print(f"{ERROR_MARK}{error}", file=sys.stderr, flush=True)
            os._exit(1)  # Snakemake would follow any exception with a traceback
        self._first = first = next(iter(self.studies.values()))
        self.builds = {k: b for study in self.studies.values() for k, b in study.builds.items()}
        self.downloads = {k: d for b in self.builds.values() for k, d in b.downloads.items()}
        self.generated = [first.name] * (first.config.generate == "demo")
        # Not a parameter: where a file came from is no reason to fetch it again.
        if first.config.mirror and not os.environ.get("SAMP_MIRROR"):
            os.environ["SAMP_MIRROR"] = first.config.mirror

    @staticmethod
    def one_of(names: Iterable[str]) -> str:
        return "|".join(map(re.escape, dict.fromkeys(names))) or "(?!)"

    @staticmethod
    def text(settings: Any) -> str:
        return json.dumps(settings)

    def study(self, wildcards: Any) -> Study:
        return self.studies[wildcards.study]

    def networks(self) -> list[str]:
        return [study.build.path("network") for study in self.studies.values()]

    def everything(self) -> list[str]:
        if self._stop_at_network:
            return self.networks()
        targets = []
        for name, study in self.studies.items():
            files = ["summary.json", "report.html"]
            files += ["layers.gpkg", "gtfs"] * (study.config.generate != "artificial")
            parts = [f"{scenario}/{file}" for scenario in study.scenarios for file in files]
            parts += ["index.html", *study.config.also] + ["reproduction"] * bool(
                study.config.published
            )
            targets += [f"results/{name}/{part}" for part in parts]
        return targets

    def with_report(self, extra: str) -> list[str]:
        scenario = "main" if extra == "curves" else self._first.config.robustness.scenario
        return [f"results/{self._first.name}/{part}" for part in (extra, f"{scenario}/report.html")]

    def stage_inputs(self, stage: str) -> Callable[[Any], dict[str, Any]]:
        return lambda wildcards: self.builds[wildcards.build].inputs(stage)

    def stage_settings(self, stage: str) -> Callable[[Any], str]:
        return lambda wildcards: self.text(self.builds[wildcards.build].settings(stage))

    def download(self, wildcards: Any) -> str:
        return self.text(self.downloads[f"raw/{wildcards.download}"])

    def curve(self, wildcards: Any) -> str:
        study = self.study(wildcards)
        points = getattr(study.config.curves, wildcards.limit)
        return self.text(study.scenarios["main"].settings | {"points": points})

    def wording(self, wildcards: Any) -> str:
        study = self.study(wildcards)
        description = study.description(wildcards.scenario)
        return self.text({"description": description, "noun": study.config.facility_noun})

    def outcome_inputs(self, wildcards: Any) -> dict[str, str]:
        study = self.study(wildcards)
        found = {"network": study.build.path("network"), "plan": study.plan(wildcards.scenario)}
        if study.config.generate != "artificial":
            found["today"] = study.build.path("today")
            found["check"] = f"results/{study.name}/stages/checks/{wildcards.scenario}"
        return found

    def report_inputs(self, wildcards: Any) -> dict[str, str]:
        """The curves and the robustness tests, if they are asked for or were run before."""
        study, found = self.study(wildcards), {}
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
        study, folder = self.study(wildcards), f"results/{wildcards.study}"
        return {
            "network": study.build.path("network"),
            "summaries": [f"{folder}/{scenario}/summary.json" for scenario in study.scenarios],
            "sweeps": [f"{folder}/sweeps/{sweep}" for sweep in study.sweeps],
        }

    def index(self, wildcards: Any) -> str:
        study = self.study(wildcards)
        descriptions = {scenario: study.description(scenario) for scenario in study.scenarios}
        return self.text({"descriptions": descriptions, "published": bool(study.config.published)})

    def published(self, wildcards: Any) -> list[str]:
        return sorted(map(str, Path(self.study(wildcards).config.published or "").glob("*.csv")))

    def lock(self) -> None:
        if sys.platform == "win32":
            return
        import fcntl

        for name in self.studies:
            (folder := Path("results", name)).mkdir(parents=True, exist_ok=True)
            self._locks.append(lock := (folder / ".lock").open("w"))
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                print(
                    f"{ERROR_MARK}{folder}: another run is writing here. Wait for it.",
                    file=sys.stderr,
                )
                os._exit(1)
            except OSError:  # some cluster file systems have no locks
                continue

    def repeat_errors(self) -> None:
        """Snakemake's own report of a failed job buries ours, so ours comes last too."""
        folders = [Path("raw/logs"), *(Path("results", build, "logs") for build in self.builds)]
        logs = (log for folder in folders for log in folder.rglob("*.log"))
        texts = (log.read_text("utf-8") for log in logs if log.stat().st_mtime >= self._began)
        for error in sorted(
            {text.partition(f"\n{ERROR_MARK}")[2].strip() for text in texts} - {""}
        ):
            print(f"\n{ERROR_MARK}{error}", file=sys.stderr)
