"""The page that sets a study's scenarios side by side."""

from pathlib import Path

from samp.files import read_json
from samp.outputs.page.pages import data_url, write_page


def write_index(
    path: Path,
    summaries: list[Path],
    sweeps: list[Path],
    descriptions: dict[str, str],
    published: bool,
) -> None:
    """Write the page that compares a study's scenarios."""
    scenarios = [read_json(summary) for summary in summaries]
    write_page(
        path,
        "index.html",
        scenarios=scenarios,
        descriptions=descriptions,
        labels=[
            label
            for label in scenarios[0]["labels"]
            if all(label in s["labels"] for s in scenarios)
        ],
        sweeps={
            folder.name: data_url((folder / "sweep.png").read_bytes(), "png") for folder in sweeps
        },
        published=published,
    )
