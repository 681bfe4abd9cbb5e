"""The page that sets a study's scenarios and drafts side by side."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from samp.files import read_json
from samp.outputs.page.pages import data_url, write_page


def write_index(
    folder: Path, descriptions: Mapping[str, str], sweeps: Iterable[str], published: bool
) -> None:
    """Write the page that compares those of a study's scenarios and sweeps that have results.

    The `descriptions` are by scenario. One that was scored before the city's network was last
    built, as a draft may have been, is marked as out of date.
    """
    paths = [folder / name / "summary.json" for name in descriptions]
    summaries = {path: read_json(path) for path in paths if path.exists()}
    scenarios = list(summaries.values())
    built = max(file.stat().st_mtime for file in (folder / "network").glob("*.parquet"))
    charts = {name: folder / "sweeps" / name / "sweep.png" for name in sweeps}
    write_page(
        folder / "index.html",
        "index.html",
        scenarios=scenarios,
        descriptions=descriptions,
        out_of_date=[path.parent.name for path in summaries if path.stat().st_mtime < built],
        labels=[
            label
            for label in scenarios[0]["labels"]
            if all(label in scenario["labels"] for scenario in scenarios)
        ],
        sweeps={
            name: data_url(chart.read_bytes(), "png")
            for name, chart in charts.items()
            if chart.exists()
        },
        published=published,
    )
