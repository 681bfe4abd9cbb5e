"""What a board is asked to decide, in its own words."""

from typing import Any

from samp.outputs.page.wording import change, count_of, moves, number

Summary = dict[str, Any]
_HOLDS_BACK = 0.2  # of the gain
_HOLDS_BACK_POINTS = 0.005
_WAYS = {"round_trip": "there and back", "there": "on the way there", "home": "on the way home"}
_LIMITS = {
    "user_cost": "riders' total travel time",
    "riders_slowed": "the riders' trips that get slower",
    "blocks": "how often buses leave the garage",
    "anchors": "turning trips short of important places",
    "turning_places": "where a bus may turn",
    "whole_service": "holes and bunching in new service",
    "buses": "the number of buses",
    "vehicle_hours": "paid hours",
    "operator_cost": "operating cost",
    "moved": "the buses moved between routes",
    "routes_changed": "the number of routes that change",
    "trips_changed": "the trips that are removed or moved",
    "new_routes": "new routes",
    "line_change": "how much one route may change",
    "line_change_buses": "how much one route may change",
    "lines": "a route's own size",
    "longest_headway_min": "the longest wait between buses",
    "shortest_headway_min": "the shortest gap between buses",
    "first_and_last": "first and last trips",
    "period_loss": "the trips that a stop may lose at one time of day",
    "frequent_min": "stops that are frequent today",
    "clock_face": "regular departure times",
    "pulses": "timed connections",
    "retiming_min": "how far departures may move",
    "protected": "school runs, booked trips and coaches",
    "locked": "routes that are locked",
    "express": "express runs",
    "flexible_modes": "the modes that may change",
    "full_trips": "full buses",
    "crowding": "crowding",
    "either_way_loss": "the trip there and the trip home",
    "community_loss": "what any one neighbourhood may lose",
    "disparity": "the Title VI thresholds",
    "service": "places that lose all service",
}


def limit_in_words(setting: str) -> str:
    return f"the limit on {_LIMITS.get(setting.rpartition('.')[2], setting)}"


def way_in_words(summary: Summary) -> str:
    return _WAYS[summary["settings"]["model"]["journey"]]


def proposal(rows: list[dict[str, Any]]) -> str:
    """`rows` are those of changes.csv."""
    if not rows:
        return "No change"
    routes = count_of(len({row["route_name"] for row in rows}), "route", "routes")
    return f"{count_of(len(rows), 'change', 'changes')} to {routes}"


def _proposed(summary: Summary, rows: list[dict[str, Any]]) -> str:
    if not rows:
        is_searched = summary["method"] == "timetable"
        return (
            "No change within the limits helps the worst-served." if is_searched else "No change."
        )
    new = ""
    if summary["new_routes"]:
        what = "new" if summary["method"] == "draft" else "new, extended or diverted"
        new = f" {count_of(summary['new_routes'], 'route is', 'routes are')} {what}."
    standing = summary.get("new_stops_standing", 0)
    if to_build := summary.get("new_stops", 0) - standing:
        new += f" That needs {count_of(to_build, 'new stop', 'new stops')}."
    if standing:
        stops = count_of(standing, "stop", "stops")
        new += f" The plan uses {stops} that the map has and the feed lacks."
    trips = f"{number(summary['trips_changed'])} of today's weekday trips are removed or moved."
    return f"{proposal(rows)}.{new} {trips}"


def _minutes(summary: Summary, key: str) -> str:
    before, after = (summary[f"{key}_{when}"] for when in ("initial", "final"))
    digits = int(abs(after - before) < 2)
    if number(before, digits) == number(after, digits):
        return f"{number(after, digits)} minutes, as today"
    return f"{number(after, digits)} minutes, not {number(before, digits)}"


def _gains(summary: Summary, nearest: str) -> str:
    people = number(float(f"{summary['lowest_people']:.2g}"))
    words = (
        f"For the {people} worst-served residents, the trip to their {nearest} takes "
        f"{_minutes(summary, 'lowest_minutes')}. The trip home takes "
        f"{_minutes(summary, 'lowest_home_minutes')}. In all, {number(summary['people_better'])} "
        "people get there at least a minute sooner."
    )
    if summary["method"] == "draft":
        words += f" {worst_served_after(summary)}"
    return words


def worst_served_after(summary: Summary) -> str:
    """A redesign can help today's worst-served, and make others so."""
    return (
        f"Today's worst-served see their access change by {change(summary['same_people_gain'])}. "
        f"Afterwards {number(summary['newly_lowest_people'])} other people are among the "
        f"worst-served. That new group needs {number(summary['lowest_after_minutes'])} minutes, "
        "and "
        f"its access {moves(summary['gain'])} against that of today's group."
    )


def _stops_that_lose(summary: Summary) -> str:
    if not (count := summary.get("stops_losing_trips")):
        return ""
    estimated = " (estimated)" * summary["boardings_estimated"]
    boardings = f"{number(summary['boardings_at_those_stops'])} boardings a day{estimated}"
    stops = count_of(count, "stop", "stops")
    return f" There are fewer buses at {stops}, with {boardings}."


def _pays(summary: Summary, worst_place: str) -> str:
    words = "No resident's round trip to the facilities takes a minute longer each way."
    if summary["people_slowed"]:
        is_near = worst_place.startswith("Near ")
        where = f"near {worst_place.removeprefix('Near ')}" if is_near else f"in {worst_place}"
        words = (
            f"For {number(summary['people_slowed'])} residents the round trip takes at least a "
            f"minute longer each way, most of all {where}."
        )
    words += _stops_that_lose(summary)
    estimated = " (estimated)" * summary["user_cost_estimated"]
    words += (
        f" Of riders' {number(summary['riders'])} daily trips{estimated}, "
        f"{number(summary['riders_slowed'])} take at least 5 minutes longer, and "
        f"{number(summary['riders_sped'])} are at least 5 minutes shorter."
    )
    if stranded := summary.get("riders_without_a_stop"):
        words += f" {number(stranded)} have no stop within a 10-minute walk."
    return words


def groups_that_lose(summary: Summary) -> list[str]:
    """A sentence for each group in which more people lose than gain."""
    return [
        f"In the group {_group_in_words(name)}, more people lose than gain: "
        f"{number(group['lose'])} lose over 1% of their access, and {number(group['gain'])} gain "
        "as much."
        for name, group in summary["groups"].items()
        if round(group["lose"]) > round(group["gain"])
    ]


def _group_in_words(name: str) -> str:
    return f"\u201c{name.replace('_', ' ')}\u201d"


def _costs(summary: Summary) -> str:
    def both(key: str) -> str:
        return (
            f"{number(summary[f'{key}_final'])}, against {number(summary[f'{key}_initial'])} today"
        )

    vehicles = f"Vehicles out at the busiest time: {both('vehicles_out')}."
    if "paid_hours_final" not in summary:  # a result that an earlier release stored
        return f"{vehicles} Hours a day, with layover: {both('hours_with_layover')}."
    return (
        f"{vehicles} Paid hours a day, with layover and garage runs: {both('paid_hours')}. "
        f"Times that a bus leaves the garage: {both('blocks')}."
    )


def decision(
    summary: Summary, rows: list[dict[str, Any]], nearest: str, worst_place: str
) -> dict[str, str]:
    return {
        "What is proposed": _proposed(summary, rows),
        "Who gains": _gains(summary, nearest),
        "Who pays": _pays(summary, worst_place),
        "Buses and hours": _costs(summary),
    }


def how_sure(summary: Summary) -> list[str]:
    """A sentence for each way in which the gain has been put to the test."""
    there, home = (change(summary[f"{way}_gain"]) for way in ("timetable", "home"))
    sentences = [f"The gain is {there} on the way there, and {home} on the way home."]
    if "gain_with_late_buses" in summary:
        sentences.append(
            "With every bus late at random, by 2 minutes on average, the gain is "
            f"{change(summary['gain_with_late_buses'])}."
        )
    if summary.get("gain_on_fresh_spread") is not None:
        sentences.append(
            "Each neighbourhood counts as one point, which a new stop may happen to lie near. With "
            "people's homes spread over their neighbourhoods, today and in the plan, "
            f"the gain is {change(summary['gain_on_fresh_spread'])}."
        )
    if summary.get("running_time_error") is not None:
        sentences.append(
            "The new running times are estimates. Tried on today's routes, the same method is "
            f"typically off by {summary['running_time_error']:.0%}."
        )
    sentences.append(f"Riders' total travel time {moves(summary['user_cost_change'], 2)}.")
    if summary.get("gain_bound") is not None:
        sentences.append(
            f"If nobody ever waited for a bus, the gain would be {change(summary['gain_bound'])}. "
            "No plan on these routes can pass that."
        )
    return sentences + [
        f"With {limit_in_words(own['limit'])} eased to {own['eased']}, the gain would be at least "
        f"{change(own['gain'])}."
        for own in summary.get("eased", [])
    ]


def held_back(summary: Summary) -> str | None:
    """If easing one limit would add much to the gain. More money does not count as easing."""
    gain = summary["gain"] or 0
    rules = [at for at in summary.get("eased", []) if at["limit"] != "limits.vehicle_hours"]
    best = max(rules, key=lambda at: at["gain"] or 0, default=None)
    if not best or (best["gain"] or 0) < gain + max(_HOLDS_BACK * gain, _HOLDS_BACK_POINTS):
        return None
    return (
        f"One limit holds this plan back. With {limit_in_words(best['limit'])} eased to "
        f"{best['eased']} ({best['limit']}), the gain would be at least {change(best['gain'])}, "
        f"not {change(gain)}."
    )
