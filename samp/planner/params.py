"""How much work the search does."""

from dataclasses import dataclass, replace

import numpy as np

from samp.planner.problem import DayProblem

_MANY_ROUTES = 25
_LARGE = 2
_SCANS = 100  # in a round, of a day whose size is 1


@dataclass(frozen=True)
class SearchParams:
    """How much work the search does: all counts and no times, so that no machine differs."""

    rounds: int = 3
    """Each prices some lines beside the plan so far, and picks a better plan."""
    helping_lines: int = 10
    """Lines that the first round offers additions. The next rounds each add a few."""
    lines: int = 8
    """Lines whose best columns a later round varies."""
    tries: int = 30
    """New columns at each of the three steps of that."""
    columns: int = 100
    """Those that the integer programme picks from: the best of its relaxation."""
    checks: int = 8
    """Most picks that a round checks."""
    groups: int = _SCANS
    """Most times that a round scans the day. If it prices more lines, they share scans."""
    sketches: int = 180
    """Most new routes, extensions and diversions that are drawn and tried alone."""

    def with_drawn_routes(self) -> "SearchParams":
        """The parameters for a pool in which sketches about double the lines worth a look."""
        return replace(self, lines=2 * self.lines, columns=2 * self.columns)

    def for_a_grant(self) -> "SearchParams":
        """The parameters for a search that prices no cuts, and so has time to vary more."""
        return replace(self, rounds=self.rounds + 1, tries=2 * self.tries)

    def for_a_cut(self) -> "SearchParams":
        """The parameters for a search that has many lines to cut, and little to gain by varying."""
        return replace(self, lines=max(self.lines // 2, 3), tries=max(2 * self.tries // 3, 10))

    def for_a_sequel(self) -> "SearchParams":
        """The parameters for a short search on from a finished one, under other limits."""
        return replace(self, rounds=2)

    def for_a_glance(self) -> "SearchParams":
        """The parameters for a search that only picks again among the known columns."""
        return replace(self, rounds=1, lines=0, checks=self.checks // 2, groups=self.groups // 3)


def params_for(problem: DayProblem, share: float = 1.0) -> SearchParams:
    """The search's parameters for a `share` of the effort that the settings ask for."""
    usual = SearchParams()
    effort = share * problem.settings.search.effort
    routes = sum(bool(line.sides) for line in problem.timetable.lines.values())
    # A town has fewer changes that are worth trying, and a large city has more lines to change.
    variety = min(routes / _MANY_ROUTES, 1)
    breadth = max(routes / (2 * _MANY_ROUTES), 1)
    # Where a scan of the day takes seconds, there is less of everything that needs one.
    haste = min(_LARGE / problem.size, 1)
    thrift = np.sqrt(np.sqrt(haste))

    def scaled(count: int, factor: float, least: int) -> int:
        return max(round(count * factor), least)

    return SearchParams(
        rounds=scaled(usual.rounds, np.sqrt(effort) * thrift, 2),
        helping_lines=scaled(usual.helping_lines, np.sqrt(effort) * breadth, 4),
        lines=scaled(usual.lines, np.sqrt(effort * variety) * breadth * thrift, 3),
        tries=scaled(usual.tries, np.sqrt(min(effort, 4) * np.sqrt(variety)) * thrift, 10),
        columns=scaled(usual.columns, np.sqrt(effort * variety) * breadth, 40),
        checks=scaled(usual.checks, np.sqrt(effort * haste), 4),
        groups=scaled(usual.groups, np.sqrt(effort) * thrift / max(problem.size, 1), 4),
        sketches=scaled(usual.sketches, np.sqrt(effort), 30),
    )
