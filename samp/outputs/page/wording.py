"""Numbers and findings in plain words."""

import math
from typing import Any

from samp.outputs.plan.outcome import NEAREST, WHEN, Outcome
from samp.outputs.plan.record import relative

_HOLDS_BACK = 0.2  # of the gain
_HOLDS_BACK_POINTS = 0.005
NONE = "\u2013"


def _missing(value: Any) -> bool:
    return value is None or math.isnan(value)


def number(value: Any, digits: int = 0) -> str:
    return NONE if _missing(value) else f"{value:,.{digits}f}".replace("-", "\u2212")


def signed(value: Any, digits: int = 0) -> str:
    if _missing(value):
        return NONE
    return "+" * bool(round(value, digits) > 0) + number(round(value, digits) + 0.0, digits)


def share(value: Any, digits: int = 0) -> str:
    return NONE if _missing(value) else f"{number(100 * value, digits)}%"


def change(value: Any, digits: int = 1) -> str:
    return NONE if _missing(value) else f"{signed(100 * value, digits)}%"


def figure(value: Any) -> str:
    return NONE if _missing(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def _moves(value: float | None, digits: int = 1) -> str:
    if value is None or math.isnan(value):
        return "rises from zero"
    size = round(100 * value, digits)
    return (
        f"{'rises' if size > 0 else 'falls'} by {abs(size):.{digits}f}%"
        if size
        else "stays the same"
    )


def _count(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def nearest_ones(facilities: int, noun: str) -> str:
    return {1: "nearest facility", 2: f"two nearest {noun}"}.get(
        facilities, f"three nearest {noun}"
    )


def headline(summary: dict[str, Any], nearest: str) -> str:
    """What the worst-served get on the timetable, in a rider's words."""
    if "timetable_gain" not in summary:
        return f"In the model, the access of the worst-served {_moves(summary['gain'])}."
    # Rounded twice, so that the last bits of 38.25 do not decide between 38.2 and 38.3.
    minutes = [round(summary[f"lowest_minutes_{when}"], 4) for when in WHEN]
    before, after = (number(value, int(abs(minutes[1] - minutes[0]) < 2)) for value in minutes)
    people = number(float(f"{summary['lowest_people']:.2g}"))
    sentence = f"The {people} worst-served residents reach their {nearest} in {after} min"
    if before == after:
        return f"{sentence}, as they do today."
    return f"{sentence}, not {before}" + (
        ": slower than today." if minutes[1] > minutes[0] else "."
    )


def _trip(before: float, after: float) -> str:
    minutes = number(before, 1), number(after, 1)
    trip = "stays at {} minutes" if minutes[0] == minutes[1] else "goes from {} to {} minutes"
    return trip.format(*minutes) if NONE not in minutes else "cannot be made at all"


def _in_the_model(outcome: Outcome, nearest: str) -> str:
    summary = outcome.summary
    worst = outcome.equity.iloc[1]
    trip = _trip(*(worst[f"nearest{NEAREST}_{when}_min"] for when in WHEN))
    return (
        f"On average headways, for the {number(worst['people'])} people in today's "
        f"{_count(summary['lowest'], 'worst-served community', 'worst-served communities')}, "
        f"access {_moves(worst['change'])} and the average trip to the {nearest} {trip}."
    )


def _gains(outcome: Outcome, nearest: str) -> str:
    summary = outcome.summary
    better = f"{number(summary['people_better'])} people are better off by a minute or more."
    if not outcome.check:
        return f"{_in_the_model(outcome, nearest)} In all, {better}"
    if outcome.trips:
        there, home, both = (
            change(summary[f"{way}_gain"]) for way in ("timetable", "home", "round_trip")
        )
        minutes = _trip(*(summary[f"lowest_home_minutes_{when}"] for when in WHEN))
        return (
            f"The access of the worst-served {100 * outcome.check.share:g}% of people changes by "
            f"{there} "
            f"on the way there, {home} on the way home, and {both} on the round trip. "
            "Their trip home "
            f"{minutes}. In all, {better}"
        )
    return (
        f"On the timetable, the access of the worst-served {100 * outcome.check.share:g}% of "
        f"people {_moves(summary['timetable_gain'])}. In all, {better}"
    )


def _losses(outcome: Outcome) -> str:
    summary = outcome.summary
    losses = "Nobody's trips get a minute longer."
    if summary["people_worse"]:
        most = outcome.minutes_saved.argmin()
        losses = (
            f"{number(summary['people_worse'])} people are worse off by a minute or more, most of "
            f"all in {outcome.communities['name'].iloc[most]}."
        )
    if outcome.check:
        trip = _trip(*(summary[f"everyone_minutes_{when}"] for when in WHEN))
        losses += f" Everyone's average trip {trip}."
    if "riders_slowed" in summary:
        losses += (
            f" Of today's {number(summary['riders'])} trips by "
            f"riders{' (estimated)' * outcome.estimated}, "
            f"{number(summary['riders_slowed'])} take at least 5 minutes longer, "
            f"and {number(summary['riders_sped'])} "
            "are at least 5 minutes shorter. "
            f"{number(summary['people_losing_access'])} residents lose over 1% "
            "of their access."
        )
    return losses


def _costs(outcome: Outcome) -> str:
    summary = outcome.summary
    trips = outcome.network.od["trips"].sum() * outcome.problem.settings.model.demand_factor
    seconds = 60 * (summary["user_cost_final"] - summary["user_cost_initial"]) / max(trips, 1)
    hours = [summary[f"{'timetable' if outcome.check else 'vehicle'}_hours_{w}"] for w in WHEN]
    extra = round(hours[1] - hours[0])
    more_hours = f"{abs(extra):,} {'more' if extra > 0 else 'fewer'}" if extra else "the same"
    more_hours += " vehicle hour" + "s" * (abs(extra) != 1)
    added = summary["buses_added"]
    fleet = f"adds {added:,}" if added > 0 else f"frees {-added:,}" if added else "adds none"
    moves = (
        f"moves {summary['buses_moved']:,} of {_count(summary['buses'], 'vehicle', 'vehicles')}, "
        f"{fleet}, and "
    )
    costs = (
        f"{'On the timetable' if outcome.trips else 'In the model'}, riders' total "
        f"travel time {_moves(summary['user_cost_change'], 2)} "
        f"({signed(seconds)} seconds a trip{', on estimated ridership' * outcome.estimated}). The "
        f"operator {'' if outcome.trips else moves}runs {more_hours} "
        f"({change(float(relative(*hours)))})."
    )
    if outcome.check:
        today, planned = (summary[f"peak_vehicles_{when}"] for when in WHEN)
        costs += (
            f" At its busiest the timetable has {planned:,} in service, against {today:,} today."
        )
    return costs


def _how(summary: dict[str, Any]) -> dict[str, str]:
    """What a plan on the timetable owes its gain to, and what holds it back."""
    sentences = {}
    if "gain_from_retiming" in summary:
        moving, retiming, late = (
            change(summary[f"gain_{part}"])
            for part in ("from_moving_buses", "from_retiming", "with_late_buses")
        )
        sentences["How"] = (
            f"Moving buses gives {moving}, and re-timing {retiming}. With every bus late at "
            f"random, by 2 minutes on average, the whole gain is {late}."
        )
    if summary.get("gain_bound") is not None:
        sentences["Upper bound"] = (
            f"If nobody ever waited for a bus, the gain would be {change(summary['gain_bound'])}. "
            "No plan on these lines can pass that."
        )
    if eased := [
        f"{at['limit']} eased to {at['eased']}, {change(at['gain'])}"
        for at in summary.get("eased", [])
    ]:
        sentences["What binds"] = f"The gain would be at least: with {'; with '.join(eased)}."
    return sentences


def proposal(summary: dict[str, Any]) -> str:
    if not summary["changes"]:
        return "No change."
    return (
        f"{_count(summary['changes'], 'change', 'changes')} to "
        f"{_count(summary['routes_changed'], 'route', 'routes')}. "
        f"{number(summary['trips_changed'])} of today's trips are removed or moved."
    )


def held_back(summary: dict[str, Any]) -> str | None:
    """If easing one limit would add much to the gain."""
    gain = summary["gain"] or 0
    rules = [at for at in summary.get("eased", []) if at["limit"] != "limits.vehicle_hours"]
    best = max(rules, key=lambda at: at["gain"] or 0, default=None)
    if not best or (best["gain"] or 0) < gain + max(_HOLDS_BACK * gain, _HOLDS_BACK_POINTS):
        return None
    return (
        f"One limit holds this plan back. With {best['limit']} eased to {best['eased']}, the gain "
        f"would be at least {change(best['gain'])}, not {change(gain)}."
    )


def answer(outcome: Outcome, nearest: str) -> dict[str, str]:
    sentences = {
        "Who gains": _gains(outcome, nearest),
        "Who loses": _losses(outcome),
        "What it costs": _costs(outcome),
    }
    if outcome.trips:
        sentences = {"What changes": proposal(outcome.summary)} | sentences | _how(outcome.summary)
    elif outcome.check:
        gain = f"The frequency model's own gain is {change(outcome.summary['gain'])}."
        sentences["The model"] = f"{gain} {_in_the_model(outcome, nearest)}"
    if not outcome.trips and (bound := outcome.summary.get("gain_bound")) is not None:
        sentences["Upper bound"] = (
            f"In the model, no plan within the limits can gain more than {change(bound)}. "
            "The best plan may lie far below that."
        )
    return sentences
