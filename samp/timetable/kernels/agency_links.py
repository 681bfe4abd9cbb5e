"""Which links of the agency's own blocks still hold among a plan's runs."""

from typing import NamedTuple

import numpy as np

from samp.compute.simd import kernel
from samp.timetable.runs import FIRST, LAST, ORIGIN, START


class AgencyBlocks(NamedTuple):
    """The agency's own blocks, by today's run, with one more entry for a new run."""

    start: np.ndarray
    calls: np.ndarray  # [run, (first, last)]
    block: np.ndarray  # 0: none
    before: np.ndarray  # the run that its vehicle makes before it, or -1
    gap: np.ndarray  # seconds since that one ended
    sealed: np.ndarray  # [run, end]: its block begins, or ends, with it
    sizes: np.ndarray  # by block


@kernel
def links_kept(
    runs: np.ndarray,
    leaves: np.ndarray,
    ends: np.ndarray,
    terminal: np.ndarray,
    usual: np.ndarray,
    model_call: np.ndarray,
    agency: AgencyBlocks,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find which links of the agency's blocks a plan's runs keep.

    By run: the one that it still follows, `sealed` for the ends that are as today, and whether
    every trip of its block runs just as it does today.
    """
    ending_as_today = np.full(len(agency.start), -1)  # by today's run: its row
    as_today = np.zeros(len(agency.sizes), np.int64)
    sealed = np.zeros((len(runs), 2), np.bool_)
    for row in range(len(runs)):
        run = runs[row, ORIGIN]
        if model_call[runs[row, LAST]] == agency.calls[run, 1]:
            ending_as_today[run] = row
            sealed[row, 1] = agency.sealed[run, 1]
        as_today[agency.block[run]] += (
            runs[row, START] == agency.start[run]
            and runs[row, FIRST] == agency.calls[run, 0]
            and runs[row, LAST] == agency.calls[run, 1]
        )
    before = np.full(len(runs), -1)
    whole = np.zeros(len(runs), np.bool_)
    for row in range(len(runs)):
        run = runs[row, ORIGIN]
        whole[row] = as_today[agency.block[run]] == agency.sizes[agency.block[run]]
        if model_call[runs[row, FIRST]] != agency.calls[run, 0]:
            continue
        sealed[row, 0] = agency.sealed[run, 0]
        previous = ending_as_today[agency.before[run]]
        # A re-timed run may take from a layover only what is spare.
        needed = min(usual[terminal[previous, 1], terminal[row, 0]], agency.gap[run])
        if leaves[row] - ends[previous] >= needed:
            before[row] = previous
    return before, sealed, whole
