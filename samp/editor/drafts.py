"""The plan under edit and its history, which are on disk before any edit is answered."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from samp.errors import SampError
from samp.files import read_json, write_json
from samp.notes import log
from samp.service.plan import Plan, restored, stored

_MOST_STEPS = 100


class Facility(NamedTuple):
    id: str
    name: str
    lon: float
    lat: float
    capacity: float
    type: str
    hours: str


@dataclass(frozen=True)
class Draft:
    plan: Plan = field(default_factory=dict)  # by the lines of the city's own network
    locked: frozenset[int] = frozenset()
    facilities: tuple[Facility, ...] | None = None  # None: today's
    made_by: str = "Today's service"

    def after(self, step: str, **changes: Any) -> "Draft":
        return replace(self, made_by=step, **changes)


def _stored(draft: Draft) -> dict[str, Any]:
    return asdict(replace(draft, plan={})) | {
        "plan": stored(draft.plan),
        "locked": sorted(draft.locked),
    }


def _restored(own: dict[str, Any]) -> Draft:
    facilities = own["facilities"] and tuple(Facility(*row) for row in own["facilities"])
    return Draft(restored(own["plan"]), frozenset(own["locked"]), facilities, own["made_by"])


class Journal:
    def __init__(self, path: Path, identity: str) -> None:
        """`identity` changes with whatever gives a plan's rows their meaning."""
        self._path, self._identity = path, identity
        self.steps, self.place, self.saved = [Draft()], 0, dict[str, Draft]()
        if path.exists():
            self._load()

    def _load(self) -> None:
        try:
            content = read_json(self._path)
            if content["identity"] == self._identity:
                steps = [*map(_restored, content["steps"])]
                self.saved = {name: _restored(own) for name, own in content["saved"].items()}
                self.steps, self.place = steps, range(len(steps))[content["place"]]
                return
        except (SampError, KeyError, TypeError, ValueError, IndexError):
            pass
        aside = self._path.with_suffix(f".unused-{self._path.stat().st_mtime_ns}.json")
        self._path.replace(aside)
        log.warning(f"warning: the edits so far are damaged, or of other inputs; kept as {aside}.")

    @property
    def draft(self) -> Draft:
        return self.steps[self.place]

    def _keep(self, steps: list[Draft], place: int, saved: dict[str, Draft]) -> None:
        content = {"identity": self._identity, "steps": [*map(_stored, steps)], "place": place}
        write_json(self._path, content | {"saved": {n: _stored(d) for n, d in saved.items()}}, None)
        self.steps, self.place, self.saved = steps, place, saved

    def add(self, draft: Draft) -> None:
        if replace(draft, made_by="") != replace(self.draft, made_by=""):
            steps = [*self.steps[: self.place + 1], draft][-_MOST_STEPS:]
            self._keep(steps, len(steps) - 1, self.saved)

    def go(self, steps: int) -> None:
        """Back, or forward again."""
        self._keep(self.steps, min(max(self.place + steps, 0), len(self.steps) - 1), self.saved)

    def save(self, name: str) -> None:
        self._keep(self.steps, self.place, self.saved | {name: self.draft})
