"""What a step takes from a draft without having been asked to, in words."""

from collections.abc import Sequence
from typing import NamedTuple

from samp.editor.drafts import Draft
from samp.editor.facility_edits import FacilityEdits
from samp.editor.scoring import Scored
from samp.outputs.page.wording import count_of
from samp.timetable.changes import Change, Changes

_MOST_QUOTED = 2


class Edited(NamedTuple):
    """The draft that a step makes."""

    draft: Draft
    meant: Changes = ()  # the changes that the planner asked it to alter or to take out


class ScoredDraft(NamedTuple):
    """A draft with its score, which knows the changes that fit."""

    draft: Draft
    scored: Scored


def _quoted(changes: Sequence[Change], scored: Scored) -> str:
    quotes = [f"\u201c{scored.sentence(change)}\u201d" for change in changes[:_MOST_QUOTED]]
    if more := len(changes) - len(quotes):
        quotes.append(f"and {count_of(more, 'other change', 'other changes')}.")
    return " ".join(quotes)


def changes_that_went(
    before: ScoredDraft, after: ScoredDraft, meant: Changes, lead: str
) -> list[str]:
    """Sentences on the changes that a step switches off, and, after a `lead`, on those it ends."""
    listed = (*after.draft.changes, *after.draft.switched_off)
    stopped = [c for c in before.scored.trial.changes if c not in after.scored.trial.changes]
    by_fate = {
        lead: [c for c in (*before.draft.changes, *before.draft.switched_off) if c not in listed],
        "This is now switched off:": [change for change in stopped if change in listed],
    }
    return [
        f"{words} {_quoted(unasked, before.scored)}"
        for words, changes in by_fate.items()
        if (unasked := [change for change in changes if change not in meant])
    ]


def settings_that_went(before: Draft, after: Draft) -> list[str]:
    """Sentences on what opening a plan does to a draft's locks, facilities and budget."""
    sentences = []
    if gone := sorted(before.locked - after.locked):
        sentences.append(f"The lock on route {', '.join(gone)} has gone with the route.")
    if after.locked:
        sentences.append("Your locks stay.")
    if before.facilities != FacilityEdits():
        is_kept = before.facilities == after.facilities
        fate = "stay" if is_kept else "have given way to those that the plan was saved with"
        sentences.append(f"Your edited facilities {fate}.")
    if before.money and before.money != after.money:
        sentences.append("Your budget has given way to the plan's.")
    return sentences
