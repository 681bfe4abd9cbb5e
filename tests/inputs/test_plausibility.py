"""Totals that no city has."""

import pandas as pd
import pytest

from samp.cli import main
from tests import town


def scaled(file, column, factor):
    def spoil(folder):
        table = pd.read_csv(folder / file)
        table.assign(**{column: table[column] * factor}).to_csv(folder / file, index=False)

    return spoil


def in_seconds(folder):
    tables = town.feed()
    times = tables["stop_times"]
    times["arrival_time"] = times["departure_time"] = "06:" + times["arrival_time"].str[:5]
    town.write_feed(folder / "gtfs.zip", tables)


@pytest.mark.parametrize(
    ("spoil", "warning"),
    [
        (lambda folder: None, None),
        (scaled("zones.csv", "population", 1e5), "zones.csv: 450,000,000 residents"),
        (scaled("riders.csv", "boardings", 365), "riders.csv: 189,800 boardings"),
        (scaled("zones.csv", "lon", 0.97), "zones.csv: half of its population is"),
        (in_seconds, "gtfs.zip: route A"),
    ],
)
def test_a_figure_far_outside_what_cities_have_names_its_file(spoil, warning, tmp_path, capsys):
    spoil(town.write_town(tmp_path))
    main(["check", str(tmp_path / "city.yaml")])
    said = capsys.readouterr().out
    assert f"warning: {warning}" in said if warning else "warning:" not in said
