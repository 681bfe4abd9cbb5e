"""`samp times`: today's door-to-door times, as a table."""

from argparse import Namespace

from samp.files import write_csv
from samp.stages.travel_times import travel_times


def times(options: Namespace) -> None:
    table = travel_times(
        options.config,
        options.window,
        arrive_by=options.arrive_by,
        home=options.home,
        threads=options.threads,
    )
    write_csv(options.out, table.round(4))
    unreached = table["minutes"].isna().sum()
    print(f"{len(table):,} pairs, {unreached:,} of them unreached. Written to {options.out}")
