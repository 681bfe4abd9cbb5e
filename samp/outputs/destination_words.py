"""The words in which a page speaks of one set of places."""

import re
from dataclasses import dataclass

from samp.city.access.destination import Destination, PlaceSet
from samp.timetable.changes.words import capitalised

WAYS = {"round_trip": "there and back", "there": "on the way there", "home": "on the way home"}
_COUNTS = ("two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def group_in_words(group: str) -> str:
    """A group of residents as a sentence names it."""
    return f"the group \u201c{group.replace('_', ' ')}\u201d"


def _singular(noun: str) -> str:
    noun = re.sub(r"(?<=[^aeiou])ies$", "ys", noun)
    return re.sub(r"(?<=ch|sh|ss)es$|(?<!s)s$", "", noun)


@dataclass(frozen=True)
class DestinationWords:
    """The phrases for one set of places, and for those who are worst served with it."""

    destination: Destination
    places: int
    target_group: str | None

    @classmethod
    def of(cls, place_set: PlaceSet, target_group: str | None) -> "DestinationWords":
        """The words for a set. A `target_group` is counted in place of all the residents."""
        return cls(place_set.destination, len(place_set.places), target_group)

    @property
    def noun(self) -> str:
        """The places, in the plural."""
        return self.destination.noun

    @property
    def nearest(self) -> str:
        """Where the reported trips go, after "the" or "their"."""
        if self.destination.within_min:
            return f"nearest tenth of the {self.noun}"
        count = min(self.destination.nearest, self.places)
        if count == 1:
            return (
                f"nearest {'facility' if self.destination.is_facilities else _singular(self.noun)}"
            )
        return f"{dict(enumerate(_COUNTS, 2)).get(count, count)} nearest {self.noun}"

    @property
    def within(self) -> str | None:
        """What is counted, such as "jobs within 45 minutes", if the set is measured so."""
        minutes = self.destination.within_min
        return f"{self.noun} within {minutes:g} minutes" if minutes else None

    @property
    def measure(self) -> str:
        """The heading of the set's own figure."""
        return capitalised(self.within or f"minutes to the {self.nearest}")

    @property
    def worst_served(self) -> str:
        """Who they are, after their number."""
        group = f" in {group_in_words(self.target_group)}" if self.target_group else ""
        return f"worst-served residents{group}"

    @property
    def access(self) -> str:
        """A sentence that says what access is."""
        if self.within:
            return f"Access is the number of {self.within}."
        if self.destination.is_facilities:
            return f"Access is how well people can reach {self.noun}. Nearer ones count for more."
        return f"Access is the greater, the shorter the trip to the {self.nearest} is."
