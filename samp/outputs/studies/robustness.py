"""How a plan holds up under other clusterings and assumptions."""

from pathlib import Path

import numpy as np
import pandas as pd

from samp.files import atomic, write_csv, write_json
from samp.outputs.page.wording import change
from samp.outputs.released import fleets_of
from samp.results.common import Result
from samp.results.storage import Case
from samp.tables import plain_rows

# shares of the gain that other clusterings leave
_HOLDS = 0.8
_ARTEFACT = 0.5
_FIGURES = ["gain", "user_cost_change", "solved_gain"]


def verdict_on(gain: float | None, reclustered: pd.Series) -> tuple[str, str]:
    """A word and a sentence on how well a gain holds under other clusterings."""
    if reclustered.dropna().empty:
        return (
            "untested",
            "No other clustering of the stops was tried, or the stops are not clustered.",
        )
    if not gain or gain < 0:
        return "untested", "The plan has no gain to test."
    kept = reclustered.mean() / gain
    text = (
        f"Under other clusterings of the stops, the gain of {change(gain)} becomes "
        f"{change(reclustered.min())} to {change(reclustered.max())}, on average {kept:.0%} of it. "
    )
    if kept < _ARTEFACT:
        return "artefact", text + "It is mostly an artefact of the clustering."
    if kept < _HOLDS:
        return "partly", text + "Part of it is an artefact of the clustering."
    return "holds", text + "It holds up."


def _changes(result: Result) -> pd.Series:
    fleets = fleets_of(result).set_index("line")
    return fleets["fleet"] - fleets["initial"]


def _recurrence(plan: Result, solved: list[Result]) -> pd.DataFrame:
    """For each line that the plan changes: how many fresh plans change it the same way."""
    changed = _changes(plan).loc[lambda change: change != 0]
    others = pd.DataFrame(
        [_changes(other).reindex(changed.index, fill_value=0) for other in solved],
        columns=changed.index,
    )
    table = pd.DataFrame(
        {
            "change": changed,
            "recurs": (np.sign(others) == np.sign(changed)).sum(),
            "cases": len(solved),
            "smallest_change": others.min(),
            "largest_change": others.max(),
        }
    )
    order = np.lexsort((-changed.abs(), -table["recurs"]))
    table["route"] = pd.Series(plan.lines.names, plan.lines.ids)
    return table.iloc[order].rename_axis("line").reset_index()


def write_robustness(plan: Result, cases: list[Case], folder: Path) -> None:
    """Write the tables and the verdict on how a plan holds up in some cases."""
    rows = []
    for case in cases:
        setting, _, value = case.name.partition("=")
        rows.append(
            {
                "setting": setting,
                "value": value,
                "same_network": case.same_network,
                "gain": case.rescored.gain,
                "user_cost_change": case.rescored.user_cost_change,
                "feasible": case.rescored.feasible,
                "solved_gain": case.solved and case.solved.gain,
            }
        )
    table = pd.DataFrame(rows, columns=["setting", "value", *_FIGURES, "feasible", "same_network"])
    table = table.astype(dict.fromkeys(_FIGURES, float) | {"same_network": bool})
    spread = table.groupby("setting")[_FIGURES[:2]].agg(["min", "mean", "max"])
    spread.columns = ["_".join(column) for column in spread.columns]
    solved: list[Result] = [case.solved for case in cases if case.solved]
    recurrence = _recurrence(plan, solved)
    verdict, text = verdict_on(plan.gain, table["gain"][~table["same_network"]])

    with atomic(folder) as scratch:
        for name, content in (
            ("cases", table),
            ("spread", spread.reset_index()),
            ("recurrence", recurrence),
        ):
            write_csv(scratch / f"{name}.csv", content)
        write_json(
            scratch / "summary.json",
            {
                "labels": plan.labels,
                "verdict": verdict,
                "text": text,
                "cases": plain_rows(table),
                "recurrence": plain_rows(recurrence) if solved else [],
            },
        )
