"""Linear and integer programmes, through HiGHS."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csc_array

from samp.errors import SampError

_STATUS = highspy.HighsModelStatus
# There is none, or none within the nodes allowed. Any other ending without one is a failure.
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible, _STATUS.kSolutionLimit)
_MOST_NODES = 60  # a count, not a time, so that the answer does not depend on the machine


@dataclass
class Programme:
    """Maximize `gain @ x` with `matrix @ x <= limit` and `lower <= x <= upper`."""

    gain: np.ndarray
    matrix: csc_array
    limit: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    def solve(
        self, whole: np.ndarray | None = None, exactly: bool = False, nodes: int = _MOST_NODES
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """Values and reduced costs, with the `whole` columns integer. None: no solution found."""
        lp = highspy.HighsLp()
        matrix = csc_array(self.matrix)
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_ = -self.gain
        lp.col_lower_ = self.lower
        lp.col_upper_ = self.upper
        lp.row_lower_ = np.full(len(self.limit), -np.inf)
        lp.row_upper_ = self.limit
        lp.a_matrix_.start_ = matrix.indptr
        lp.a_matrix_.index_ = matrix.indices
        lp.a_matrix_.value_ = matrix.data
        options: dict = {"output_flag": False, "threads": 1}
        if whole is None:
            options["presolve"] = "off"
        else:
            kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
            lp.integrality_ = [kinds[flag] for flag in whole.tolist()]
            options["mip_rel_gap"] = 0.01
            if not exactly:
                options |= {"mip_max_nodes": nodes, "mip_allow_restart": False}
                options["mip_pscost_minreliable"] = 0
                for slow in ("rins", "rens", "root_reduced_cost", "feasibility_jump"):
                    options[f"mip_heuristic_run_{slow}"] = False
        # HiGHS refuses a count of threads other than that of its first use in this thread.
        highspy.Highs.resetGlobalScheduler(True)
        solver = highspy.Highs()
        for name, value in options.items():
            solver.setOptionValue(name, value)
        failed = highspy.HighsStatus.kError in (solver.passModel(lp), solver.run())
        if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible or failed:
            if solver.getModelStatus() in _NO_SOLUTION and not failed:
                return None
            raise SampError(
                f"The solver HiGHS failed ({solver.modelStatusToString(solver.getModelStatus())}). "
                "Try another search.seed or search.method: tabu, and please report this."
            )
        solution = solver.getSolution()
        return np.array(solution.col_value), np.array(solution.col_dual)
