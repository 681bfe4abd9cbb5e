"""The plans of a city's config, which the editor can open or set beside its draft."""

import re
from pathlib import Path

from samp.config.schema import DraftFeeds
from samp.config.study import Study, files_in, first_study
from samp.editor.drafts import Draft
from samp.editor.facility_edits import FacilityEdits
from samp.editor.scoring import Scored
from samp.editor.workspace import Workspace, with_usual_stops
from samp.errors import SampError
from samp.notes import Notes
from samp.stages.plans.comparing import draft_trial
from samp.stages.plans.given_plans import WEEKDAY, GivenPlan

TODAY = "today's service"
_OF_TRIPS = re.compile(rb'"planner": "timetable"|"trips":')  # the second, until format 3
_MONEY = ("budget", "hourly_cost")


def _draft_feeds(config: Path, study: Study) -> dict[str, DraftFeeds]:
    """The config's, and those that `samp compare` has scored, where their files are at hand."""
    added = sorted(study.drafts_folder.glob("*.yaml"))
    tasks = first_study([config, *added]).scenarios
    return {
        name: DraftFeeds.model_validate(task.settings["draft"])
        for name, task in tasks.items()
        if "draft" in task.settings
        and all(Path(file).exists() for file in files_in(task.settings["draft"]))
    }


class NamedPlans:
    """Today's service, the scenarios that are lists of changes, and somebody's whole timetables."""

    def __init__(self, city: Workspace, config: Path) -> None:
        self._city = city
        self.timetables = _draft_feeds(config, city.study)
        self._opened = {TODAY: Draft()}
        self._scores = dict[str, Scored]()

    @property
    def scenarios(self) -> dict[str, Path]:
        """The files of those that have a plan of trips, which a run may add to at any time."""
        study = self._city.study
        found = {}
        for name, task in study.scenarios.items():
            if "draft" in task.settings:
                continue
            path = Path(
                task.source if task.settings["score_only"] and task.source else study.plan(name)
            )
            if path.exists() and (path.suffix != ".json" or _OF_TRIPS.search(path.read_bytes())):
                found[name] = path
        return found

    def _money_of(self, scenario: str) -> tuple[tuple[str, str], ...]:
        """A scenario's own budget and price. Prices by mode or line can only be the config's."""
        given = self._city.study.config.scenarios.get(scenario)
        limits = given.limits if given else {}
        if isinstance(limits.get("hourly_cost"), dict):
            return ()
        return tuple((name, str(limits[name])) for name in _MONEY if name in limits)

    def as_draft(self, name: str) -> Draft:
        """Today's service or a scenario, as a plan that can be edited."""
        if name in self.timetables:
            raise SampError(
                f"{name} is a whole timetable, not a list of changes. It can only be compared."
            )
        if name not in self._opened:
            if not (source := self.scenarios.get(name)):
                raise SampError(f"There is no plan called {name}. Load the page again.")
            city = self._city
            given = GivenPlan(source, city.home.network, city.study.config.service, Notes())
            given.listed = with_usual_stops(given.listed)
            timetable = city.problem(FacilityEdits(), given.listed).timetable
            changes = with_usual_stops(given.on(timetable, WEEKDAY).changes)
            self._opened[name] = Draft(changes, money=self._money_of(name))
        return self._opened[name]

    def scored_timetable(self, name: str) -> Scored:
        """The score of one of the `timetables`."""
        if name not in self._scores:
            self._scores[name] = Scored(*draft_trial(self._city.builder, self.timetables[name]))
        return self._scores[name]
