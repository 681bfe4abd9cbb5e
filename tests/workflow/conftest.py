"""The town of `tests.town`, run once through every rule."""

import pytest

from tests import town
from tests.running import samp, snakemake

CONFIG = {
    "conventions": "standard",
    "facilities": {"path": "clinics.csv", "hours": "07:00-09:00"},
    "scenarios": {"what-if": "plan.csv"},
    "sweeps": {"beta": {"vary": {"model.beta": [1, 2]}}},
    "curves": {"user_cost": [0, 0.05], "moved": [1, 3], "buses": [0.1]},
    "robustness": {"cluster_seeds": [1], "betas": [2], "demand_factors": []},
    "also": ["curves", "robustness"],
    "published": "published",
}


PUBLISHED = """trial,figure,source,measure,unit,published,tolerance,reason
Network,Buses,network,buses,number,14,0.05,
Sweep,Gain,beta:model.beta=2,gain,change,5,0.02,Invented for the test.
"""


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    folder = town.write_town(tmp_path_factory.mktemp("work") / "my town", **CONFIG)
    (folder / "plan.csv").write_text("line,fleet,headway_min\nC,1,\nB,,7.5\nAX,2,\n")
    (folder / "published").mkdir()
    (folder / "published" / "figures.csv").write_text(PUBLISHED)
    samp(folder, "run", "city.yaml", "network")
    assert not (folder / "results/town/main").exists()
    snakemake(folder, "--configfile", "city.yaml")
    return folder


@pytest.fixture
def results(home):
    return home / "results" / "town"
