"""The plan under edit and its history, which are on disk before any edit is answered."""

import hashlib
import json
import shutil
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from samp.editor.facility_edits import Facilities, Facility, FacilityEdits, from_whole_list
from samp.errors import SampError, some
from samp.files import CHANGES_FORMAT, read_versioned, write_json
from samp.notes import log
from samp.timetable.changes import Change, Changes
from samp.timetable.plan_forms.format_1 import from_format_1
from samp.timetable.plan_forms.records import as_in_earlier_formats, changes_of, records_of
from samp.timetable.runs import LINE
from samp.timetable.timetable import Timetable

_MOST_STEPS = 100


@dataclass(frozen=True)
class Draft:
    """A plan under edit: its changes, its locked lines, its budget and its edited facilities."""

    changes: Changes = ()
    locked: frozenset[str] = frozenset()  # lines, by ID
    facilities: FacilityEdits = field(default_factory=FacilityEdits)
    switched_off: Changes = ()  # they stay in the list, and are no part of the plan
    made_by: str = "Today's service"
    money: tuple[tuple[str, str], ...] = ()  # its own `budget` and `hourly_cost`, as typed

    def after(self, step: str, **changes: Any) -> "Draft":
        """The next draft, as a named step of the history makes it."""
        return replace(self, made_by=step, **changes)


def _stored(draft: Draft) -> dict[str, Any]:
    changes = {name: records_of(getattr(draft, name)) for name in ("changes", "switched_off")}
    return vars(draft) | changes | {"locked": sorted(draft.locked)}


def format_1_identity(timetable: Timetable, line_ids: list[str]) -> str:
    """Format 1 stored a plan by row numbers, with this digest of what gave those their meaning."""
    digest = hashlib.sha256(repr((line_ids, timetable.periods)).encode())
    digest.update(np.ascontiguousarray(timetable.today[:, : LINE + 1]).tobytes())
    return digest.hexdigest()


class Journal:
    """The history of drafts and the saved plans, kept in a file."""

    def __init__(
        self, path: Path, timetable: Timetable, line_ids: list[str], facilities: Facilities
    ) -> None:
        self._path = path
        self._facilities = facilities
        self._timetable = timetable
        self._line_ids = line_ids
        self.steps = [Draft()]
        self.place = 0
        self.saved = dict[str, Draft]()
        if path.exists():
            self._load()

    def _restored(self, record: dict[str, Any], steps: set[str] | None, version: int) -> Draft:
        if "plan" in record:  # format 1
            whole = tuple(Facility(*row) for row in record["facilities"] or ())
            return Draft(
                from_format_1(self._timetable, record["plan"]),
                frozenset(self._line_ids[line] for line in record["locked"]),
                from_whole_list(self._facilities, whole or self._facilities, steps),
                made_by=record["made_by"],
            )
        changes, off = (
            changes_of(record[key], self._path.name) for key in ("changes", "switched_off")
        )
        if version < CHANGES_FORMAT:
            changes, off = (as_in_earlier_formats(listed) for listed in (changes, off))
        facilities = FacilityEdits.restored(record["facilities"])
        money = tuple((str(name), str(value)) for name, value in record.get("money", ()))
        return Draft(
            changes, frozenset(record["locked"]), facilities, off, record["made_by"], money
        )

    def _fits(self, change: Change) -> bool:
        """One that goes somewhere new is tried when it is drawn."""
        return change.is_drawn or not self._timetable.misfit(change)

    def _fitting(self, draft: Draft) -> Draft:
        changes, off = (
            tuple(filter(self._fits, listed)) for listed in (draft.changes, draft.switched_off)
        )
        return replace(draft, changes=changes, switched_off=off)

    def _copy_aside(self, what: str) -> Path:
        aside = self._path.with_suffix(f".{what}-{self._path.stat().st_mtime_ns}.json")
        shutil.copy2(self._path, aside)
        return aside

    def _load(self) -> None:
        try:
            content, version = read_versioned(self._path, CHANGES_FORMAT)
            if "identity" in content and content["identity"] != format_1_identity(
                self._timetable, self._line_ids
            ):
                raise ValueError("its rows are those of other inputs")
            every = [*content["steps"], *content["saved"].values()]
            is_whole = content["steps"][0]["made_by"] == Draft().made_by
            made = {record["made_by"] for record in every} if is_whole else None
            steps = [self._restored(record, made, version) for record in content["steps"]]
            # A saved plan may be from steps that were undone and written over since.
            saved = {
                name: self._restored(record, made if record in content["steps"] else None, version)
                for name, record in content["saved"].items()
            }
            place = range(len(steps))[content["place"]]
        except (SampError, KeyError, TypeError, ValueError, IndexError):
            aside = self._copy_aside("unused")
            self._path.unlink()
            log.warning(
                f"warning: the edits so far are damaged, or of other inputs; kept as {aside}."
            )
            return
        self.steps = [*map(self._fitting, steps)]
        self.saved = {name: self._fitting(draft) for name, draft in saved.items()}
        self.place = place
        if (self.steps, self.saved) != (steps, saved):
            changes = (change for draft in (*steps, *saved.values()) for change in draft.changes)
            routes = dict.fromkeys(change.route for change in changes if not self._fits(change))
            log.warning(
                f"warning: some edits to route {some(routes)} no longer fit the timetable, and are "
                f"left out. The whole history is kept as {self._copy_aside('earlier')}."
            )

    @property
    def draft(self) -> Draft:
        """The draft that is being edited."""
        return self.steps[self.place]

    @property
    def version(self) -> str:
        """A digest that differs whenever the draft does, or its place in the history."""
        content = json.dumps([self.place, _stored(self.draft)])
        return hashlib.sha256(content.encode()).hexdigest()[:16]

    def _keep(self, steps: list[Draft], place: int, saved: dict[str, Draft]) -> None:
        content: dict[str, Any] = {"steps": [*map(_stored, steps)], "place": place}
        content["saved"] = {name: _stored(draft) for name, draft in saved.items()}
        write_json(self._path, content, None, CHANGES_FORMAT)
        self.steps = steps
        self.place = place
        self.saved = saved

    def add(self, draft: Draft) -> None:
        """Make a draft the latest step, unless it is the same as the present one."""
        if replace(draft, made_by="") != replace(self.draft, made_by=""):
            steps = [*self.steps[: self.place + 1], draft][-_MOST_STEPS:]
            self._keep(steps, len(steps) - 1, self.saved)

    def go(self, steps: int) -> None:
        """Move some steps back in the history, or forward again."""
        self._keep(self.steps, min(max(self.place + steps, 0), len(self.steps) - 1), self.saved)

    def save(self, name: str) -> None:
        """Keep the present draft under a name."""
        self._keep(self.steps, self.place, self.saved | {name: self.draft})
