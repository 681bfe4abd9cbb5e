"""The editor, through its server and in a browser."""

import time

from playwright.sync_api import expect
from pytest import approx

from tests import town
from tests.browsing import inaccessible
from tests.editor.driving import editing
from tests.running import samp, summary

A, B, C, EXPRESS = range(4)
PEAK = 1
EAST = 1


def same_as_the_run(view, slow, folder):
    plan = summary(folder)
    assert {key: plan[key] for key in view["figures"]} == approx(view["figures"], rel=1e-6)
    assert plan["user_cost_change"] == approx(slow["figures"]["user_cost_change"])
    assert plan["limits"] == slow["figures"]["limits"]
    assert (folder / "gtfs/gtfs.zip").exists()


def test_saved_plans_give_the_same_numbers_in_a_run_and_a_kill_loses_nothing(serve):
    server = serve()
    server.edit(line=B, periods=[PEAK], headway_min=7.5)
    server.edit(line=C, periods=[PEAK], more_trips=-8)
    server.edit(line=A, periods=[PEAK], shifts=[2, 0])
    buses = server.edit(line=EXPRESS, periods=[PEAK], headway_min=20), server("slow")
    assert buses[0]["figures"]["timetable_gain"] > 0.005
    assert server("save", name="buses")["report"] == "results/town/buses/report.html"
    server.edit("facility", id="a1")
    clinic = server.edit("facility", at=[5_004_600, 504_000], name="=New"), server("slow")
    assert [facility["name"] for facility in clinic[0]["facilities"]] == ["Clinic a3", "=New"]
    server("save", name="clinic")
    server.kill()

    server = serve()
    assert server("view") == clinic[0]
    assert server("view", compare="buses")["other"] == buses[0]["figures"]
    server("undo")
    assert server("undo")["figures"] == buses[0]["figures"]
    samp(server.folder, "run", "city.yaml")
    same_as_the_run(*buses, server.folder / "results/town/buses")
    assert summary(server.folder / "results/town/buses")["headline"] == buses[0]["headline"]
    same_as_the_run(*clinic, with_clinic := server.folder / "results/town-clinic/main")
    assert summary(with_clinic)["headline"].startswith("With the edited facilities, the 450 ")


def test_guards_advice_sites_and_the_search(serve):
    server = serve("--sites", "sites.csv")
    for headers in (
        {"X-Samp-Token": "wrong"},
        {"Host": "example.org"},
        {"Origin": "http://example.org"},
    ):
        assert server.post("view", **headers).status_code == 403
    assert server.client.get(server.origin).status_code == 403
    for name in ("../out", "main", "network", ""):
        assert server.post("save", {"name": name}).status_code == 400
    assert not (server.folder / "saved").exists()
    for edit in ({"line": 99}, {"line": A, "headway_min": 0}):
        assert (
            server.post("edit", {"edit": {"kind": "service", "periods": [0], **edit}}).status_code
            == 400
        )
    assert "has this city open" in samp(server.folder, "serve", "city.yaml", fails=True)

    # 5 minutes to b3, 7 of the 14 possible at the stop, 15 aboard, and 2.5 to the door.
    trip = server("trips", community=EAST)[0]
    assert (trip["facility"], trip["minutes"]) == ("Clinic a3", 29.5)
    assert trip["mean_min"] == approx(29.5)
    assert [leg[:12] for leg in trip["legs"]] == [
        "Walk 5 min t",
        "Wait 7 min",
        "Ride route B",
        "Walk 2 min",
    ]
    best = server("remedies", community=EAST)[0]
    before = server("view")["nearest"][EAST][1]
    assert server("edit", edit=best["edit"])["nearest"][EAST][1] == approx(
        before - best["help"], abs=0.01
    )
    server("undo")

    first, *_ = server("sites")["sites"]
    # The worst-served live in the east, at b3.
    assert first["name"] == "Site b3"
    before = server("view")["figures"]["lowest_minutes_final"]
    alone = server.edit("facility", at=first["at"])["facilities_alone"]
    assert f"from {before:.1f} to {before - first['saves_min']:.1f} min" in alone
    server("undo")

    kept = server.edit(line=A, periods=[PEAK], more_trips=-1)["cells"]
    server.edit("lock", line=A, locked=True)
    assert (
        "is locked"
        in server.post("edit", {"edit": {"kind": "service", "line": A, "periods": [0]}}).text
    )
    server("optimize")
    while (search := server("progress"))["running"]:
        time.sleep(0.1)
    view = server("view")
    assert (search["error"], view["undo"]) == ("", "Optimize")
    assert [cell for cell in view["cells"] if cell["line"] == A] == kept
    assert view["figures"]["timetable_gain"] > 0
    server("optimize")
    server("stop")
    while (search := server("progress"))["running"]:
        time.sleep(0.1)
    assert search["progress"] < 0.9


def test_the_page_by_keyboard(serve, browser):
    server = serve()
    page = browser.new_page()
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda r: r.url.startswith((server.origin, "data:")) or faults.append(r.url))
    page.goto(server.url)
    expect.set_options(timeout=60_000)
    expect(page.locator("#headline")).to_contain_text("as they do today")

    headway = page.get_by_label("Route B, peak")
    expect(headway).to_have_value("15")
    headway.fill("7.5")
    headway.press("Enter")
    expect(page.locator("#hours b")).to_have_text("87.8")  # 83.7, and 16 trips of 15 minutes
    expect(page.locator("#verdict")).to_contain_text("broken")
    expect(page.locator("#limits tr", has_text="paid hours")).to_contain_text("broken")
    expect(page.locator("#user-cost b")).to_contain_text("\u2212")
    expect(page.locator("path.route.gain")).to_have_count(1)
    headway.press("ArrowDown")
    expect(headway).to_have_value("8")
    page.locator("#undo").press("Control+z")
    expect(headway).to_have_value("7.5")
    page.get_by_label("Lock route B", exact=True).press("Space")
    expect(headway).to_be_disabled()

    page.reload()
    expect(headway).to_have_value("7.5")
    page.select_option("#community", str(EAST))
    expect(page.locator("#details")).to_contain_text(f"Walk 5 min to Gare b3 é{town.HOSTILE}")
    page.select_option("#compare", "main")
    expect(page.locator("#hours")).to_contain_text("main: 92.3")
    page.select_option("#kind", "new_route")
    for community in (0, EAST):
        page.select_option("#community", str(community))
        page.locator("#point-at-community").press("Enter")
    page.locator("#add-change").press("Enter")
    expect(page.locator("#changes li").last).to_contain_text("A new route, N1")
    assert inaccessible(page) == []
    page.locator("#changes .sentence input").last.press("Space")
    expect(page.locator("#changes li.off")).to_have_count(1)
    page.locator("#add").press("Enter")
    page.keyboard.press("Enter")
    expect(page.locator("#facilities-alone")).to_contain_text("The edited facilities alone")
    expect(page.locator("path.facility")).to_have_count(3)
    page.get_by_label("Name").press("Enter")
    expect(page.locator("#message")).to_contain_text("results/town-my-plan/main/report.html")
    assert page.locator("img[src='x']").count() == 0
    assert faults == []


def test_the_grid_and_the_form_keep_the_same_locks(serve, browser):
    server = serve(limits={"locked": ["C"]})
    server.edit("lock", line=A, locked=True)
    more = {"kind": "service", "periods": [PEAK], "headway_min": 20}
    series = {"start": "07:00", "headway_min": 20, "trips": 2}
    for edit, words in (
        (more | {"line": EXPRESS}, "Route A is locked"),
        (
            {"kind": "add", "change": {"kind": "express", "route": "A", **series}},
            "Route A is locked",
        ),
        (more | {"line": C}, "Route C stays as it is"),
        ({"kind": "add", "change": {"kind": "withdraw", "route": "C"}}, "Route C stays as it is"),
    ):
        assert server.post("edit", {"edit": edit}).json()["error"].startswith(words)
    with editing(browser, server) as editor:
        page = editor.page
        page.check("#show-express")
        for route in ("A", "AX", "C"):
            expect(page.get_by_label(f"Route {route}, peak")).to_be_disabled()
        assert page.locator("#route option:enabled").all_inner_texts() == ["B"]

        # The town has no streets, and that is what stops a bus from leaving its routes.
        editor.choose("diversion", "B")
        editor.click_map([5_006_000, 503_000])
        expect(page.locator("#message")).to_contain_text("point 1 is over 800 m from any stop")
        expect(page.locator("#message")).to_contain_text("The city has no streets")


def listed(view):
    return [(row["change"]["kind"], row["on"]) for row in view["changes"]]


def test_the_list_of_changes_saving_and_a_clinic_that_is_added_later(serve):
    server = serve()
    early = {"kind": "headway", "route": "B", "during": "05:00-06:00", "headway_min": 30}
    server.edit("add", change=early)
    server.edit("add", change={"kind": "shift", "route": "A", "during": "peak", "later_min": 2})
    drawn = {"kind": "new_route", "route": "N1", "during": "07:00-09:00"}
    view = server.edit("add", change=drawn, points=[[5_004_500, 504_500], [5_000_000, 500_000]])
    assert listed(view) == [("shift", True), ("headway", True), ("new_route", True)]
    hours = {row["change"]["kind"]: row["hours"] for row in server("earnings")}
    assert hours == {"shift": 0, "headway": 1, "new_route": approx(8 * 30 / 60, rel=0.1)}
    shift, _, new_route = (row["change"] for row in view["changes"])
    without = server.edit("switch", change=new_route, to="off")
    assert without["figures"]["gain"] < view["figures"]["gain"]
    assert server.edit("switch", change=new_route, to="on")["figures"] == view["figures"]
    server.edit("switch", change=new_route, to="off")
    view = server.edit("switch", change=shift, to="removed")
    assert listed(view) == [("headway", True), ("new_route", False)]

    server("save", name="mine")
    (by_hand := server.folder / "saved/town/notes.csv").write_text("my own")
    for name, status in {"mine": 409, "notes": 409, "Mine": 400, "editor": 400, "con": 400}.items():
        assert server.post("save", {"name": name}).status_code == status
    assert by_hand.read_text() == "my own"
    server("save", name="mine", replace=True)

    server.edit("facility", id="a1")
    server.kill()
    with (server.folder / "clinics.csv").open("a") as clinics:
        clinics.write("c2,Clinic c2,{lat},{lon}\n".format(**town.position("c2", 100)))
    view = serve()("view")
    assert [facility["name"] for facility in view["facilities"]] == ["Clinic a3", "Clinic c2"]
    assert listed(view) == [("headway", True), ("new_route", False)]


def test_a_grant_and_a_cut_through_the_page(serve, browser):
    server = serve()
    page = browser.new_page()
    page.goto(server.url)
    expect.set_options(timeout=60_000)
    expect(page.locator("#headline")).to_contain_text("as they do today")
    page.fill("#budget", "600000")
    page.press("#budget", "Enter")
    expect(page.locator("#message")).to_contain_text("does not guess what an hour costs")
    expect(page.locator("#budget")).to_have_value("600000")

    page.fill("#budget", "-10%")
    page.fill("#hourly-cost", "$100")
    page.click("#optimize")
    expect(page.locator("#message")).to_contain_text("The search has ended")
    expect(page.locator("#changes .riders").first).to_contain_text("fewer boardings")
    expect(page.locator("#cost b")).to_contain_text("$1,")
    cut = server("view")
    assert cut["figures"]["paid_hours_final"] <= 0.9 * cut["other"]["paid_hours_final"]
    server("save", name="smaller")

    page.fill("#budget", "3 h")
    page.click("#optimize")
    expect(page.locator("#message")).to_contain_text("a grant only adds")
    grant = server("view")
    assert 0 <= grant["figures"]["paid_hours_final"] - grant["other"]["paid_hours_final"] <= 3
    server.kill()
    assert serve()("view")["money"] == {"budget": "3 h", "hourly_cost": "$100", "currency": "$"}

    samp(server.folder, "run", "city.yaml", "results/town/smaller/summary.json")
    saved = summary(server.folder / "results/town/smaller")
    assert {key: saved[key] for key in cut["figures"]} == approx(cut["figures"], rel=1e-6)
    assert saved["headline"].startswith("To save $")
