"""The one change that would help each community most for its hours."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from samp.compute.rounding import rounded
from samp.compute.threads import Threads
from samp.diagnosis.candidates import Candidate
from samp.diagnosis.prices import HelpPricer, Schedules
from samp.diagnosis.standing import DestinationRouter
from samp.routing.mean_trips import minutes_there
from samp.timetable.changes import Change

_WORTH_A_LOOK = 0.5  # of the largest help that any change gives
_LEAST_HOURS = 1 / 60  # a feed may give a trip no running time
_OF_THE_WORST_SERVED = 0.1  # one route seldom reaches more than some of them
# The work is bounded by counts and not by times, so that no machine differs.
_MOST_RIDES_SCORED = 20_000_000  # in all of a set's full scores


class Remedy(NamedTuple):
    """A change that only adds trips, and how much it helps."""

    change: Change  # with its sentence
    hours: float  # in service, a day
    help: float  # the minutes that it saves, or what it brings within reach
    is_checked: bool  # by a full score; else the help is the search's price


@dataclass(frozen=True)
class Remedies:
    """The best remedy for each community, and for the worst-served together, where there is one."""

    by_community: list[Remedy | None]
    for_worst_served: Remedy | None


def best_for_its_hours(helps: np.ndarray, hours: np.ndarray, least: float) -> int | None:
    """Of the changes that help at least half as much as any does, the best for each hour."""
    helps = rounded(helps)
    if not len(helps) or helps.max() < least or helps.max() <= 0:
        return None
    is_worth_a_look = helps >= max(_WORTH_A_LOOK * helps.max(), least)
    return int(np.argmax(is_worth_a_look * helps / np.maximum(hours, _LEAST_HOURS)))


class RemedyFinder:
    """Prices some candidates for every community, picks the best, and scores those in full."""

    def __init__(
        self, router: DestinationRouter, schedules: Schedules, by_line: list[list[Candidate]]
    ) -> None:
        self._router = router
        self._schedules = schedules
        self._by_line = by_line
        self._candidates = [candidate for of_line in by_line for candidate in of_line]
        self._pricer = HelpPricer(router, schedules, router.mean_trips.minutes)
        self._there = router.there()
        self._today = self._pricer.before

    def _scored(self, numbers: list[int]) -> dict[int, np.ndarray]:
        """By candidate: its help to each community in a full score, for as many as can be had."""
        router = self._router
        each = len(self._there.blocks) * self._pricer.rides
        numbers = numbers[: max(_MOST_RIDES_SCORED // each, 1)]

        def score(number: int) -> np.ndarray:
            schedule = self._schedules.in_full((self._candidates[number].change,))
            minutes = minutes_there(self._there, schedule, router.hours, Threads(1))
            return self._pricer.figure(minutes) - self._today

        return dict(zip(numbers, router.threads.map(score, numbers), strict=True))

    def find(self, worst_served: np.ndarray) -> Remedies:
        """The remedies. Those of the `worst_served` people, by community, are checked first."""
        if not self._candidates:
            return Remedies([None] * len(self._today), None)
        everyone = np.arange(len(self._today))
        batches = np.split(everyone, everyone[self._pricer.at_once :: self._pricer.at_once])
        helps = np.hstack([self._pricer(self._by_line, communities) for communities in batches])
        hours = np.array([candidate.hours for candidate in self._candidates])
        shares = worst_served / worst_served.sum()
        least = [*map(self._pricer.least, self._today)]
        picks = [best_for_its_hours(helps[:, n], hours, least[n]) for n in everyone]
        least_together = _OF_THE_WORST_SERVED * self._pricer.least(self._today @ shares)
        together = best_for_its_hours(helps @ shares, hours, least_together)

        neediest_first = np.lexsort((self._today, worst_served == 0))
        wanted = dict.fromkeys([together, *(picks[n] for n in neediest_first)])
        picked = [number for number in wanted if number is not None]
        scored = self._scored(picked)
        helps[list(scored)] = np.reshape(list(scored.values()), (len(scored), len(everyone)))
        timetable = self._schedules.timetable
        described = {n: timetable.described([self._candidates[n].change])[0] for n in picked}

        def remedy(number: int | None, by_candidate: np.ndarray, least: float) -> Remedy | None:
            """A pick that the full score does not bear out is not offered."""
            if (
                number is None
                or (found := float(rounded(by_candidate[number]))) < least
                or found <= 0
            ):
                return None
            return Remedy(described[number], hours[number], found, number in scored)

        return Remedies(
            [remedy(picks[n], helps[:, n], least[n]) for n in everyone],
            remedy(together, helps @ shares, least_together),
        )
