"""All that the page can ask of one city's draft."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from samp.editor import saving
from samp.editor.advice import Adviser
from samp.editor.drafts import Draft, Journal
from samp.editor.edits import Edit, edited
from samp.editor.forms import line_view
from samp.editor.list_edits import AddChange, change_in, drawing_of
from samp.editor.locks import Locks
from samp.editor.named_plans import TODAY, NamedPlans
from samp.editor.optimizing import Optimizing, optimized
from samp.editor.scoring import Scored
from samp.editor.set_aside import Edited, ScoredDraft, changes_that_went, settings_that_went
from samp.editor.sites import best_sites, read_sites
from samp.editor.typical_trips import TypicalTrips
from samp.editor.views import (
    cells_view,
    drawing_view,
    limits_view,
    list_view,
    locks_view,
    money_view,
    score_view,
)
from samp.editor.workspace import Workspace
from samp.errors import EXPECTED, SampError, explained
from samp.outputs.page.budget_words import boardings_in_words
from samp.planner.running import Monitor
from samp.timetable.changes import DrawnChange
from samp.timetable.plan_forms.records import records_of

_REMEMBERED = 8  # scores


class Stale(SampError):
    """A page has asked for a step from a draft that has changed since the page showed it."""


class Session:
    """One city's draft and history, with an answer to each request of the page."""

    def __init__(self, city: Workspace, config: Path, sites: Path | None) -> None:
        self.city = city
        self._config = config
        self._sites = read_sites(city, sites)
        self._journal = Journal(
            city.folder / "edits.json", city.home.timetable, city.line_ids, city.facilities
        )
        self._scores = dict[str, Scored]()
        self._lock = threading.RLock()
        self._named = NamedPlans(city, config)
        self._adviser: Adviser | None = None
        self.search = Optimizing()

    def _scored(self, draft: Draft) -> Scored:
        with self._lock:
            key = repr((draft.changes, draft.facilities, draft.money))
            if not (scored := self._scores.pop(key, None)):
                problem, changes = self.city.problem_for(draft)
                scored = Scored(
                    problem, problem.trial(changes), self.city.rules_for(problem, draft)
                )
            self._scores[key] = scored
            self._scores = dict(list(self._scores.items())[-_REMEMBERED:])
            return scored

    def _plan(self, name: str) -> Draft:
        return self._journal.saved.get(name) or self._named.as_draft(name)

    def _baseline(self, name: str, draft: Draft) -> Scored:
        """Today's service is scored with the draft's facilities, as its report will be."""
        if name == TODAY:
            scored = self._scored(draft)
            if scored.problem is self.city.home:
                return self._scored(Draft(money=draft.money))
            return Scored(scored.problem, scored.problem.today, scored.rules)
        if name in self._named.timetables:
            with self._lock:
                return self._named.scored_timetable(name)
        return self._scored(self._plan(name))

    def plans(self) -> list[str]:
        """The names of the plans that can be opened or compared."""
        names = [TODAY, *self._named.scenarios, *self._named.timetables, *self._journal.saved]
        return list(dict.fromkeys(names))

    def view(self, compare: str) -> dict[str, Any]:
        """All that the page shows of the draft, beside another plan."""
        with self._lock:
            journal = self._journal
            draft = journal.draft
            scored = self._scored(draft)
            return {
                **score_view(self.city, scored, self._baseline(compare, draft), compare == TODAY),
                **cells_view(self.city.home, draft.changes),
                **list_view(self.city, scored, draft),
                **locks_view(Locks(scored.problem, draft.locked)),
                "money": money_view(scored.rules.settings),
                "version": journal.version,
                "undo": draft.made_by if journal.place else None,
                "redo": next((step.made_by for step in journal.steps[journal.place + 1 :]), None),
                "search": asdict(self.search),
            }

    def slow_figures(self, compare: str) -> dict[str, Any]:
        """The slower figures of the draft and of another plan."""
        draft = self._journal.draft
        slow = self._scored(draft).slow
        return {
            "figures": asdict(slow),
            "limits": limits_view(self.city, slow.limits),
            "other": asdict(self._baseline(compare, draft).slow),
        }

    def earnings(self) -> list[dict[str, Any]]:
        """What each change earns and costs."""
        scored = self._scored(self._journal.draft)
        return [
            {
                "change": records_of(earning.changes)[0],
                "gain": earning.gain,
                "hours": earning.hours,
                "boardings": boardings_in_words(riders),
                "is_coverage_service": riders.is_coverage_service,
            }
            for earning, riders in zip(scored.earnings, scored.ridership, strict=True)
        ]

    def line(self, number: int) -> dict[str, Any]:
        """What a form needs to know of one line."""
        if not ((line := self.city.home.timetable.lines.get(number)) and line.sides):
            raise SampError("There is no such line. Load the page again.")
        return line_view(self.city, number)

    def sketch(self, edit: Edit | None) -> dict[str, Any]:
        """The path and the stops that a drawn change would have."""
        change = change_in(self.city, edit) if isinstance(edit, AddChange) else None
        if not isinstance(change, DrawnChange):
            raise SampError("That change has no path to draw. Load the page again.")
        return drawing_view(self.city, drawing_of(self.city, change))

    @contextmanager
    def as_seen(self, version: str | None) -> Iterator[None]:
        """A context for a step that a page asks for, from the `version` that it shows."""
        with self._lock:
            if version not in (None, self._journal.version):
                raise Stale(
                    "The plan has changed since this tab showed it, so nothing was saved or "
                    "changed. This is the plan as it is now. Undo leads back through its steps."
                )
            yield

    def _require_idle(self) -> None:
        if self.search.running:
            raise SampError("The search is running. Stop it, or wait for it.")

    def _add(self, step: Edited, lead: str) -> list[str]:
        """Make a step's draft the present one, and tell of the changes that go unasked."""
        # A draft that cannot be scored is not kept.
        before, after = (
            ScoredDraft(draft, self._scored(draft)) for draft in (self._journal.draft, step.draft)
        )
        self._journal.add(step.draft)
        sentences = changes_that_went(before, after, step.meant, lead)
        return [*sentences, "Undo brings that back."] if sentences else []

    def edit(self, edit: Edit) -> list[str]:
        """Make one edit to the draft, and tell of whatever else it takes away."""
        with self._lock:
            self._require_idle()
            step = edited(self.city, self._journal.draft, edit)
            return self._add(step, "In those hours, that takes the place of:")

    def go(self, steps: int) -> None:
        """Undo or redo some steps of the history."""
        with self._lock:
            self._require_idle()
            self._journal.go(steps)

    def open(self, name: str) -> list[str]:
        """Make a named plan the draft, and tell of what goes and what stays.

        The locks stay. So do the edited facilities, unless the plan was saved here with its own.
        """
        with self._lock:
            self._require_idle()
            before = self._journal.draft
            plan = self._plan(name).after(f"Open {name}")
            if name not in self._journal.saved:
                plan = replace(plan, facilities=before.facilities)
            lines = set(self._scored(plan).problem.network.lines["line"])
            plan = replace(plan, locked=(plan.locked | before.locked) & lines)
            sentences = self._add(Edited(plan), "The list no longer has:")
            return sentences + settings_that_went(before, plan)

    def save(self, name: str, may_replace: bool) -> dict[str, Any]:
        """Save the draft as a scenario, and say how to get its report."""
        with self._lock:
            report = saving.save(self.city, self._config, self._journal.draft, name, may_replace)
            self._journal.save(name)
        return {"command": f"samp run {self._config}", "report": str(report), "plans": self.plans()}

    def _require_community(self, community: int) -> None:
        if not 0 <= community < len(self.city.home.network.communities):
            raise SampError("There is no such community. Load the page again.")

    def trips(self, community: int) -> list[dict[str, Any]]:
        """A community's typical trips."""
        self._require_community(community)
        return [*map(asdict, TypicalTrips(self._scored(self._journal.draft), community).trips())]

    def remedies(self, community: int) -> list[dict[str, Any]]:
        """The changes that would help a community most."""
        self._require_community(community)
        draft = self._journal.draft
        scored = self._scored(draft)
        if (adviser := self._adviser) is None or adviser.scored is not scored:
            self._adviser = adviser = Adviser(scored)
        locked = Locks(scored.problem, draft.locked).lines
        return [*map(asdict, adviser.remedies(community, locked))]

    def sites(self) -> dict[str, Any]:
        """The best sites and, beside them, what moving buses gains in this draft and main."""
        scored = self._scored(self._journal.draft)
        plans = {"this plan": scored}
        if "main" in self._named.scenarios:
            plans["the plan main"] = self._scored(self._plan("main"))
        worst_served = self.city.home.objectives["there"].worst_served
        return {
            "sites": [*map(asdict, best_sites(self.city, scored, self._sites))],
            "buses": {
                name: {
                    "saves_min": float(np.average(plan.trips.saved_min, weights=worst_served)),
                    "people_better": plan.trips.figures.people_better,
                }
                for name, plan in plans.items()
            },
        }

    def _optimize(self, draft: Draft, state: Optimizing) -> None:
        try:
            found, remarks = optimized(self.city, draft, Monitor(go_on=state.go_on))
            with self._lock:
                remarks += self._add(Edited(found), "It has altered or removed:")
            state.remarks = " ".join(remarks)
        except EXPECTED as error:
            state.error = (
                "Stopped before any plan met the limits." if state.stopping else explained(error)
            )
        finally:
            state.running = False

    def optimize(self) -> None:
        """Start a search from the draft, in the background."""
        with self._lock:
            self._require_idle()
            self.search = Optimizing(running=True)
            arguments = self._journal.draft, self.search
            threading.Thread(target=self._optimize, args=arguments, daemon=True).start()

    def stop(self) -> None:
        """End the search, with the best plan that it has checked."""
        self.search.stopping = True
