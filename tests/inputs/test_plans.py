"""Fleet files."""

import pandas as pd
import pytest

from samp import SampError
from samp.inputs.what_ifs.fleet_file import read_plan
from samp.notes import Notes

LINES = pd.DataFrame(
    {"line": ["007", "=B", "C"], "fleet": [6, 2, 6], "circuit_min": [60.0, 30, 30]}
)


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("line,fleet\n'=B,4\n", [6, 4, 6]),
        ("Line;Headway (min)\n7;7,5\n", [8, 2, 6]),
        ("line,initial,fleet,change,headway_min\n007,6,5,1,8.571\nC,6,6,0,10\n", [5, 2, 3]),
        ("line,fleet,change,headway_min\nC,413,407,0.073\n", [6, 2, 413]),
        ("line,fleet,headway_min\nC,3,15\n", "fleet and headway disagree"),
        ("line,fleet\nD,3\n", r"row 2 \('D'\): no such line"),
        ("line,fleet\nC,2.5\n", "whole number"),
        ("line,fleet\nC,2\nC,3\n", "duplicate ID"),
    ],
)
def test_plans(text, outcome, tmp_path):
    (path := tmp_path / "plan.csv").write_text(text)
    if isinstance(outcome, str):
        with pytest.raises(SampError, match=outcome):
            read_plan(path, LINES, Notes())
    else:
        assert read_plan(path, LINES, Notes()).tolist() == outcome
