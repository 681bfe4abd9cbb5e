"""What a draft's edited facilities do for the residents, against today's.

It is told in minutes. Access would credit a facility for its capacity alone, even if it stood where
it shortens nobody's trip.
"""

import numpy as np

from samp.city.access.trip_minutes import to_nearest
from samp.editor.scoring import Scored
from samp.outputs.destination_words import DestinationWords
from samp.outputs.page.headline import loss_in_words, minutes_against_today
from samp.outputs.page.wording import about, number
from samp.planner.problem import DayProblem
from samp.results.records import BeforeAfter
from samp.results.residents import people_who_save


class FacilityEffect:
    """The residents' minutes with a draft's facilities, beside those of today."""

    def __init__(self, home: DayProblem, scored: Scored) -> None:
        edited = scored.problem
        destination = home.network.destination
        # As many on both sides, or else one more facility would lengthen the mean trip.
        count = min(destination.nearest, *(len(p.network.facilities) for p in (home, edited)))
        self.words = DestinationWords(destination, count, home.settings.model.target_group)
        self._scored = scored
        self._population = home.network.communities["population"].to_numpy()
        self.worst_served = home.objectives["there"].worst_served
        today = to_nearest(home.today.minutes.there, count)
        self.minutes = BeforeAfter(today, to_nearest(scored.trial.minutes.there, count))
        self._alone = BeforeAfter(today, to_nearest(edited.today.minutes.there, count))

    def _of_worst_served(self, minutes: BeforeAfter[np.ndarray]) -> BeforeAfter[float]:
        return minutes.each(lambda values: float(np.average(values, weights=self.worst_served)))

    @property
    def headline(self) -> str:
        """What today's worst-served get from the facilities and the buses together."""
        words = self.words
        who = f"today's {about(self.worst_served.sum())} {words.worst_served}"
        minutes = minutes_against_today(self._of_worst_served(self.minutes))
        sentences = [f"With the edited facilities, {who} reach their {words.nearest} in {minutes}"]
        if slower := people_who_save(self._population, self.minutes.final - self.minutes.initial):
            sentences.append(f"{about(slower)} residents need at least a minute longer.")
        trips = self._scored.trips
        sentences.append(loss_in_words(trips.figures, trips.gains.gain, words))
        return " ".join(filter(None, sentences))

    @property
    def alone(self) -> str:
        """What the facilities do on today's buses."""
        saved = self._alone.initial - self._alone.final
        sooner, later = (people_who_save(self._population, sign * saved) for sign in (1, -1))
        effect = "change nobody's trip by as much as a minute"
        if sooner or later:
            before, after = self._of_worst_served(self._alone)
            effect = (
                f"take the worst-served's trip from {before:.1f} to {after:.1f} min. In all, "
                f"{number(sooner)} residents save a minute or more, and {number(later)} lose one"
            )
        rest = "The figures under the map are what moving buses adds."
        return f"The edited facilities alone {effect}. {rest}"
