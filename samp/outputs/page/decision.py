"""What a board is asked to decide, in its own words."""

from collections.abc import Callable
from functools import partial

from samp.outputs.destination_words import group_in_words
from samp.outputs.page import budget_words
from samp.outputs.page.limit_words import limit_in_words, subject_of
from samp.outputs.page.other_destinations import no_trip, other_destinations
from samp.outputs.page.proposal import proposed
from samp.outputs.page.wording import (
    about,
    amount,
    change,
    count_of,
    days_in_words,
    how_many,
    moves,
    number,
    share,
)
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.planner.easing import ONE_MORE_BUS, Easing, GaveWay
from samp.results.day import Resources, WhoPays
from samp.results.records import BeforeAfter
from samp.results.timetable import TimetableResult

_MORE_MONEY = ("limits.vehicle_hours", ONE_MORE_BUS)
_HOLDS_BACK = 0.2  # of the gain
_HOLDS_BACK_POINTS = 0.005


def _minutes(minutes: BeforeAfter[float]) -> str:
    digits = int(abs(minutes.final - minutes.initial) < 2)
    before, after = (number(value, digits) for value in minutes)
    return f"{after} minutes, as today" if before == after else f"{after} minutes, not {before}"


def _on_each_day(outcome: TimetableOutcome, tell: Callable[[str], str]) -> str:
    """Some sentences on each type of day that changes. The weekday alone needs no name."""
    if (days := outcome.days_told) == ["weekday"]:
        return tell("weekday")
    return " ".join(f"{days_in_words(day).capitalize()}: {tell(day)}" for day in days)


def _within_reach(counts: BeforeAfter[float], what: str = "") -> str:
    before, after = counts.each(amount)
    return f"{after}{what}, {'as today' if before == after else f'not {before}'}"


def _gains(outcome: TimetableOutcome, day: str) -> str:
    trips = outcome.residents_on(day).trips
    words = outcome.words
    who = f"{about(trips.lowest_people)} {words.worst_served}"
    trip = f"trip to their {words.nearest} takes {_minutes(trips.lowest_minutes)}."
    sentences = [
        f"For the {who}, the {trip}",
        f"The trip home takes {_minutes(trips.lowest_home_minutes)}.",
    ]
    if trips.lowest_within_reach and trips.everyone_within_reach:
        sentences = [
            f"The {who} can reach {_within_reach(trips.lowest_within_reach, f' {words.within}')}.",
            f"That count rises by over 1% for {how_many(trips.lowest_people_better)} of them.",
            f"The average resident can reach {_within_reach(trips.everyone_within_reach)}.",
            f"For the worst-served, the {trip}",
        ]
    if day == "weekday":
        sentences.append(no_trip(outcome))
    sentences.append(
        f"In all, {number(trips.people_better)} people get there at least a minute sooner."
    )
    if outcome.result.draft and day == "weekday":
        sentences.append(worst_served_after(outcome))
    return " ".join(filter(None, sentences))


def worst_served_after(outcome: TimetableOutcome) -> str:
    """Some sentences on who is worst served afterwards, if those are others than today."""
    trips = outcome.trips.figures
    if not round(trips.newly_lowest_people):
        return ""
    return (
        f"Afterwards {number(trips.newly_lowest_people)} other people are among the worst-served, "
        f"and that new group needs {number(trips.lowest_after_minutes)} minutes. The change of "
        f"{change(outcome.gain)} sets the new group against today's. For the same people as "
        "today, whether or not they are still the worst-served, access "
        f"{moves(outcome.trips.same_people_gain)}."
    )


def _stops_that_lose(pays: WhoPays) -> str:
    if not pays.stops_losing_trips:
        return ""
    estimated = " (estimated)" * pays.boardings_estimated
    boardings = f"{number(pays.boardings_at_those_stops)} boardings a day{estimated}"
    stops = count_of(pays.stops_losing_trips, "stop", "stops")
    return f" There are fewer buses at {stops}, with {boardings}."


def _pays(outcome: TimetableOutcome, day: str) -> str:
    account = outcome.accounts[day]
    residents = outcome.residents_on(day)
    noun = outcome.words.noun
    words = f"No resident's round trip to the {noun} takes a minute longer each way."
    if residents.people_slowed:
        place = outcome.places[residents.most_slowed]
        where = (
            f"near {place.removeprefix('Near ')}" if place.startswith("Near ") else f"in {place}"
        )
        words = (
            f"For {number(residents.people_slowed)} residents the round trip takes at least a "
            f"minute longer each way, most of all {where}."
        )
    if round(there := residents.trips.people_worse) > round(residents.people_slowed):
        words += f" The way there alone takes a minute longer for {number(there)}."
    pays = account.who_pays
    words += _stops_that_lose(pays)
    is_scaled = day != "weekday" and pays.boardings_estimated
    estimated = " (estimated)" * (outcome.riders_are_estimated or is_scaled)
    words += (
        f" Of riders' {number(pays.riders)} daily trips{estimated}, "
        f"{number(pays.riders_slowed)} take at least 5 minutes longer, and "
        f"{number(pays.riders_sped)} are at least 5 minutes shorter."
    )
    if even := account.even_thinning:
        words += f" Thinning every route alike would slow {number(even.riders_slowed)}."
    if stranded := account.riders_without_a_stop:
        words += f" {number(stranded)} have no stop within a 10-minute walk."
    return words


def groups_that_lose(outcome: TimetableOutcome) -> list[str]:
    """A sentence for each group in which more people lose than gain."""
    groups = outcome.equity[outcome.equity["group"].isin(list(outcome.groups))]
    return [
        f"In {group_in_words(str(row.group))}, more people lose than gain: "
        f"{number(row.lose)} lose over 1% of their access, and {number(row.gain)} gain as much."
        for row in groups.itertuples()
        if round(row.lose) > round(row.gain)
    ]


def _costs(resources: BeforeAfter[Resources]) -> str:
    def against(planned: float, today: float) -> str:
        return f"{number(planned)}, against {number(today)} today"

    before, after = resources
    return (
        f"Vehicles out at the busiest time: {against(after.vehicles_out, before.vehicles_out)}. "
        "Paid hours a day, with layover and garage runs: "
        f"{against(after.paid_hours, before.paid_hours)}. "
        f"Times that a bus leaves the garage: {against(after.blocks, before.blocks)}."
    )


def decision(outcome: TimetableOutcome) -> dict[str, str]:
    """The questions that open the report, each with its answer."""
    result = outcome.result
    hours = _on_each_day(outcome, lambda day: _costs(result.days[day].figures.resources))
    gains = _on_each_day(outcome, partial(_gains, outcome))
    pays = _on_each_day(outcome, partial(_pays, outcome))
    who = {"Who gains": gains, "Who pays": pays}
    if result.settings.limits.is_cut:
        who = {"Who pays": pays, "The worst-served": gains}
    if (others := other_destinations(outcome)) and len(result.days) > 1:
        others = f"Weekdays: {others}"
    answers = {
        "What is proposed": proposed(outcome),
        **who,
        "Other destinations": others,
        "Buses and hours": f"{hours} {budget_words.one_more_bus(outcome)}".strip(),
        "Cost": budget_words.cost(result),
        "Ridership": budget_words.ridership(outcome),
    }
    return {question: answer for question, answer in answers.items() if answer}


def gave_way(result: TimetableResult) -> list[str]:
    """For each day on which any did: the default limits that gave way to a cut, in order."""

    def in_words(given: GaveWay) -> str:
        words = subject_of(given.limit)
        if (value := given.eased_to) is None:
            return words
        return f"{words} (to {f'{value:g} min' if given.limit.endswith('_min') else share(value)})"

    return [
        f"{days_in_words(name).capitalize()}: " * (len(result.days) > 1)
        + f"These are the limits on {'; '.join(map(in_words, day.gave_way))}."
        for name, day in result.days.items()
        if day.gave_way
    ]


def how_sure(outcome: TimetableOutcome) -> list[str]:
    """A sentence for each way in which the gain has been put to the test."""
    result = outcome.result
    gains = outcome.trips.gains
    sentences = [
        f"On the way there alone the gain is {change(gains.timetable_gain)}, and on the way home "
        f"alone it is {change(gains.home_gain)}."
    ]
    if tests := outcome.weekday.tests:
        sentences.append(
            "With every bus late at random, by 2 minutes on average, the gain is "
            f"{change(tests.gain_with_late_buses)}."
        )
    if result.drawn and result.drawn.gain_on_fresh_spread is not None:
        sentences.append(
            "Each neighbourhood counts as one point, which a new stop may happen to lie near. With "
            "people's homes spread over their neighbourhoods, today and in the plan, "
            f"the gain is {change(result.drawn.gain_on_fresh_spread)}."
        )
    if result.drawn and result.drawn.running_time_error is not None:
        sentences.append(
            "The new running times are estimates. Tried on today's routes, the same method is "
            f"typically off by {result.drawn.running_time_error:.0%}."
        )
    if result.settings.limits.is_cut:
        sentences.append(budget_words.what_the_saving_rests_on(result.weekday.figures.resources))
    sentences.append(f"Riders' total travel time {moves(result.user_cost_change, 2)}.")
    return sentences + [
        f"With {limit_in_words(easing.limit)} eased to {easing.eased}, the gain would be at least "
        f"{change(easing.gain)}."
        for easing in result.eased or ()
        if easing.limit != ONE_MORE_BUS
    ]


def held_back(gain: float | None, eased: list[Easing]) -> str | None:
    """A sentence, if easing one limit would add much to the gain. More money is no easing."""
    gain = gain or 0
    rules = [easing for easing in eased if easing.limit not in _MORE_MONEY]
    best = max(rules, key=lambda easing: easing.gain or 0, default=None)
    if not best or (best.gain or 0) < gain + max(_HOLDS_BACK * gain, _HOLDS_BACK_POINTS):
        return None
    return (
        f"One limit holds this plan back. With {limit_in_words(best.limit)} eased to "
        f"{best.eased} ({best.limit}), the gain would be at least {change(best.gain)}, "
        f"not {change(gain)}."
    )
