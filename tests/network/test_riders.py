"""Trips fitted to counts, in the town of `tests.town`."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from samp import Network, SampError
from samp.city.building.clusters import cluster_stops
from samp.city.building.lines import build_lines
from samp.city.building.projection import project
from samp.city.building.walking import between_stops
from samp.city.info import NetworkInfo
from samp.cli import main
from samp.compute.threads import Threads
from samp.config.network_settings import Clusters, Demand, Lines, Walking
from samp.config.sources import Ridership
from samp.inputs.riders.ridership import read_counts
from samp.notes import Notes
from samp.stages.network.trip_table import find_riders, with_riders
from tests import town
from tests.inputs.feeds import A


@pytest.fixture
def fit(tmp_path):
    def fit(*files, patterns=None, **settings):
        tables, info, _ = town.timetable(town.write_feed(tmp_path / "f.zip", town.feed(patterns)))
        notes = Notes()
        sources = []
        none = pd.DataFrame()
        for number, text in enumerate(files):
            (path := tmp_path / f"{number}.csv").write_text(text)
            sources.append(Ridership(path=str(path)))
        counts = read_counts(sources, tables.stops, tables.routes, info["service_dates"], notes)
        stops, cluster, crs = cluster_stops(tables.stops, Clusters(), notes)
        network = Network(
            stops,
            walks=between_stops(stops, Walking()),
            communities=project(town.zones(), crs),
            facilities=none,
            od=none,
            info=NetworkInfo.of(info),
            **build_lines(vars(tables), cluster, Lines(), 1440, notes),
        )
        riders = find_riders(
            network, vars(tables), cluster, counts, Demand(**settings), notes, Threads(1)
        )
        return with_riders(network, riders), " ".join(note["text"] for note in notes)

    return fit


def by_line(network):
    return network.lines["modelled_boardings"].tolist()


def test_a_transfer_is_two_boardings_and_one_trip(fit):
    """Between b3 and a6, one changes at a3."""
    counts = "stop_id,boardings\nb3,100\na3,100\na6,100\n"
    fitted, said = fit(counts)
    at_stops = fitted.stops["modelled_boardings"]
    od = fitted.od
    assert at_stops[at_stops > 0].tolist() == approx([100] * 3, abs=3)
    changing = od.query("origin != 3 and destination != 3")["trips"].sum()
    assert changing > 20
    assert od["trips"].sum() + changing == approx(300, abs=1)
    assert "poorly" not in said
    assert fit(counts, fit=False)[0].od["trips"].sum() == approx(300)


def test_alightings_say_where_trips_end(fit):
    network, _ = fit("stop_id,ons,offs\na0,60,0\na2,0,20\na5,0,40\n")
    assert network.od.to_numpy() == approx(np.array([[0, 2, 20], [0, 5, 40]]), abs=0.5)


def test_counts_by_route_alone_and_a_total(fit):
    routes = "route_id,Weekday,Saturday\nA,300,1\nB,100,1\nC,200,1\nZ,7,1\n"
    network, said = fit(routes)
    assert by_line(network) == approx([300, 100, 200], rel=0.03)
    assert "Boardings by stop are estimated" in said
    assert "row 5 ('Z'): no such route runs on the day; 7 boardings" in said
    assert by_line(fit(routes, total_boardings=1200)[0]) == approx([600, 200, 400], rel=0.03)
    assert sum(by_line(fit(total_boardings=900)[0])) == approx(900, rel=0.01)


def test_a_line_that_was_not_counted_is_not_emptied(fit):
    network, said = fit("route,boardings\nA,300\nB,100\n")
    assert by_line(network)[:2] == approx([300, 100], rel=0.03)
    assert by_line(network)[2] > 50
    assert "no riders were counted on line C" in said


def test_a_poor_fit_and_no_counts_are_labelled(fit):
    network, said = fit(
        "stop_id,boardings\na1,500\na2,500\nb1,1\nc1,1\n", "route,ons\nA,1\nB,1\nC,1000\n"
    )
    assert "fit the counts poorly" in said
    network, said = fit()
    assert "nothing to fit" in said
    assert "modelled_boardings" not in network.lines


def test_a_peak_only_line_is_there_for_its_share_of_the_riders(fit):
    """A runs from 06:00 to 10:00, and P beside it as often, but only in the first hour."""
    patterns = [
        (route, way, A[:: 1 - 2 * way], range(begin, end, 10))
        for route, begin, end in (("A", 360, 600), ("P", 361, 420))
        for way in (0, 1)
    ]
    even = "stop_id,boardings\n" + "".join(f"{stop},70\n" for stop in A)
    # The first hour has 2 of the 5 hours' worth of service, and so of the riders.
    assert fit(even, patterns=patterns)[0].lines["presence"].tolist() == approx([1, 0.4], abs=0.01)
    timed = "stop_id,hour,boardings\n" + "".join(f"{s},6,7\n{s},07:00-09:00,63\n" for s in A)
    assert fit(timed, patterns=patterns)[0].lines["presence"].tolist() == approx([1, 0.1], abs=0.01)


def test_rows_for_other_days_do_not_count(fit):
    rows = "stop_id,day_type,boardings\na0,Weekday,30\na0,Sunday,900\na6,Weekday,30\n"
    assert sum(by_line(fit(rows)[0])) == approx(60, rel=0.01)


def test_unknown_routes_are_one_error(fit):
    with pytest.raises(SampError, match="no route in route runs on the day"):
        fit("route,boardings\n7,10\n")


def test_check_shows_modelled_beside_counted(tmp_path, capsys):
    assert main(["check", str(town.write_town(tmp_path) / "city.yaml")]) == 0
    said = capsys.readouterr().out
    assert "against 520 counted" in said
    assert "riders_by_route" in said
    assert "riders_by_stop" in said
