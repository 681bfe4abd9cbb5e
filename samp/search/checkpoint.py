"""A search's state on disk."""

import hashlib
import json
import logging
from pathlib import Path
from typing import Any

import numpy as np

from samp._files import FORMAT, checksum, write_json
from samp.errors import SampError
from samp.search.problem import Problem
from samp.search.run import State

log = logging.getLogger("samp")


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class Checkpoint:
    def __init__(self, path: Path, problem: Problem, start: np.ndarray) -> None:
        self.path, network = path, problem.network
        settings = problem._settings.model_dump(mode="json", exclude_defaults=True)
        settings.get("search", {}).pop("time_limit_s", None)
        settings = {key: value for key, value in settings.items() if value}
        metric = problem._model.metric.rpartition(":")[0]
        # A part given from Python is known by its name and by what it makes of today's fleet.
        parts = {name: getattr(p, "__name__", "") for name, p in problem._parts.items() if p}
        today = network.fleet
        values = [problem.objective(today), problem.user_cost(today), problem._operator_cost(today)]
        self._search = _digest([
            network._fingerprint(), network.info.get("vehicles"), settings, start.tolist(),
            metric and checksum(Path(metric)), parts and [parts, values],
        ])  # fmt: skip

    def save(self, state: State) -> None:
        content = {"search": self._search, "state": vars(state)}
        write_json(self.path, {**content, "sha256": _digest(content)}, indent=None)

    def load(self) -> State | None:
        if not self.path.exists():
            return None
        try:
            content = json.loads(self.path.read_text(encoding="utf-8"))
            version, digest = content.pop("format"), content.pop("sha256")
            if version > FORMAT:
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
        state = State(**content["state"])
        log.info(f"Resuming from {self.path} at iteration {len(state.history) - 1}.")
        return state
