"""The sentences that open a report: what the worst-served get, and what it costs, on each day."""

from samp.outputs.destination_words import DestinationWords
from samp.outputs.page.wording import about, amount, days_in_words, money, moves, number
from samp.outputs.plan.outcome import Outcome
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.results.day import DayResult
from samp.results.records import BeforeAfter
from samp.results.residents import TripFigures


def _minutes(trips: TripFigures) -> str:
    # Rounded twice, so that the last bits of 38.25 do not decide between 38.2 and 38.3.
    minutes = trips.lowest_minutes.each(lambda value: round(value, 4))
    digits = int(abs(minutes.final - minutes.initial) < 2)
    before, after = (number(value, digits) for value in minutes)
    if before == after:
        return f"{after} min, as they do today."
    is_slower = minutes.final > minutes.initial
    return f"{after} min, not {before}" + (": slower than today." if is_slower else ".")


def _within_reach(counts: BeforeAfter[float], within: str | None) -> str:
    before, after = counts.each(amount)
    if before == after:
        return f"can reach {after} {within}, as they do today."
    is_fewer = counts.final < counts.initial
    return f"can reach {after} {within}, not {before}" + (
        ": fewer than today." if is_fewer else "."
    )


def headline(trips: TripFigures, words: DestinationWords) -> str:
    """What the worst-served get on the timetable, in a rider's words."""
    who = f"The {about(trips.lowest_people)} {words.worst_served}"
    if counts := trips.lowest_within_reach:
        return f"{who} {_within_reach(counts, words.within)}"
    return f"{who} reach their {words.nearest} in {_minutes(trips)}"


def _led_by(words: str, sentence: str) -> str:
    return f"{words}, {sentence[0].lower()}{sentence[1:]}"


def _hours_added(day: DayResult) -> float:
    before, after = day.figures.resources
    return after.paid_hours - before.paid_hours


def _sum_in_words(outcome: TimetableOutcome) -> str:
    """What the plan adds or saves: in money if there is a price, and else in hours."""
    result = outcome.result
    before, after = result.annual_cost
    if before is not None and after is not None:
        return f"{money(abs(after - before), result.settings.limits.currency)} a year"
    days = outcome.days_told
    hours = [abs(_hours_added(result.days[day])) for day in days]
    amounts = [number(added, int(added < 100)) for added in hours]
    if days == ["weekday"]:
        return f"{amounts[0]} paid hours a day"
    each = [f"{added} on {days_in_words(day)}" for added, day in zip(amounts, days, strict=True)]
    return " and ".join(each).replace(" on ", " paid hours on ", 1)


def _slowed(outcome: TimetableOutcome, day: str) -> str:
    pays = outcome.accounts[day].who_pays
    trips = f"{about(pays.riders_slowed)} of riders' {about(pays.riders)} daily trips"
    return f"about {trips} take at least 5 min longer"


def _of_days(outcome: TimetableOutcome) -> str:
    """A cut opens with its loss. So does any day but the weekday state it, if it has one."""
    limits = outcome.result.settings.limits
    first, *others = days = outcome.days_told
    is_saving = all(_hours_added(outcome.result.days[day]) < 0 for day in days)
    sentences = [headline(outcome.residents_on(first).trips, outcome.words)]
    if limits.is_cut and is_saving:
        when = f" on {days_in_words(first)}" * (days != ["weekday"])
        sentences.insert(0, f"To save {_sum_in_words(outcome)}, {_slowed(outcome, first)}{when}.")
    else:
        if first != "weekday":
            sentences = [_led_by(f"On {days_in_words(first)}", sentences[0])]
            if outcome.accounts[first].who_pays.riders_slowed:
                sentences.append(f"{_slowed(outcome, first).capitalize()}.")
        if limits.is_grant and all(_hours_added(outcome.result.days[day]) > 0 for day in days):
            sentences[0] = _led_by(f"For {_sum_in_words(outcome)}", sentences[0])
    for day in others:
        slowed = f"{_slowed(outcome, day)}, and " * bool(
            outcome.accounts[day].who_pays.riders_slowed
        )
        trips = outcome.residents_on(day).trips
        counts = trips.lowest_within_reach
        fare = _within_reach(counts, outcome.words.within) if counts else f"need {_minutes(trips)}"
        sentences.append(f"On {days_in_words(day)}, {slowed}the worst-served {fare}")
    is_short = any(
        found["limit"] == "limits.budget" and found["status"] == "broken"
        for found in outcome.result.limits
    )
    return " ".join(sentences + ["The plan does not meet the budget."] * is_short)


def headline_of(outcome: Outcome) -> str:
    """A scenario's headline. With no timetable, it is the model's gain."""
    if isinstance(outcome, TimetableOutcome):
        return _of_days(outcome)
    if outcome.trips:
        return headline(outcome.trips.figures, outcome.words)
    return f"In the model, the access of the worst-served {moves(outcome.gain)}."
