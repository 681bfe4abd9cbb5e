"""What a plan's report says of trips that cannot be made, and of the other destinations."""

from typing import Any

from samp.outputs.destination_words import DestinationWords
from samp.outputs.page.wording import amount, number, small_share
from samp.outputs.plan.destinations import EVERYONE, WORST_SERVED
from samp.outputs.plan.outcome import WHEN, Outcome
from samp.results.records import BeforeAfter
from samp.tables import plain_rows

Row = dict[str, Any]


def _row(outcome: Outcome, destination: str, group: str) -> Row:
    assert outcome.destinations is not None
    rows = plain_rows(outcome.destinations)
    return next(row for row in rows if (row["destination"], row["group"]) == (destination, group))


def _pair(row: Row, figure: str) -> BeforeAfter[float]:
    return WHEN.each(lambda when: row[f"{figure}_{when}"])


def no_trip_shares(outcome: Outcome, group: str) -> BeforeAfter[float]:
    """The share of a group's trips to the planned destination that cannot be made."""
    return _pair(_row(outcome, outcome.network.destination.name, group), "no_trip_share")


def no_trip(outcome: Outcome) -> str:
    """Two sentences, if some of the worst-served's trips cannot be made."""
    if not outcome.routed or not any(shares := no_trip_shares(outcome, WORST_SERVED)):
        return ""
    before, after = shares.each(small_share)
    longest = outcome.routed.longest_trip_min
    return (
        f"Today {before} of the worst-served's trips there cannot be made within {longest} "
        "minutes, and count as that long. With the plan, that is so for "
        f"{after if shares.final else 'none'}."
    )


def _figure(row: Row, words: DestinationWords, unit: bool) -> str:
    if words.within:
        before, after = _pair(row, "within_reach").each(amount)
    else:
        before, after = _pair(row, "minutes").each(lambda minutes: number(minutes, 1))
    what = f" {words.within or f'minutes to the {words.nearest}'}" * unit
    return f"{after}{what}, {'as today' if before == after else f'not {before}'}"


def _effect(outcome: Outcome, name: str) -> str:
    words = outcome.words_for[name]
    everyone, worst = (_row(outcome, name, group) for group in (EVERYONE, WORST_SERVED))
    verb, verbs = ("can reach", "can reach") if words.within else ("need", "needs")
    losers = f"{number(everyone['lose'])} people lose" if everyone["lose"] else "Nobody loses"
    return (
        f"The average resident {verbs} {_figure(everyone, words, True)}, and those worst served "
        f"for {words.noun} {verb} {_figure(worst, words, False)}. {losers} over 1% of that access."
    )


def other_destinations(outcome: Outcome) -> str:
    """Two sentences on each set of places that the plan was not made for."""
    others = outcome.network.other_sets if outcome.routed else ()
    return " ".join(_effect(outcome, destination.name) for destination, _ in others)
