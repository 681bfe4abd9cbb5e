"""A search's state on disk."""

import hashlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

from typing_extensions import TypedDict

from samp.config.solving import Settings, TitleVi
from samp.errors import SampError
from samp.files import FORMAT, checksum, write_json
from samp.notes import log


class Step(TypedDict):
    """One iteration in a search's history."""

    iteration: int
    phase: str
    seconds: float
    objective: float
    best: float | None


class _State(Protocol):
    """What a checkpoint needs of a search's state."""

    history: list


StateT = TypeVar("StateT", bound=_State)


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def settings_that_matter(settings: Settings) -> tuple[dict[str, Any], str]:
    """The settings that identify a search.

    They are those that differ from the defaults, but for the time limit, and the metric's checksum.
    """
    given = settings.model_dump(mode="json", exclude_defaults=True)
    if not settings.limits.disparity:  # then the thresholds decide nothing
        given.pop("title_vi", None)
    elif "title_vi" in given and settings.title_vi.service_area == TitleVi().service_area:
        given["title_vi"].pop("service_area")  # a length always counts as set, and this one is new
    given.get("search", {}).pop("time_limit_s", None)
    metric = settings.model.metric.rpartition(":")[0]
    return {key: value for key, value in given.items() if value}, metric and checksum(Path(metric))


class Checkpoint(Generic[StateT]):
    """The file from which one search can resume."""

    def __init__(
        self, path: Path, identity: list, kind: Callable[..., StateT], version: int = FORMAT
    ) -> None:
        """A stored state is used only by a search of the same `identity`, which is plain JSON."""
        self.path = path
        self._search = _digest(identity)
        self._kind = kind
        self._version = version

    def save(self, state: StateT) -> None:
        """Write the state, with a checksum and the identity of its search."""
        content = {"search": self._search, "state": vars(state)}
        write_json(self.path, {**content, "sha256": _digest(content)}, None, self._version)

    def peek(self) -> dict[str, Any]:
        """The state as it is stored, whichever search it is from; empty if there is none."""
        try:
            content = json.loads(self.path.read_text(encoding="utf-8"))
            whole = content["sha256"] == _digest({key: content[key] for key in ("search", "state")})
        except (OSError, ValueError, KeyError, TypeError):
            return {}
        return content["state"] if whole else {}

    def load(self) -> StateT | None:
        """The state to resume from, or None if there is none that this search can use."""
        if not self.path.exists():
            return None
        try:
            content = json.loads(self.path.read_text(encoding="utf-8"))
            version = content.pop("format")
            digest = content.pop("sha256")
            if version > self._version:
                raise SampError(f"{self.path}: is from a newer samp. Upgrade samp, or delete it.")
            problem = "is damaged" if digest != _digest(content) else ""
            if not problem and content["search"] != self._search:
                problem = "is from other inputs or settings"
        except (ValueError, KeyError, AttributeError, TypeError):
            problem = "is damaged"
        if problem:
            aside = self.path.replace(self.path.with_suffix(".unused.json"))
            log.warning(f"{self.path} {problem}. Starting afresh; it is kept as {aside.name}.")
            return None
        state = self._kind(**content["state"])
        log.info(f"Resuming from {self.path} at iteration {len(state.history) - 1}.")
        return state
