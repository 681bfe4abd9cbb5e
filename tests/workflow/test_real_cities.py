"""Chicago and Porto Alegre, at full size."""

import contextlib
import json
import re
from pathlib import Path

import pandas as pd
import pytest
import yaml
from pytest import approx

from benchmarks import cities
from samp import ChangeTrips, MaxIterations, Problem, access, load_network, solve
from samp.cli import main
from samp.config.schema import SearchSettings
from samp.config.study import load_studies
from samp.notes import Notes
from samp.planner.even_thinning import even_thinning
from samp.planner.search import search
from samp.planner.spending import paid_hours
from samp.stages.plans.given_plans import GivenPlan
from samp.stages.plans.problem_builder import ProblemBuilder
from tests.running import BIN, ROOT, opened_city, run, samp, snakemake, summary, table


@pytest.mark.parametrize("fleet", ["initial", "shuffled", "shuffled_more"])
@pytest.mark.parametrize("waiting", ["every_arc", "boarding"])
def test_evaluate_matches_the_reference(fleet, waiting, data, capsys):
    instance = data / "chicago-instance"
    known = json.loads((instance / "reference/values.json").read_text())[fleet]
    main(
        [
            "evaluate",
            str(instance),
            "--fleet",
            str(instance / f"reference/fleet_{fleet}.csv"),
            "--waiting",
            waiting,
            "--json",
        ]
    )
    ours = json.loads(capsys.readouterr().out)
    assert ours["access"] == approx(
        pd.read_csv(instance / "reference/access.csv")[f"{fleet}_{waiting}"].tolist(), rel=1e-5
    )
    assert ours["objective"] == approx(known[f"objective_{waiting}"], rel=1e-5)
    assert ours["uncongested"]["total"] == approx(known["uncongested"]["total"], rel=1e-5)
    assert ours["congested"]["total"] == approx(known["congested"]["total"], rel=2e-4)
    assert ours["congested"]["loadings"] <= 35


def test_guided_reaches_forty_percent(data):
    problem = Problem(load_network(data / "chicago-instance"), {"search": {"method": "guided"}})
    result = solve(
        problem, stop=lambda _, __, best: best >= 1.4 * problem.objective(problem.network.fleet)
    )
    assert result.gain >= 0.4
    assert result.user_cost_change <= 0.01


def test_chicago_from_raw_files(data, tmp_path):
    snakemake(tmp_path, "network", SAMP_MIRROR=str(data / "chicago"))
    folder = tmp_path / "results/chicago/network"
    network = summary(folder)
    published = pd.read_csv(data / "paper/community_access.csv")
    assert (network["communities"], network["facilities"], network["stops"]) == (77, 119, 1000)
    assert 55 <= network["express_runs"] <= 70
    assert network["buses"] == approx(1668, rel=0.1)
    assert network["objective"] == approx(1.873e-4, rel=0.04)
    assert table(folder / "access.csv")["access"].corr(published["initial_access"]) >= 0.97
    assert "timetable is rebuilt" in network["labels"][0]
    assert "TCA Health" in (folder / "notes.csv").read_text()
    result = solve(Problem(load_network(folder)), stop=MaxIterations(15))
    assert result.gain > 0.035  # 4.4%, give or take another processor's rounding
    assert result.user_cost_change <= 0.01

    crowded = load_network(tmp_path / "results/chicago-standard/network")
    flows = Problem(crowded).flows(crowded.fleet)
    assert flows.relative_gap <= 1e-4
    assert flows.boardings.sum() == approx(crowded.stops["counted_boardings"].sum(), rel=0.03)
    assert (flows.peak_load > 1).sum() <= 3


def test_madison_s_riders_agree_with_counts_that_they_were_not_fitted_to(data, tmp_path):
    (tmp_path / "city.yaml").write_text(yaml.safe_dump(cities.madison(data / "madison")))
    samp(tmp_path, "run", "city.yaml", "network")
    routes = table(tmp_path / "results/madison/network/riders_by_route.csv")
    counts = pd.read_csv(data / "madison/boardings_by_route.csv", index_col=0)
    both = counts.join(routes.groupby("route")["modelled_boardings"].sum(), how="outer").fillna(0)
    counted, modelled = (both[column] for column in both)
    assert modelled.sum() == approx(counted.sum(), rel=0.03)
    assert modelled.corr(counted) >= 0.9
    assert (modelled - counted).abs().sum() <= 0.2 * counted.sum()


def require_true_what_ifs(folder, data):
    """On Madison 2023, once it is built."""
    with contextlib.chdir(folder):
        study = load_studies([Path("city.yaml")])["madison-2023"]
        settings = SearchSettings.model_validate(study.variant({}).settings)
        network = load_network(study.build.path("network"))
        problem = ProblemBuilder(network, settings, Path(study.build.path("today")), None).problem()
    timetable = problem.timetable

    def read(path):
        given = GivenPlan(path, network, settings.city.service, Notes(quiet=True))
        return given.on(timetable, "weekday").changes

    (folder / "row.csv").write_text("route,period,headway_min\n75,afternoon peak,30\n")
    assert problem.gain(problem.trial(read(folder / "row.csv"))) == approx(0.025, abs=0.001)

    more = ChangeTrips(route="55", during="09:00-15:00", change=4)
    added = timetable.clock.leaves(timetable.effect(more).new) / 3600
    assert (len(added), added.min() > 9, 13 < added.max() < 15) == (8, True, True)
    assert timetable.refusal(ChangeTrips(route="63", during="07:00-09:00", change=-3))

    # The first planner's table states the hours that its plan had.
    released = data / "released-plans/madison-2023.csv"
    hours = problem.trial(read(released)).hours_by_line - problem.today.hours_by_line
    stated = table(released).eval("hours - hours_initial").groupby(table(released)["line"]).sum()
    assert pd.Series(hours, network.lines["line"])[stated.index].tolist() == approx(
        stated.tolist(), abs=0.04
    )


def require_a_grant_and_a_cut(folder):
    """By hand, the grant gains 19.0%. Thinned evenly, the cut slows about 2,800 trips."""
    city = opened_city(folder).__wrapped__

    def planned(limits, effort):
        settings = city.settings({"limits": limits, "search": {"effort": effort}}, False)
        problem = city.builder(settings, 2).problem()
        return problem, problem.trial(search(problem).changes)

    problem, grant = planned({"budget": 600_000, "hourly_cost": 140}, effort=1)
    assert problem.given.year.days == 257
    assert problem.gain(grant) >= 0.19
    assert (paid_hours(grant) - paid_hours(problem.today)) * 140 * 257 <= 600_000
    assert (grant.upheaval.trips, grant.riding.slowed) == (0, 0)

    problem, cut = planned({"budget": "-8%"}, effort=0.1)
    assert paid_hours(cut) <= 0.92 * paid_hours(problem.today)
    assert problem.gain(cut) >= -0.01
    assert cut.riding.slowed <= 2400
    even = even_thinning(problem, problem.rules, 0.08 * paid_hours(problem.today))
    assert cut.riding.slowed < even.riding.slowed
    assert cut.riders_min < even.riders_min
    assert not {"service", "limits.first_and_last"} & set(problem.rules.broken_by(cut))


def test_madison_2023_gets_a_plan_that_an_agency_could_adopt(data, tmp_path):
    config = cities.madison_2023(data / "madison-2023") | {"search": {"effort": 0.1}}
    svi = str(data / "madison-2023/svi_2022_tracts.csv")
    no_car = {"name": "no_car", "path": svi, "columns": "E_NOVEH", "of": "E_HH"}
    config["communities"]["groups"] = [no_car]
    config["scenarios"] = {"released": str(data / "released-plans/madison-2023-28808ac.yaml")}
    (tmp_path / "city.yaml").write_text(yaml.safe_dump(config))
    targets = [f"results/madison-2023/{name}/summary.json" for name in ("main", "released")]
    samp(tmp_path, "run", "city.yaml", *targets)

    released = summary(tmp_path / "results/madison-2023/released")
    broken = {found["limit"] for found in released["limits"] if found["status"] == "broken"}
    standards = "period_loss longest_headway_min anchors turning_places whole_service blocks"
    assert {f"limits.{name}" for name in standards.split()} <= broken
    assert {"limits.riders_slowed", "limits.community_loss"} <= broken
    without_a_car = released["groups"]["no_car"]
    assert (without_a_car["gain"], without_a_car["lose"]) == approx((1989, 3176), abs=1)

    plan = summary(tmp_path / "results/madison-2023/main")
    assert plan["feasible"]
    # With a tenth of the usual effort it gains 25.1%: 26.2% there, and 23.1% home.
    assert plan["gain"] > 0.245
    assert min(plan["timetable_gain"], plan["home_gain"]) > 0.225
    assert plan["lowest_minutes_initial"] == approx(133.3, abs=0.1)
    assert plan["lowest_minutes_final"] < 105
    assert plan["routes_changed"] <= 7
    assert plan["trips_changed"] <= 0.2 * 1564
    assert plan["riders_slowed"] <= 0.01 * plan["riders"]
    assert plan["blocks_final"] <= 1.05 * plan["blocks_initial"]
    assert any("school runs on line 60, 61, 62, 63, 64" in note["text"] for note in plan["notes"])
    require_true_what_ifs(tmp_path, data)
    require_a_grant_and_a_cut(tmp_path)
    network = tmp_path / "results/madison-2023/network"
    assert table(network / "riders_by_route.csv")["counted_boardings"].sum() == approx(
        48_694, rel=0.01
    )
    assert (
        float(
            re.search(r"the mean trip takes ([\d.]+) min", (network / "notes.csv").read_text())[1]
        )
        > 10
    )


def test_madison_2023_fails_its_worst_served_between_the_peaks(data, tmp_path):
    city = data / "madison-2023"
    config = cities.madison_2023(city) | cities.madison_destinations(city)
    del config["destinations"]["groceries"]
    (tmp_path / "city.yaml").write_text(yaml.safe_dump(config))
    tables = access(tmp_path / "city.yaml")
    worst = {
        name: tables[name].query("group == 'worst-served'").set_index("destination")
        for name in ("groups", "hours")
    }
    by_hour = worst["hours"].loc["facilities"].set_index("hour")["minutes"]
    assert by_hour[[7, 12]].round().tolist() == [87, 158]
    assert worst["groups"]["minutes"]["facilities"] == approx(133.3, abs=0.1)
    assert worst["groups"]["span_share"]["facilities"] > 0.8
    assert worst["groups"]["within_reach"]["jobs"] == approx(2240, rel=0.01)
    rows = tables["access"].dropna(subset="trip_min")
    assert rows.filter(regex="^(walk|wait|ride|change)_min").sum(axis=1).tolist() == approx(
        rows["trip_min"].tolist(), abs=0.001
    )
    assert rows["remedy_is_checked"].all()


def test_porto_alegre_from_four_lines(data, tmp_path):
    city = data / "porto-alegre"
    zones = str(city / "poa_hexgrid.csv")
    (tmp_path / "city.yaml").write_text(
        yaml.safe_dump(
            {
                "name": "poa",
                "conventions": "standard",
                "gtfs": [str(city / "poa_eptc.zip"), str(city / "poa_trensurb.zip")],
                "communities": {"path": zones},
                "facilities": {"path": zones, "capacity": "healthcare"},
                "search": {"guided": {"steps": 2, "restarts": 0, "local_search": False}},
            }
        )
    )
    assert "set service.window to '11:20-16:01'" in samp(tmp_path, "run", "city.yaml")
    plan = summary(tmp_path / "results/poa/main")
    assert plan["gain"] > 0.095  # 10.5%, give or take another processor's rounding
    assert plan["user_cost_change"] <= 0.01
    assert plan["vehicle_hours_final"] <= plan["vehicle_hours_initial"] + 1e-6
    assert plan["user_cost_estimated"]
    assert "rests on that estimate" in (tmp_path / "results/poa/main/report.html").read_text()


def test_the_contract_s_word_order_means_the_target_network():
    plan = run(
        ROOT,
        BIN / "snakemake",
        "-nF",
        "--cores",
        8,
        "--configfile",
        "config/demo.yaml",
        "network",
    )
    assert "\nassemble " in plan
    assert "\nsolve " not in plan
    assert "chicago" not in plan
