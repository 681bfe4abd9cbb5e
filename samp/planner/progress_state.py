"""Where a search has got to, and how that is stored."""

import base64
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from samp.compute.checkpoint import Step
from samp.planner.appraisal import Appraisal, Excess
from samp.timetable.changes import Change, Changes
from samp.timetable.plan_records import changes_of, records_of

CHECKPOINT_FORMAT = 3


@dataclass
class Progress:
    """A step depends on this alone, so a search can be resumed."""

    plan: Changes  # the best so far
    version: int = 0  # how often it has changed
    phase: str = "probes"  # then survey, rounds and done
    queue: list[Change] = field(default_factory=list)  # to be appraised
    pool: dict[Change, Appraisal] = field(default_factory=dict)
    round: int = 0
    stalled: int = 0  # rounds in a row with no better plan
    history: list[Step] = field(default_factory=list)
    seconds: float = 0.0


@dataclass
class StoredProgress:
    """`Progress` in plain JSON values."""

    plan: list
    queue: list
    pool: list
    phase: str
    counters: dict[str, Any]
    history: list


def _packed(values: np.ndarray) -> list:
    """Most of an effect's entries are 0."""
    places = np.flatnonzero(values).astype("<i4")
    parts = places, values[places].astype("<f8")
    return [
        len(values),
        values.dtype.name,
        *(base64.b64encode(part.tobytes()).decode() for part in parts),
    ]


def _unpacked(size: int, kind: str, places: str, entries: str) -> np.ndarray:
    values = np.zeros(size, kind)
    values[np.frombuffer(base64.b64decode(places), "<i4")] = np.frombuffer(
        base64.b64decode(entries), "<f8"
    )
    return values


def _stored_appraisal(own: Appraisal) -> dict[str, Any]:
    return {
        "change": records_of([own.change]),
        "line": own.line,
        "version": own.version,
        "hours": own.hours,
        "access": _packed(own.access),
        "harm": own.harm,
        "excess": {key: _packed(values) for key, values in own.excess.items()},
        "errors": {key: _packed(values) for key, values in own.errors.items()},
    }


def _restored_appraisal(own: dict[str, Any]) -> Appraisal:
    def effects(part: str) -> Excess:
        return {key: _unpacked(*packed) for key, packed in own[part].items()}

    (change,) = changes_of(own["change"], "the checkpoint")
    access = _unpacked(*own["access"])
    return Appraisal(
        change,
        own["line"],
        own["version"],
        own["hours"],
        access,
        own["harm"],
        effects("excess"),
        effects("errors"),
    )


def stored(progress: Progress) -> StoredProgress:
    counters = {
        name: getattr(progress, name) for name in ("version", "round", "stalled", "seconds")
    }
    pool = [*map(_stored_appraisal, progress.pool.values())]
    plan = records_of(progress.plan)
    queue = records_of(progress.queue)
    return StoredProgress(plan, queue, pool, progress.phase, counters, progress.history)


def restored(own: StoredProgress) -> Progress:
    return Progress(
        plan=changes_of(own.plan, "the checkpoint"),
        queue=list(changes_of(own.queue, "the checkpoint")),
        pool={appraisal.change: appraisal for appraisal in map(_restored_appraisal, own.pool)},
        phase=own.phase,
        history=own.history,
        **own.counters,
    )
