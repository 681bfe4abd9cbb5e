"""Our parsers give a result or a clear error, whatever they are fed."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samp import Problem, SampError, load_network
from samp.cli import main
from samp.config.sources import Communities, Ridership
from samp.config.study import load_studies
from samp.inputs.people.communities import read_communities
from samp.inputs.riders.ridership import read_counts
from samp.inputs.tabular import numerals
from samp.inputs.what_ifs.fleet_file import read_plan
from samp.notes import Notes
from tests import town
from tests.inputs.conftest import NO_ROUTES
from tests.running import ROOT

JUNK = [
    b",",
    b";",
    b"\t",
    b'"',
    b"\n",
    b"\r",
    b"\0",
    b"\xff",
    b"-",
    b":",
    b".",
    b" ",
    b"1e999",
    b"nan",
]
JUNK += [b"9" * 25, b"0", b"[", b"{", b"- ", b"POINT (", "\u0663".encode(), b""]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 9973), st.sampled_from([0, 0, 1, 2, 6, 40, 9999]), st.sampled_from(JUNK)
    ),
    min_size=1,
    max_size=4,
)


def mangled(content, edits):
    for where, length, junk in edits:
        cut = where * 7919 % (len(content) + 1)
        content = content[:cut] + junk + content[cut + length :]
    return content


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return town.write_town(tmp_path_factory.mktemp("fuzz"))


@pytest.fixture(scope="module")
def stops(folder):
    return town.timetable(folder / "gtfs.zip")[0].stops


@settings(max_examples=250)
@given(st.sampled_from(["zones.csv", "riders.csv", "plan.csv"]), EDITS)
def test_tables(folder, stops, name, edits):
    (folder / "plan.csv").write_text("line,fleet,headway_min\nA,5,\nB,,10\n")
    (path := folder / "mangled.csv").write_bytes(mangled((folder / name).read_bytes(), edits))
    with suppress(SampError):
        if name == "zones.csv":
            read = read_communities(Communities(path=str(path)), stops, 1e4, Notes())[
                ["population", "lon", "lat"]
            ]
        elif name == "riders.csv":
            counts = read_counts([Ridership(path=str(path))], stops, NO_ROUTES, [], Notes())
            read = counts["boardings"]["boardings"]
        else:
            read = read_plan(
                path, load_network(ROOT / "tests/data/format-1/network").lines, Notes()
            )
        assert (np.asarray(read) >= 0).all()


@settings(max_examples=120)
@given(
    st.sampled_from(["stops", "routes", "trips", "stop_times", "calendar", "frequencies"]), EDITS
)
def test_gtfs(folder, file, edits):
    tables = town.feed([("A", 0, ["a0", "a1", "a2"], [360, 380]), ("B", 1, ["a2", "b1"], [400])])
    tables = {name: table.to_csv(index=False).encode() for name, table in tables.items()}
    tables["frequencies"] = b"trip_id,start_time,end_time,headway_secs\nt3,06:00:00,08:00:00,600\n"
    tables[file] = mangled(tables[file], edits)
    with suppress(SampError):
        built = town.lines(town.write_feed(folder / "mangled.zip", tables))
        assert (built["lines"][["fleet", "circuit_min", "span_min"]] > 0).all(axis=None)
        assert (built["hops"]["minutes"] > 0).all()


@settings(max_examples=100)
@given(st.sampled_from(["chicago", "artificial"]), EDITS)
def test_configs(folder, name, edits):
    (path := folder / "mangled.yaml").write_bytes(
        mangled((ROOT / "config" / f"{name}.yaml").read_bytes(), edits)
    )
    with suppress(SampError):
        assert all("main" in study.scenarios for study in load_studies([path]).values())


@pytest.fixture(scope="module")
def instance(folder):
    main(["export", str(ROOT / "tests/data/format-1/network"), "--out", str(folder)])
    (folder / "data" / "samp.json").unlink()
    return folder / "data"


@settings(max_examples=120)
@given(st.sampled_from(["node", "arc", "od", "transit", "vehicle", "objective", "problem"]), EDITS)
def test_instances(instance, name, edits):
    clean = (path := instance / f"{name}_data.txt").read_bytes()
    path.write_bytes(mangled(clean, edits))
    try:
        with suppress(SampError):
            problem = Problem(network := load_network(instance))
            assert np.isfinite(
                [problem.objective(network.fleet), problem.user_cost(network.fleet)]
            ).all()
    finally:
        path.write_bytes(clean)


@given(st.integers(-(10**10), 10**10), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_number_reads_back_in_any_spelling(cents, marks):
    text = f"{cents / 100:,.2f}".translate(dict(zip(b",.", marks, strict=True)))
    assert numerals.parse(text, marks[1]) == cents / 100
