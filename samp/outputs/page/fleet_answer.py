"""Who gains, who loses and what it costs, for a plan of the frequency model."""

from samp.city.access.destination import NEAREST
from samp.outputs.page.other_destinations import no_trip, other_destinations
from samp.outputs.page.wording import NONE, change, count_of, moves, number, signed
from samp.outputs.plan.fleet_outcome import FleetOutcome
from samp.outputs.plan.outcome import WHEN
from samp.results.records import BeforeAfter, relative


def _trip(before: float, after: float) -> str:
    minutes = number(before, 1), number(after, 1)
    trip = "stays at {} minutes" if minutes[0] == minutes[1] else "goes from {} to {} minutes"
    return trip.format(*minutes) if NONE not in minutes else "cannot be made at all"


def _in_the_model(outcome: FleetOutcome, nearest: str) -> str:
    worst = outcome.equity.set_index("group").loc["worst-served"]
    trip = _trip(*(worst[f"nearest{NEAREST}_{when}_min"] for when in WHEN))
    places = count_of(outcome.result.lowest, "worst-served community", "worst-served communities")
    return (
        f"On average headways, for the {number(worst['people'])} people in today's {places}, "
        f"access {moves(worst['change'])} and the average trip to the {nearest} {trip}."
    )


def _gains(outcome: FleetOutcome, nearest: str) -> str:
    better = f"{number(outcome.people_better)} people are better off by a minute or more."
    if not (trips := outcome.trips):
        return f"{_in_the_model(outcome, nearest)} In all, {better}"
    return (
        f"On the timetable, the access of the worst-served {100 * trips.there.score.share:g}% of "
        f"people {moves(trips.gains.timetable_gain)}. In all, {better} {no_trip(outcome)}"
    ).strip()


def _losses(outcome: FleetOutcome) -> str:
    losses = "Nobody's trips get a minute longer."
    if outcome.people_worse:
        losses = (
            f"{number(outcome.people_worse)} people are worse off by a minute or more, most of "
            f"all in {outcome.places[outcome.minutes_saved.argmin()]}."
        )
    if outcome.trips:
        losses += f" Everyone's average trip {_trip(*outcome.trips.figures.everyone_minutes)}."
    return losses


def hours_of(outcome: FleetOutcome) -> BeforeAfter[float]:
    """The vehicle hours of the timetable where there is one, else the model's."""
    return outcome.routed.totals.timetable_hours if outcome.routed else outcome.result.vehicle_hours


def _costs(outcome: FleetOutcome) -> str:
    result = outcome.result
    trips = outcome.network.od["trips"].sum() * result.settings.model.demand_factor
    seconds = 60 * (result.user_cost.final - result.user_cost.initial) / max(trips, 1)
    estimated = ", on estimated ridership" * outcome.riders_are_estimated
    hours = hours_of(outcome)
    extra = round(hours.final - hours.initial)
    more_hours = f"{abs(extra):,} {'more' if extra > 0 else 'fewer'}" if extra else "the same"
    more_hours += " vehicle hour" + "s" * (abs(extra) != 1)
    added = int(result.service_change.sum())
    fleet = f"adds {added:,}" if added > 0 else f"frees {-added:,}" if added else "adds none"
    vehicles = count_of(result.lines.flexible_vehicles, "vehicle", "vehicles")
    costs = (
        f"In the model, riders' total travel time {moves(result.user_cost_change, 2)} "
        f"({signed(seconds)} seconds a trip{estimated}). The operator moves "
        f"{result.vehicles_moved:,} of {vehicles}, {fleet}, and runs {more_hours} "
        f"({change(float(relative(*hours)))})."
    )
    if outcome.routed:
        today, planned = outcome.routed.totals.peak_vehicles
        costs += (
            f" At its busiest the timetable has {planned:,} in service, against {today:,} today."
        )
    return costs


def answer(outcome: FleetOutcome, nearest: str) -> dict[str, str]:
    """The questions that open the report, each with its answer."""
    sentences = {
        "Who gains": _gains(outcome, nearest),
        "Who loses": _losses(outcome),
        "What it costs": _costs(outcome),
    }
    if others := other_destinations(outcome):
        sentences["Other destinations"] = others
    if outcome.trips:
        gain = f"The frequency model's own gain is {change(outcome.gain)}."
        sentences["The model"] = f"{gain} {_in_the_model(outcome, nearest)}"
    if (bound := outcome.result.gain_bound) is not None:
        sentences["Upper bound"] = (
            f"In the model, no plan within the limits can gain more than {change(bound)}. "
            "The best plan may lie far below that."
        )
    return sentences
