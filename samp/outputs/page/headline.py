"""The sentences that open a report: what the worst-served get, and what it costs, on each day."""

from samp.outputs.destination_words import DestinationWords
from samp.outputs.page.wording import about, amount, days_in_words, money, moves, number
from samp.outputs.plan.outcome import Outcome
from samp.outputs.plan.timetable_outcome import TimetableOutcome
from samp.results.day import DayResult
from samp.results.records import BeforeAfter
from samp.results.residents import NOTICED_ACCESS, NOTICED_MIN, TripFigures

EDITED_FACILITIES = "The facilities were edited in samp serve. Today's figures are with those too."
_AS_TODAY = "as they do today"
_THAN_TODAY = "than today."
_FEW = 0.05  # of the worst-served; fewer need no sentence


def minutes_against_today(minutes: BeforeAfter[float]) -> str:
    """The end of a sentence that gives some people's minutes, and today's."""
    # Rounded twice, so that the last bits of 38.25 do not decide between 38.2 and 38.3.
    minutes = minutes.each(lambda value: round(value, 4))
    digits = int(abs(minutes.final - minutes.initial) < 2)
    before, after = (number(value, digits) for value in minutes)
    if before == after:
        return f"{after} min, {_AS_TODAY}."
    is_slower = minutes.final > minutes.initial
    return f"{after} min, not {before}" + (f": slower {_THAN_TODAY}" if is_slower else ".")


def _within_reach(counts: BeforeAfter[float], within: str | None) -> str:
    before, after = counts.each(amount)
    if before == after:
        return f"can reach {after} {within}, {_AS_TODAY}."
    is_fewer = counts.final < counts.initial
    return f"can reach {after} {within}, not {before}" + (
        f": fewer {_THAN_TODAY}" if is_fewer else "."
    )


def _of_today_s_worst_served(trips: TripFigures, words: DestinationWords) -> str:
    who = f"The {about(trips.lowest_people)} {words.worst_served}"
    if counts := trips.lowest_within_reach:
        return f"{who} {_within_reach(counts, words.within)}"
    return f"{who} reach their {words.nearest} in {minutes_against_today(trips.lowest_minutes)}"


def _trend_of(minutes: BeforeAfter[float]) -> int:
    """1 if a trip gets noticeably shorter, -1 if it gets longer, and else 0."""
    saved = minutes.initial - minutes.final
    return (saved >= NOTICED_MIN) - (saved <= -NOTICED_MIN)


def _trend_there(trips: TripFigures) -> int:
    if not (counts := trips.lowest_within_reach):
        return _trend_of(trips.lowest_minutes)
    more = counts.final - counts.initial
    noticed = NOTICED_ACCESS * counts.initial
    return (more > noticed) - (more < -noticed)


def _left_out(trips: TripFigures) -> str:
    """A sentence on those of the worst-served who have no part in the average gain."""
    if _trend_there(trips) <= 0 or trips.lowest_people_better is None:
        return ""
    if (rest := trips.lowest_people - trips.lowest_people_better) < _FEW * trips.lowest_people:
        return ""
    least = "1%" if trips.lowest_within_reach else "a minute"
    return f"That is an average, and {about(rest)} of them do not gain even {least}."


def _way_home(trips: TripFigures) -> str:
    """A sentence on the trip home, where the trip there would give a wrong idea of it."""
    if trips.lowest_within_reach or _trend_of(trips.lowest_home_minutes) in (
        0,
        _trend_there(trips),
    ):
        return ""
    return f"Their trip home takes {minutes_against_today(trips.lowest_home_minutes)}"


def loss_in_words(trips: TripFigures, gain: float | None, words: DestinationWords) -> str:
    """Some sentences if the access of the worst-served falls, whoever they then are."""
    if gain is None or gain >= -NOTICED_ACCESS:
        return ""
    loss = f"Access for the worst-served {moves(gain)}."
    if trips.newly_lowest_people < _FEW * trips.lowest_people:
        return loss
    others = f"{loss} {about(trips.newly_lowest_people)} other residents become worst-served"
    if trips.lowest_within_reach:
        return f"{others}."
    minutes = number(trips.lowest_after_minutes)
    return f"{others}, and that new group needs {minutes} min to its {words.nearest}."


def headline(trips: TripFigures, gain: float | None, words: DestinationWords) -> str:
    """What the worst-served get on the timetable, in a rider's words.

    It follows today's worst-served. If their own trips would hide a loss, that comes first.
    """
    sentences = [_of_today_s_worst_served(trips, words), _left_out(trips), _way_home(trips)]
    is_plainly_worse = sentences[0].endswith(_THAN_TODAY)
    if (loss := loss_in_words(trips, gain, words)) and is_plainly_worse:
        sentences.append(loss)
    elif loss:
        sentences[0] = sentences[0].replace("The ", "Today's ", 1).replace(_AS_TODAY, "as before")
        sentences.insert(0, loss)
    return " ".join(filter(None, sentences))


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
    sentences = [headline(outcome.residents_on(first).trips, outcome.gain_on(first), outcome.words)]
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
        fare = f"need {minutes_against_today(trips.lowest_minutes)}"
        if counts:
            fare = _within_reach(counts, outcome.words.within)
        sentences.append(f"On {days_in_words(day)}, {slowed}the worst-served {fare}")
        if loss := loss_in_words(trips, outcome.gain_on(day), outcome.words):
            sentences.append(_led_by("On those days", loss))
    is_short = any(
        found["limit"] == "limits.budget" and found["status"] == "broken"
        for found in outcome.result.limits
    )
    return " ".join(sentences + ["The plan does not meet the budget."] * is_short)


def headline_of(outcome: Outcome) -> str:
    """A scenario's headline. With no timetable, it is the model's gain."""
    if not outcome.trips:
        return f"In the model, the access of the worst-served {moves(outcome.gain)}."
    if isinstance(outcome, TimetableOutcome):
        words = _of_days(outcome)
    else:
        words = headline(outcome.trips.figures, outcome.trips.gains.gain, outcome.words)
    if any(EDITED_FACILITIES in label for label in outcome.result.labels):
        words = words.replace(_AS_TODAY, "as they would on today's buses")
        return _led_by("With the edited facilities", words)
    return words
