"""What the report on today's access finds, in words."""

from collections import Counter

import pandas as pd

from samp.diagnosis.causes import Cause
from samp.diagnosis.today import Diagnosis
from samp.outputs.access.today import AccessToday, help_in_words
from samp.outputs.destination_words import DestinationWords
from samp.outputs.page.wording import about, amount, listed, number, share, small_share
from samp.outputs.plan.destinations import EVERYONE, WORST_SERVED
from samp.timetable.changes.words import time_of_day

CAUSES = {
    Cause.SPAN: "no bus for hours",
    Cause.NO_STOP: "no stop near",
    Cause.WAITS: "long waits",
    Cause.CONNECTION: "a bad connection",
    Cause.FAR: "simply far",
}
_AS_A_SUBJECT = CAUSES | {
    Cause.SPAN: "that no bus comes for hours",
    Cause.NO_STOP: "that no stop is near",
    Cause.FAR: "the distance",
}
_VARIES = 1.15  # the worst hour against the best, for the two to be named
_MOST_ROUTES = 4


def _everyone_and_worst(today: AccessToday, diagnosis: Diagnosis) -> tuple[pd.Series, pd.Series]:
    rows = today.rows("groups", diagnosis).drop_duplicates("group").set_index("group", drop=False)
    return rows.loc[EVERYONE].squeeze(), rows.loc[WORST_SERVED].squeeze()


def figure_of(row: pd.Series, words: DestinationWords) -> str:
    """A row's own figure: its minutes, or what it has within reach."""
    return amount(row["within_reach"]) if words.within else number(row["minutes"])


def _headline(today: AccessToday, diagnosis: Diagnosis) -> str:
    """What the worst-served get today, beside the average resident."""
    words = today.words(diagnosis)
    everyone, worst = _everyone_and_worst(today, diagnosis)
    theirs, average = (figure_of(row, words) for row in (worst, everyone))
    who = f"The {about(worst['people'])} {words.worst_served}"
    if words.within:
        return f"{who} can reach {theirs} {words.within}. The average resident can reach {average}."
    return (
        f"{who} need {theirs} minutes to reach their {words.nearest}. The average resident needs "
        f"{average}."
    )


def _no_trip(today: AccessToday, diagnosis: Diagnosis) -> str:
    everyone, worst = _everyone_and_worst(today, diagnosis)
    words = today.words(diagnosis)
    longest = f"{today.longest_trip_min} minutes"
    if not (lacking := everyone["people_with_no_trip_at_times"]):
        return f"Every resident can make the trip within {longest}, at any of its hours."
    sentence = (
        f"For {about(lacking)} residents ({small_share(lacking / everyone['people'])}), there are "
        f"times when a trip to their {words.nearest} cannot be made within {longest}."
    )
    if not worst["no_trip_share"]:
        return sentence
    counts = "" if words.within else f", and each counts as {longest}"
    trips = f"{small_share(worst['no_trip_share'])} of the worst-served's trips"
    return f"{sentence} That is so for {trips}{counts}."


def _on_routes(people_by_route: Counter[str]) -> str:
    """The routes that most people's causes name, as the end of a sentence."""
    if not people_by_route:
        return ""
    names = [route for route, _ in people_by_route.most_common(_MOST_ROUTES)]
    routes = f"{'routes' if len(names) > 1 else 'route'} {listed(names, _MOST_ROUTES)}"
    return f", above all on {routes}" if len(people_by_route) > _MOST_ROUTES else f", on {routes}"


def _main_cause(today: AccessToday, diagnosis: Diagnosis) -> str:
    worst = _everyone_and_worst(today, diagnosis)[1]
    cause = max(CAUSES, key=lambda cause: worst[f"{cause}_share"])
    people = diagnosis.worst_served * [reason.cause == cause for reason in diagnosis.reasons]
    by_route = Counter[str]()
    for reason, count in zip(diagnosis.reasons, people, strict=True):
        if reason.route and count and cause != Cause.FAR:
            by_route[reason.route] += count
    largest = int(people.argmax())
    return (
        f"For {share(worst[f'{cause}_share'])} of the worst-served, the main cause is "
        f"{_AS_A_SUBJECT[cause]}{_on_routes(by_route)}. The largest such place is "
        f"{today.places[largest]}. {diagnosis.reasons[largest].why}"
    )


def _hour_of(row: pd.Series) -> str:
    return time_of_day(60 * row["hour"])


def _by_hour(today: AccessToday, diagnosis: Diagnosis) -> str:
    """The worst-served's best and worst hours, of those that count, if they differ much."""
    words = today.words(diagnosis)
    rows = today.rows("hours", diagnosis).query("group == @WORST_SERVED")
    rows = rows[(60 * rows["hour"]).between(diagnosis.hours.start, diagnosis.hours.stop - 60)]
    figures = rows["within_reach" if words.within else "minutes"]
    if not figures.max() > _VARIES * figures.min():
        return ""
    first, second = (rows.loc[n].squeeze() for n in sorted([figures.idxmin(), figures.idxmax()]))
    verb, unit = ("can reach", words.noun) if words.within else ("need", "minutes")
    return (
        f"The worst-served {verb} {figure_of(first, words)} {unit} at {_hour_of(first)}, and "
        f"{figure_of(second, words)} at {_hour_of(second)}."
    )


def _remedy(today: AccessToday, diagnosis: Diagnosis) -> str:
    if (remedy := diagnosis.remedies.for_worst_served) is None:
        return (
            "No way to do much for the worst-served was found by adding trips to one route. A new "
            "route may do more."
        )
    helps = help_in_words(remedy, today.words(diagnosis), " the worst-served")
    return f"{remedy.change} {helps}"


def findings(today: AccessToday) -> dict[str, str]:
    """The three findings that open the report, each under its heading."""
    diagnosis = today.diagnoses[0]
    return {
        "Who is failed": f"{_headline(today, diagnosis)} {_no_trip(today, diagnosis)}",
        "Why": f"{_by_hour(today, diagnosis)} {_main_cause(today, diagnosis)}".strip(),
        "What would help": _remedy(today, diagnosis),
    }


def in_brief(today: AccessToday, diagnosis: Diagnosis) -> str:
    """The findings for a further set of places, in a few sentences."""
    return (
        f"{_headline(today, diagnosis)} {_main_cause(today, diagnosis)} {_remedy(today, diagnosis)}"
    )
