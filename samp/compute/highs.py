"""Linear and integer programmes, through HiGHS."""

from dataclasses import dataclass
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from samp.errors import SampError

_STATUS = highspy.HighsModelStatus
# There is none, or none within the nodes allowed. Any other ending without one is a failure.
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible, _STATUS.kSolutionLimit)
_MOST_NODES = 60  # a count, not a time, so that the answer does not depend on the machine


class Solution(NamedTuple):
    """The optimum of a programme whose variables may be fractions."""

    values: np.ndarray
    shortfalls: np.ndarray  # by column: what it lacks to be worth taking more of
    duals: np.ndarray  # by row: what a unit more of room would gain


class Solver:
    """A programme that maximizes a gain. It stays warm in HiGHS as its rows and bounds change."""

    def __init__(
        self, gain: np.ndarray, upper: np.ndarray | float, lower: np.ndarray | float = 0.0
    ) -> None:
        self._highs = highspy.Highs()
        self._set(output_flag=False, threads=1)
        self._is_faulty = False
        lower, upper = (np.broadcast_to(bound, len(gain)) for bound in (lower, upper))
        self._checked(self._highs.addCols(len(gain), -gain, lower, upper, 0, [], [], []))

    def _set(self, **options: bool | float | str) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def _checked(self, status: highspy.HighsStatus) -> None:
        self._is_faulty |= status == highspy.HighsStatus.kError

    @property
    def rows(self) -> int:
        """How many rows the programme has."""
        return self._highs.getNumRow()

    def add_column(self, gain: float, lower: float = 0.0) -> int:
        """Add a column with no upper bound and in no row yet, and return its number."""
        self._checked(self._highs.addCol(-gain, lower, np.inf, 0, [], []))
        return self._highs.getNumCol() - 1

    def add_rows(self, matrix: csr_array, most: np.ndarray) -> None:
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        self._checked(self._highs.addRows(len(most), np.full(len(most), -np.inf), most, *entries))

    def add_row(
        self, columns: np.ndarray, weights: np.ndarray | float, most: float, least: float = -np.inf
    ) -> int:
        """Add a row that keeps a weighted sum within two bounds, and return its number."""
        weights = np.broadcast_to(weights, len(columns))
        used = np.flatnonzero(weights)
        self._checked(self._highs.addRow(least, most, len(used), columns[used], weights[used]))
        return self.rows - 1

    def close(self, columns: list[int]) -> None:
        """Hold some columns at 0."""
        zeros = np.zeros(len(columns))
        self._checked(self._highs.changeColsBounds(len(columns), columns, zeros, zeros))

    def _solved(self) -> Solution | None:
        # HiGHS refuses a count of threads other than that of its first use in this thread.
        highspy.Highs.resetGlobalScheduler(True)
        if not self._is_faulty:
            self._checked(self._highs.run())
        status = self._highs.getModelStatus()
        is_found = self._highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        if self._is_faulty or not (is_found or status in _NO_SOLUTION):
            raise SampError(
                f"The solver HiGHS failed ({self._highs.modelStatusToString(status)}). "
                "Try another search.effort, search.seed or search.method, and please report this."
            )
        if not is_found:
            return None
        found = self._highs.getSolution()
        return Solution(
            np.array(found.col_value), np.array(found.col_dual), -np.array(found.row_dual)
        )

    def relaxed(self) -> Solution | None:
        """The best solution in fractions, if there is any."""
        self._set(presolve="off")
        return self._solved()

    def whole(
        self, columns: np.ndarray, nodes: int | None, share: float = 0.0, gap: float = 1e-6
    ) -> Solution | None:
        """Solve with these columns integer from now on.

        It stops within a `share` or a `gap` of the best
        gain, or after so many `nodes`.
        """
        kinds = np.full(len(columns), highspy.HighsVarType.kInteger)
        self._checked(self._highs.changeColsIntegrality(len(columns), columns, kinds))
        self._set(presolve="choose", mip_rel_gap=share, mip_abs_gap=gap)
        if nodes is not None:
            self._set(mip_max_nodes=nodes, mip_allow_restart=False, mip_pscost_minreliable=0)
            for slow in ("rins", "rens", "root_reduced_cost", "feasibility_jump"):
                self._set(**{f"mip_heuristic_run_{slow}": False})
        return self._solved()


@dataclass
class Programme:
    """A mixed programme: maximize `gain @ x` with `matrix @ x <= limit` and bounds on x."""

    gain: np.ndarray
    matrix: csc_array
    limit: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    def solve(
        self, whole: np.ndarray | None = None, exactly: bool = False, nodes: int = _MOST_NODES
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """Solve for values and reduced costs, with the `whole` columns integer; None if none."""
        solver = Solver(self.gain, self.upper, self.lower)
        solver.add_rows(csr_array(self.matrix), self.limit)
        if whole is None:
            found = solver.relaxed()
        else:
            found = solver.whole(np.flatnonzero(whole), None if exactly else nodes, share=0.01)
        return (found.values, found.shortfalls) if found else None
