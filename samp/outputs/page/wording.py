"""Numbers and findings in plain words."""

import math
from typing import Any

from samp.outputs.plan.outcome import NEAREST, WHEN, Outcome
from samp.outputs.plan.record import relative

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


def moves(value: float | None, digits: int = 1) -> str:
    if value is None or math.isnan(value):
        return "rises from zero"
    size = round(100 * value, digits)
    return (
        f"{'rises' if size > 0 else 'falls'} by {abs(size):.{digits}f}%"
        if size
        else "stays the same"
    )


def count_of(count: int, one: str, many: str) -> str:
    return f"{count:,} {one if count == 1 else many}"


def nearest_ones(facilities: int, noun: str) -> str:
    return {1: "nearest facility", 2: f"two nearest {noun}"}.get(
        facilities, f"three nearest {noun}"
    )


def headline(summary: dict[str, Any], nearest: str) -> str:
    """What the worst-served get on the timetable, in a rider's words."""
    if "timetable_gain" not in summary:
        return f"In the model, the access of the worst-served {moves(summary['gain'])}."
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
        f"{count_of(summary['lowest'], 'worst-served community', 'worst-served communities')}, "
        f"access {moves(worst['change'])} and the average trip to the {nearest} {trip}."
    )


def _gains(outcome: Outcome, nearest: str) -> str:
    summary = outcome.summary
    better = f"{number(summary['people_better'])} people are better off by a minute or more."
    if not outcome.check:
        return f"{_in_the_model(outcome, nearest)} In all, {better}"
    return (
        f"On the timetable, the access of the worst-served {100 * outcome.check.share:g}% of "
        f"people {moves(summary['timetable_gain'])}. In all, {better}"
    )


def _losses(outcome: Outcome) -> str:
    summary = outcome.summary
    losses = "Nobody's trips get a minute longer."
    if summary["people_worse"]:
        most = outcome.minutes_saved.argmin()
        losses = (
            f"{number(summary['people_worse'])} people are worse off by a minute or more, most of "
            f"all in {outcome.places[most]}."
        )
    if outcome.check:
        trip = _trip(*(summary[f"everyone_minutes_{when}"] for when in WHEN))
        losses += f" Everyone's average trip {trip}."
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
    moved = (
        f"moves {summary['buses_moved']:,} of {count_of(summary['buses'], 'vehicle', 'vehicles')}, "
        f"{fleet}, and "
    )
    costs = (
        f"In the model, riders' total "
        f"travel time {moves(summary['user_cost_change'], 2)} "
        f"({signed(seconds)} seconds a trip{', on estimated ridership' * outcome.estimated}). The "
        f"operator {moved}runs {more_hours} "
        f"({change(float(relative(*hours)))})."
    )
    if outcome.check:
        today, planned = (summary[f"peak_vehicles_{when}"] for when in WHEN)
        costs += (
            f" At its busiest the timetable has {planned:,} in service, against {today:,} today."
        )
    return costs


def answer(outcome: Outcome, nearest: str) -> dict[str, str]:
    """For a plan of the frequency model."""
    sentences = {
        "Who gains": _gains(outcome, nearest),
        "Who loses": _losses(outcome),
        "What it costs": _costs(outcome),
    }
    if outcome.check:
        gain = f"The frequency model's own gain is {change(outcome.summary['gain'])}."
        sentences["The model"] = f"{gain} {_in_the_model(outcome, nearest)}"
    if (bound := outcome.summary.get("gain_bound")) is not None:
        sentences["Upper bound"] = (
            f"In the model, no plan within the limits can gain more than {change(bound)}. "
            "The best plan may lie far below that."
        )
    return sentences
