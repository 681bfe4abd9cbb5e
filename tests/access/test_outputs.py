"""The tables and the page of `samp access`, and plans for other destinations.

In the jobs' hours, route B does not run. East then reaches only the 10 jobs at b3. North reaches
those at a6 and a3, and south those at a3, at c3 and, in 42 minutes, at a6.
"""

import re

import geopandas as gpd
import pandas as pd
import pytest
import yaml
from pytest import approx

import samp
from samp.files import unescape_cell
from tests import town
from tests.access.conftest import PEAKS_ONLY, write_day
from tests.browsing import inaccessible, opened
from tests.running import summary, table

ACCESS = "results/town/access-today"


def by_destination(folder, name, key):
    rows = table(folder / f"{name}.csv")
    return rows.assign(**{key: rows[key].map(unescape_cell)}).set_index(["destination", key])


def test_the_tables(gapped):
    access = by_destination(gapped / ACCESS, "access", "community")
    assert access["within_reach"]["jobs"].to_dict() == {"north": 550, "=east": 10, "south": 1550}
    assert access["minutes"]["jobs"].isna().all()
    assert access["minutes"]["shops", "north"] == 5 + 4.5 + 10 + 2.5

    groups = by_destination(gapped / ACCESS, "groups", "group")
    older = (300 * 550 + 100 * 10 + 200 * 1550) / 600
    everyone = (1200 * 550 + 2500 * 10 + 800 * 1550) / 4500
    assert groups["within_reach"]["jobs"].to_dict() == approx(
        {"everyone": everyone, "worst-served": 10, "older": older}, abs=0.001
    )
    clinics = groups.loc["facilities", "everyone"]
    assert clinics["people_with_no_trip_at_times"] == 2500
    assert clinics["span_share"] == approx(2500 / 4500, abs=1e-4)

    hours = table(gapped / ACCESS / "hours.csv").set_index(["destination", "group", "hour"])
    assert hours["minutes"][:, "worst-served"]["facilities"][[7, 12]].tolist() == [47, 120]

    layers = gpd.list_layers(gapped / ACCESS / "layers.gpkg")["name"]
    assert set(layers) == {"access", "groups", "hours", "priorities", "places"}
    assert (
        gpd.read_file(gapped / ACCESS / "layers.gpkg", layer="access").geometry.notna().sum() == 9
    )


def test_need_is_high_where_a_group_has_more_than_its_share(tmp_path):
    config = write_day(
        tmp_path, {"B": PEAKS_ONLY}, communities={"path": "zones.csv", "groups": ["older", "poor"]}
    )
    town.zones().assign(poor=[100, 1000, 500]).to_csv(tmp_path / "zones.csv", index=False)
    # East is the worst-served third. It has few older people; south is poorer, but well served.
    listed = samp.access(config)["priorities"]
    assert listed[["group", "community", "people", "cause"]].to_numpy().tolist() == [
        ["poor", "=east", 1000, "span"]
    ]


def test_a_built_city_gives_the_tables_of_the_command(gapped, city):
    for name, rows in samp.access(city).items():
        written = pd.read_csv(gapped / ACCESS / f"{name}.csv")
        assert list(rows) == list(written)
        numbers = rows.select_dtypes("number")
        pd.testing.assert_frame_equal(numbers, written[list(numbers)], check_dtype=False)


def test_a_remedy_keeps_its_promise_as_a_what_if(gapped, city, tmp_path):
    east = by_destination(gapped / ACCESS, "access", "community").loc["facilities", "=east"]
    (tmp_path / "remedy.yaml").write_text(yaml.safe_dump([yaml.safe_load(east["remedy_change"])]))
    tables = samp.score(city, tmp_path / "remedy.yaml").tables
    scored = tables["access"].set_index("community").loc["=east"]
    saved = scored["timetable_nearest3_initial_min"] - scored["timetable_nearest3_final_min"]
    assert east["remedy_is_checked"]
    assert 20 < east["remedy_saves_min"] == approx(saved, abs=0.01)
    assert east["remedy_hours"] == approx(tables["changes"]["hours"].sum(), abs=0.01)
    assert east["remedy"].startswith(tables["changes"]["description"][0])


def test_the_page(browser, gapped):
    with opened(browser, gapped / ACCESS / "report.html", 375) as page:
        who, why, remedy = page.locator("#answer dd").all_inner_texts()
        assert who.startswith("The 450 worst-served residents need 87 minutes to reach their")
        assert "50% of the worst-served's trips, and each counts as 120 minutes" in who
        assert why.startswith("The worst-served need 47 minutes at 07:00, and 120 at 09:00.")
        assert why.endswith(f"no bus leaves b3{town.HOSTILE} between 08:45 and 16:00.")
        assert remedy.startswith("Route B fills its gaps")

        jobs = page.locator(".access-map", has_text="Jobs within 45 minutes")
        jobs.locator(".community").first.click()
        assert jobs.locator(".details h3").first.inner_text() == "Nørth, upper"
        # From north, a6 takes 7.5 minutes and a3 takes 27. South is 44.5 minutes away.
        assert jobs.locator(".reach tr").all_inner_texts()[1:] == [
            "15 minutes\t50\t1,200",
            "30 minutes\t550\t1,200",
            "45 minutes\t550\t2,000",
            "60 minutes\t550\t2,000",
        ]
        assert (
            len(set(jobs.locator(".community").evaluate_all("all => all.map((a) => a.style.fill)")))
            == 3
        )
        clinics = page.locator(".access-map").first
        clinics.locator("select").select_option(label="Nørth, upper")
        steps = [
            step.replace(town.HOSTILE, "") for step in clinics.locator("ol li").all_inner_texts()
        ]
        assert steps[::2] == ["Walk 5 min to a6", "Ride route A for 25 min, to a1"]

        assert page.locator("img[src='x']").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf())) <= 7
        assert inaccessible(page) == []


def test_a_plan_for_jobs_speaks_of_jobs_and_names_its_group(browser, gapped):
    plan = summary(gapped / "results/town/work")
    assert plan["headline"] == (
        "The 60 worst-served residents in the group \u201colder\u201d can reach 510 jobs "
        "within 45 minutes, not 10."
    )
    assert (plan["lowest_within_reach_initial"], plan["lowest_within_reach_final"]) == approx(
        (10, 510)
    )
    with opened(browser, gapped / "results/town/work/report.html") as page:
        rows = dict(
            zip(
                *(page.locator(f"#answer {tag}").all_inner_texts() for tag in ("dt", "dd")),
                strict=True,
            )
        )
        assert "That count rises by over 1% for 60 of them." in rows["Who gains"]
        assert "minutes to the nearest shop" in rows.pop("Other destinations")
        shown = " ".join([*rows.values(), page.inner_text(".score"), page.inner_text("#overview")])
        assert not re.search(r"(?i)\bcare\b|clinic|facilit", shown)
    anchors = table(gapped / "results/town/work/anchors.csv").query("kind == 'facility'")
    assert anchors["stop_id"].tolist() == ["a1"]  # the clinic's, and none for the jobs


def test_a_plan_s_report_shows_what_it_costs_the_other_destinations(browser, gapped):
    """Without route C, south loses the 1,000 jobs at c3, and its trip to the clinic stays."""
    rows = by_destination(gapped / "results/town/main", "destinations", "group")
    jobs = rows.loc["jobs", "everyone"]
    assert jobs["within_reach_initial"] - jobs["within_reach_final"] == approx(800 * 1000 / 4500)
    assert (jobs["lose"], rows["lose"]["facilities", "everyone"]) == (800, 0)
    today = by_destination(gapped / ACCESS, "groups", "group")
    for figure in ("minutes", "within_reach", "no_trip_share"):
        assert rows[f"{figure}_initial"].tolist() == approx(
            today[figure].tolist(), abs=1e-4, nan_ok=True
        )
    assert summary(gapped / "results/town/main")["lowest_no_trip_share_final"] == approx(357 / 720)
    with opened(browser, gapped / "results/town/main/report.html") as page:
        answer = page.inner_text("#answer")
        assert "can reach 250 jobs within 45 minutes, not 428" in answer
        assert "800 people lose over 1% of that access" in answer
        assert "Today 50% of the worst-served's trips there cannot be made within 120" in answer


def test_from_python_any_set_can_be_scored_but_not_by_the_frequency_model(city, gapped):
    fill = samp.FillGaps(route="B", during="09:00-16:00", headway_min=15)
    plan = samp.score(city, [fill], {"model": {"destination": "shops"}}).summary
    assert "worst-served residents reach their nearest shop in" in plan["headline"]
    # Access is one over the minutes, and east is the worst-served before and after.
    assert plan["timetable_gain"] == approx(
        plan["lowest_minutes_initial"] / plan["lowest_minutes_final"] - 1
    )
    network = samp.load_network(gapped / "results/town/network")
    with pytest.raises(samp.SampError, match="plans only for the facilities"):
        samp.Problem(network, {"model": {"destination": "shops"}})
