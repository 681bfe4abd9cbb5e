"""The search behind "Optimize from here", which goes on from a draft."""

import re
from dataclasses import dataclass

from samp.editor.drafts import Draft
from samp.editor.locks import Locks
from samp.editor.workspace import Workspace
from samp.errors import SampError, some
from samp.notes import Notes
from samp.outputs.page.limit_words import limit_in_words, subject_of
from samp.planner.running import Monitor, NoPlan
from samp.planner.search import search
from samp.timetable.changes import drawn_among
from samp.timetable.changes.words import capitalised


@dataclass
class Optimizing:
    """The state of a search."""

    running: bool = False
    progress: float = 0.0
    stopping: bool = False
    error: str = ""
    remarks: str = ""  # on what it kept and undid, and which limits gave way

    def go_on(self, share_done: float) -> bool:
        """Note the search's progress, and tell it whether to go on."""
        self.progress = share_done
        return not self.stopping


def _in_words(text: str) -> str:
    """A note of the search's, with each limit under the name that the page gives it."""
    words = re.sub(r"limits\.\w+", lambda setting: limit_in_words(setting[0]), text)
    return capitalised(words)


def optimized(city: Workspace, draft: Draft, monitor: Monitor) -> tuple[Draft, list[str]]:
    """The draft with the best plan that the search finds from it, and some sentences on that.

    A route with a drawn change stays as if it were locked, since the search cannot draw it again.
    """
    problem, changes = city.problem_for(draft)
    timetable = problem.timetable
    locks = Locks(problem, draft.locked)
    drawn = sorted({timetable.line_of(change) for change in drawn_among(changes)})
    names = some(timetable.lines[line].name for line in drawn)
    remarks = [f"It keeps route {names} as you drew it."] * bool(drawn)
    notes = Notes(quiet=True)
    try:
        found = search(
            problem,
            changes,
            rules=city.rules_for(problem, draft),
            locked={*filter(locks.is_locked, timetable.lines), *drawn},
            monitor=monitor,
            notes=notes,
        )
    except NoPlan as error:
        if not drawn:
            raise
        remedy = f"The search keeps route {names} as you drew it. Run it less, or set a budget."
        raise SampError(f"{error} {remedy}") from None
    remarks += [_in_words(f"{note['source']}: {note['text']}") for note in notes]
    if found.gave_way:
        limits = "; ".join(subject_of(given.limit) for given in found.gave_way)
        remarks.append(f"To save this much, the limits on these gave way, in this order: {limits}.")
    unfit = tuple(change for change in draft.changes if change not in changes)
    return draft.after("Optimize", changes=(*unfit, *found.changes)), remarks
