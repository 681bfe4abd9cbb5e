"""`samp times`: today's door-to-door times, as a table."""

from argparse import Namespace
from pathlib import Path

from samp.errors import SampError
from samp.files import write_csv
from samp.stages.network.travel_times import travel_times


def _require_no_other_file(path: Path, columns: list[str]) -> None:
    """An earlier table of times may be written over."""
    if path.is_file() and path.stat().st_size:
        with path.open(encoding="utf-8", errors="replace") as file:
            if file.readline().strip().split(",") != columns:
                raise SampError(f"{path}: exists, and is no table of times. Choose another --out.")


def times(options: Namespace) -> None:
    """Write the table of today's travel times."""
    table = travel_times(
        options.config,
        options.window,
        arrive_by=options.arrive_by,
        home=options.home,
        threads=options.threads,
    )
    _require_no_other_file(options.out, list(table))
    write_csv(options.out, table.round(4))
    unreached = table["minutes"].isna().sum()
    print(f"{len(table):,} pairs, {unreached:,} of them unreached. Written to {options.out}")
