"""What lies within reach: beside a plain search, and beside R5's times."""

import numpy as np
import pandas as pd
import pytest
import yaml
from pytest import approx

import samp
from benchmarks.access import counts_beside_r5
from samp.diagnosis.remedies import best_for_its_hours
from tests.routing.plain import PlainRouter, random_city, write_city


@pytest.mark.parametrize("seed", range(3))
def test_counts_minutes_and_missing_trips_equal_a_plain_search_s(seed, tmp_path):
    city = random_city(seed, 8 * 3600)
    config = write_city(city, tmp_path)
    plain = PlainRouter(city)
    seconds = np.array(
        [
            [
                [plain.seconds(home, clinic, minute) for minute in range(480, 490)]
                for clinic in city.clinics
            ]
            for home in city.homes
        ],
        float,
    )
    means = np.nan_to_num(seconds, nan=city.longest).mean(axis=2) / 60
    within_min = float(np.quantile(means, 0.4)) - 0.0001
    jobs = 2 ** np.arange(len(city.clinics))  # so that no two sets of places have the same sum
    pd.read_csv(tmp_path / "clinics.csv").assign(jobs=jobs).to_csv(tmp_path / "jobs.csv")
    places = {"path": "jobs.csv", "hours": "08:00-08:10"}
    sets = {
        "jobs": places | {"capacity": "jobs", "within_min": within_min},
        "shops": places | {"nearest": 2},
    }
    config.write_text(config.read_text() + yaml.safe_dump({"destinations": sets}))

    rows = dict(list(samp.access(config)["access"].groupby("destination")))
    assert rows["jobs"]["within_reach"].tolist() == ((means <= within_min) @ jobs).tolist()
    nearest = np.argsort(means, kind="stable")[:, :2]
    assert rows["shops"]["minutes"].tolist() == approx(
        np.take_along_axis(means, nearest, 1).mean(1), abs=1e-4
    )
    no_trip = np.take_along_axis(np.isnan(seconds).mean(axis=2), nearest, 1).mean(1)
    assert rows["shops"]["no_trip_share"].tolist() == approx(no_trip, abs=1e-4)


def test_porto_alegre_s_jobs_agree_with_r5(data, tmp_path):
    counts = counts_beside_r5(data / "porto-alegre", tmp_path, [45])
    assert len(counts) == 100
    assert counts["within_reach"].corr(counts["r5"]) >= 0.95
    assert counts["within_reach"].mean() == approx(counts["r5"].mean(), rel=0.05)


@pytest.mark.parametrize(
    ("helps", "hours", "best"),
    [
        ([40, 30, 2], [10, 4, 0.1], 1),  # the last is cheap, but gives next to nothing
        ([40, 30], [4, 4], 0),
        ([0.5], [1], None),
    ],
)
def test_the_remedy_that_helps_most_for_its_hours(helps, hours, best):
    assert best_for_its_hours(np.array(helps), np.array(hours), least=1) == best
