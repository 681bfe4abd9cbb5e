"""The plan does not depend on the processor, nor on the last bits of an input."""

import numpy as np
import pandas as pd
import pytest
from numpy._core._multiarray_umath import __cpu_dispatch__, __cpu_features__

from samp.planner.search import search
from samp.results.storage import load_result
from tests import town
from tests.running import BIN, ROOT, run
from tests.timetable.towns import problem_in

_PLAN = "results/demo/stages/plans/main.json"


@pytest.mark.skipif(not __cpu_features__.get("AVX2"), reason="there is no older way to run")
def test_the_demo_s_plan_is_the_same_with_an_older_processor_s_routines(tmp_path):
    newer = [name for name in __cpu_dispatch__ if __cpu_features__[name]]
    machines = {
        "new": {"OPENBLAS_CORETYPE": "Haswell"},
        "old": {"OPENBLAS_CORETYPE": "Nehalem", "NPY_DISABLE_CPU_FEATURES": " ".join(newer)},
    }
    config = (ROOT / "config/demo.yaml").read_text() + "search: {effort: 0.1}\n"
    plans = []
    shares = []
    for name, settings in machines.items():
        (folder := tmp_path / name).mkdir()
        (folder / "demo.yaml").write_text(config)
        run(folder, BIN / "samp", "run", "demo.yaml", _PLAN, **settings)
        plans.append(load_result(folder / _PLAN).changes)
        trips = pd.read_parquet(folder / "results/demo/network/od.parquet")["trips"].to_numpy()
        shares.append(trips / trips.sum())
    # A larger city's plan would change with the riders, even where this one's does not.
    np.testing.assert_allclose(*shares, rtol=1e-11)
    assert len(plans[0]) > 1
    assert plans[0] == plans[1]


def test_the_last_bits_of_the_inputs_change_nothing(planned):
    def plan(seed):
        rng = np.random.default_rng(seed)

        def blurred(table, column):
            noise = 1 + 1e-15 * rng.integers(-2, 3, len(table))
            return table.assign(**{column: table[column] * noise})

        def change(network):
            return network.replaced(
                od=blurred(network.od, "trips"),
                communities=blurred(network.communities, "population"),
                facilities=blurred(network.facilities, "capacity"),
            )

        limits = town.ROOM_TO_CUT | {"riders_slowed": "20%"}
        problem = problem_in(planned, change=change, limits=limits, search={"effort": 0.3})
        return search(problem).changes

    assert plan(0) == plan(1) == plan(2) != ()
