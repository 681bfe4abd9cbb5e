"""A built city as Python keeps it: the workflow's own stages, run on request."""

import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from samp.arguments import as_settings
from samp.city.network import Network
from samp.config.schema import SearchSettings
from samp.config.study import Study, timetable_study
from samp.errors import SampError, some
from samp.notes import log
from samp.stages.network.destinations import load_city_network
from samp.stages.plans.problem_builder import ProblemBuilder

_SECTIONS = ("model", "limits", "search", "title_vi")


def _run_workflow(config: Path, targets: list[str]) -> None:
    command = [sys.executable, "-m", "samp", "run", str(config), *targets]
    built = subprocess.run(command, capture_output=True, text=True, check=False)
    if built.returncode:
        reason = (built.stdout + built.stderr).partition("Error: ")[2]
        raise SampError(reason.strip() or built.stderr.strip())
    for line in built.stderr.splitlines():
        if line.startswith("  warning: "):
            log.warning(line.strip())


@dataclass(frozen=True)
class LoadedCity:
    """A study with its built files. The paths are absolute, so the working folder may change."""

    study: Study
    network: Path
    today: Path
    destinations: Path | None
    feeds: list[str]

    @classmethod
    def build(cls, config: Path) -> "LoadedCity":
        """Build whatever is missing of a config's first study, and open it."""
        study = timetable_study(config)
        study.require_files()
        _run_workflow(config, study.build.to_plan_with)
        return cls.of(study)

    @classmethod
    def of(cls, study: Study) -> "LoadedCity":
        """Open a study that has been built under the working folder."""
        targets = study.build.to_plan_with
        feeds = [str(Path(source["path"]).absolute()) for source in study.build.values["gtfs"]]
        network, today, *destinations = (Path(target).absolute() for target in targets)
        return cls(study, network, today, next(iter(destinations), None), feeds)

    def opened(self) -> Network:
        """The network, with all of its sets of places."""
        return load_city_network(self.network, self.destinations, self.study.config.facility_noun)

    def settings(self, changes: Mapping[str, Any] | None, score_only: bool) -> SearchSettings:
        """The config's settings, with a program's changes."""
        changes = as_settings(changes)
        if unknown := set(changes) - set(_SECTIONS):
            raise SampError(
                f"settings: {some(sorted(unknown, key=str))} cannot be set here. "
                f"Use {some(_SECTIONS)}, or edit the config."
            )
        values = self.study.variant(changes).settings
        listed = zip(values["city"]["gtfs"], self.feeds, strict=True)
        city = values["city"] | {"gtfs": [source | {"path": path} for source, path in listed]}
        return SearchSettings.model_validate(values | {"city": city, "score_only": score_only})

    def builder(self, settings: SearchSettings, threads: int) -> ProblemBuilder:
        """What poses this city's planning problems under some settings."""
        return ProblemBuilder(self.opened(), settings, self.today, threads)
