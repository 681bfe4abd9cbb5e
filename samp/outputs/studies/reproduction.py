"""Published figures beside ours. `figures.csv` says where each of ours is to be found."""

from pathlib import Path
from typing import Any

import pandas as pd

from samp.errors import SampError
from samp.files import atomic, read_json, write_csv
from samp.outputs.page import wording
from samp.outputs.page.pages import write_page


def _ours(results: Path, published: Path, source: str, measure: str) -> float | None:
    """`source` is `network`, a scenario, or `sweep:point`.

    `measure` is a key of its summary, or `table.column~file.column`: the correlation of one of its
    tables with a published one, joined on their first columns.
    """
    if ":" in source:
        sweep, point = source.split(":", 1)
        runs = pd.read_csv(results / "sweeps" / sweep / "results.csv")
        return float(runs[measure][runs["best"] & (runs["point"] == point)].item())
    if "~" in measure:
        columns = []
        for folder, name in zip((results / source, published), measure.split("~"), strict=True):
            file, column = name.split(".")
            table = pd.read_csv(folder / f"{file}.csv", dtype=str)
            columns.append(table.set_index(table.columns[0])[column].astype(float))
        return float(columns[0].corr(columns[1]))
    summary = read_json(results / source / "summary.json")
    if "/" in measure:  # a gain over another scenario's figure
        measure, other = measure.split("/")
        return summary[measure] / read_json(results / other / "summary.json")[measure] - 1
    return summary[measure]


def _row(figure: dict[str, str], results: Path, published: Path) -> dict[str, Any]:
    try:
        ours = _ours(results, published, figure["source"], figure["measure"])
    except (SampError, OSError, KeyError, ValueError):
        ours = None  # the config no longer has that scenario or sweep
    theirs = float(figure["published"]) if figure["published"] else None
    difference = None if ours is None or theirs is None else ours - theirs
    is_change = figure["unit"] == "change"
    verdict = "not run" if ours is None else "not published"
    apart = wording.NONE
    if difference is not None and theirs is not None:
        gap = difference if is_change else difference / theirs if theirs else difference
        verdict = "close" if abs(gap) <= float(figure["tolerance"]) else "does not reproduce"
        apart = f"{wording.signed(100 * gap, 1)} points" if is_change else wording.change(gap)
    show = wording.change if is_change else wording.figure
    return {
        "trial": figure["trial"],
        "figure": figure["figure"],
        "published": theirs,
        "ours": ours,
        "difference": difference,
        "verdict": verdict,
        "reason": figure["reason"],
        "shown": [show(theirs), show(ours), apart],
    }


def write_reproduction(results: Path, published: Path, folder: Path) -> None:
    """Write the page and the table that set the published figures beside ours."""
    try:
        figures = pd.read_csv(published / "figures.csv", dtype=str, keep_default_na=False)
        rows = [_row(figure, results, published) for figure in figures.to_dict("records")]
    except (OSError, ValueError, KeyError) as error:
        raise SampError(
            f"{published / 'figures.csv'}: cannot be read ({error!r}). Give it the columns trial, "
            "figure, source, measure, unit, published, tolerance and reason."
        ) from error
    trials: dict[str, list] = {}
    for row in rows:
        trials.setdefault(row["trial"], []).append(row)
    compared = [row for row in rows if row["difference"] is not None]
    values = {
        "network": read_json(results / "network" / "summary.json"),
        "trials": trials,
        "compared": len(compared),
        "missed": [r for r in compared if r["verdict"] != "close"],
    }
    with atomic(folder) as scratch:
        write_csv(scratch / "figures.csv", pd.DataFrame(rows).drop(columns="shown"))
        write_page(scratch / "index.html", "reproduction.html", **values)
        write_page(scratch / "index.md", "reproduction.md", **values)
