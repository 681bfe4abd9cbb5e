"""Which lines stay as they are: the one rule for the grid, the form, the advice and the search."""

from collections.abc import Collection

from samp.errors import SampError
from samp.planner.problem import DayProblem

_WHY_FIXED = {
    "limits.protected": "it has only school runs, booked trips or coaches. To change it, add it to "
    "limits.unprotected in the config",
    "limits.locked": "the config lists it under limits.locked",
    "limits.express": "the config's limits.express keeps it so",
    "lines.flexible_modes": "its mode is not among the config's lines.flexible_modes",
}


class Locks:
    """The lines that the planner has locked, and those that the config fixes.

    An express run stays with the line that it follows.
    """

    def __init__(self, problem: DayProblem, locked_ids: Collection[str]) -> None:
        lines = problem.network.lines
        self._names = problem.network.route_names
        self.by_hand = set(lines.index[lines["line"].isin(locked_ids)].tolist())
        self._fixed = problem.rules.fixed
        self._parents = {line: int(parent) for line, parent in enumerate(lines["parent"])}

    def why(self, line: int) -> str:
        """Why a line cannot be changed, or nothing if it can."""
        for number in (self._parents[line], line):
            if setting := self._fixed.get(number):
                return f"Route {self._names[number]} stays as it is, since {_WHY_FIXED[setting]}."
            if number in self.by_hand:
                return f"Route {self._names[number]} is locked. Unlock it to change it."
        return ""

    @property
    def lines(self) -> list[int]:
        """All the lines that cannot be changed."""
        return [line for line in self._parents if self.why(line)]

    def is_locked(self, line: int) -> bool:
        """Whether the planner has locked a line, or the one that it follows."""
        return bool(self.by_hand & {line, self._parents[line]})

    def require_free(self, line: int) -> None:
        """Refuse a change to a line that must stay."""
        if reason := self.why(line):
            raise SampError(reason)

    def require_unlocked(self, line: int) -> None:
        """Refuse to take a change off a locked line. One on a fixed line may always go."""
        if self.is_locked(line):
            self.require_free(line)
