"""Today's access to every set of places, as the tables that the files and the page draw on."""

from functools import cached_property

import numpy as np
import pandas as pd
import yaml

from samp.city.access.formula import groups_in
from samp.city.access.worst_served import worst_served
from samp.compute.rounding import rounded
from samp.diagnosis.causes import Cause
from samp.diagnosis.remedies import Remedy
from samp.diagnosis.today import Diagnosis
from samp.diagnosis.trip_parts import PARTS
from samp.outputs.destination_words import DestinationWords
from samp.outputs.page.wording import amount, number
from samp.outputs.place_names import known_names
from samp.outputs.plan.destinations import EVERYONE, WORST_SERVED
from samp.timetable.plan_forms.records import records_of

_LOW_ACCESS = 1 / 3  # of the residents
_MEASURES = ["minutes", "within_reach"]
_FIGURES = [*_MEASURES, "no_trip_share", "trip_min", *PARTS, "hours_without_service"]
_REMEDY = ["remedy", "remedy_saves_min", "remedy_within_reach", "remedy_hours"]
_REMEDY += ["remedy_is_checked", "remedy_change"]
_DIGITS = 4


def _means(figures: pd.DataFrame, people: np.ndarray) -> dict[str, float]:
    """Each column's mean for some people, over the communities that have such a figure."""
    counted = figures.notna().T @ people
    return (figures.fillna(0).T @ people / counted.where(counted > 0)).to_dict()


def help_in_words(remedy: Remedy, words: DestinationWords, whom: str = "") -> str:
    """What a remedy gives and costs, in a sentence. `whom` says who gains, as in " them"."""
    about = "" if remedy.is_checked else "an estimated "
    gives = f"saves{whom} {about}{number(remedy.help, 1)} minutes"
    if words.within:
        gives = f"brings{whom} {about}{amount(remedy.help)} more {words.within}"
    it = "On average, it" if whom else "It"
    return f"{it} {gives}, for {number(remedy.hours, 1)} more hours in service a day."


def _remedy_columns(remedy: Remedy | None, words: DestinationWords) -> dict[str, object]:
    if remedy is None:
        least = f"bring 1% more {words.within}" if words.within else "save a minute"
        return {"remedy": f"No way to {least} was found by adding trips to one route."}
    record = records_of([remedy.change.but(description="")])[0]
    return {
        "remedy": f"{remedy.change} {help_in_words(remedy, words)}",
        "remedy_within_reach" if words.within else "remedy_saves_min": remedy.help,
        "remedy_hours": remedy.hours,
        "remedy_is_checked": remedy.is_checked,
        "remedy_change": yaml.safe_dump(
            record, default_flow_style=True, sort_keys=False, allow_unicode=True, width=1000
        ).strip(),
    }


class AccessToday:
    """A city's diagnoses, of which the first is that of the set that the config plans for."""

    def __init__(
        self,
        diagnoses: list[Diagnosis],
        landmarks: pd.DataFrame,
        target_group: str | None,
        longest_trip_min: int,
    ) -> None:
        self.diagnoses = diagnoses
        self.network = diagnoses[0].network
        self.landmarks = landmarks
        self.longest_trip_min = longest_trip_min
        self.population = self.network.communities["population"].to_numpy()
        self.places = known_names(self.network.communities, landmarks)
        self.groups = groups_in(self.network.communities)
        self._target_group = target_group

    def words(self, diagnosis: Diagnosis) -> DestinationWords:
        """The words for one set of places."""
        return DestinationWords.of(diagnosis.network.planned_set, self._target_group)

    def _people(self, diagnosis: Diagnosis) -> list[tuple[str, np.ndarray]]:
        """Everyone, a set's worst-served, and each group, by community."""
        return [
            (EVERYONE, self.population),
            (WORST_SERVED, diagnosis.worst_served),
            *self.groups.items(),
        ]

    def communities(self, diagnosis: Diagnosis) -> pd.DataFrame:
        """One set's rows of `access.csv`."""
        communities = self.network.communities
        words = self.words(diagnosis)
        remedies = (_remedy_columns(remedy, words) for remedy in diagnosis.remedies.by_community)
        parts = [
            communities[["community"]].assign(destination=words.destination.name),
            communities[["name"]].assign(place=self.places, population=self.population),
            diagnosis.figures[_FIGURES].assign(worst_served_people=diagnosis.worst_served),
            pd.DataFrame(diagnosis.reasons).astype(str),
            pd.DataFrame(remedies, columns=_REMEDY).astype({"remedy_is_checked": "boolean"}),
        ]
        return pd.concat(parts, axis=1)

    def by_group(self, diagnosis: Diagnosis) -> pd.DataFrame:
        """One set's rows of `groups.csv`."""
        causes = np.array([reason.cause for reason in diagnosis.reasons])
        figures = diagnosis.figures[_FIGURES].assign(
            **{f"{cause}_share": 1.0 * (causes == cause) for cause in Cause}
        )
        lacks_a_trip = figures["no_trip_share"].to_numpy() > 0
        return pd.DataFrame(
            {
                "group": group,
                "destination": diagnosis.network.destination.name,
                "people": people.sum(),
                **_means(figures, people),
                "people_with_no_trip_at_times": people[lacks_a_trip].sum(),
            }
            for group, people in self._people(diagnosis)
        )

    def by_hour(self, diagnosis: Diagnosis) -> pd.DataFrame:
        """One set's rows of `hours.csv`."""
        name = diagnosis.network.destination.name
        rows = (
            {
                "group": group,
                "destination": name,
                "hour": hour,
                **_means(figures[_MEASURES], people),
            }
            for group, people in self._people(diagnosis)
            for hour, figures in diagnosis.by_hour.items()
        )
        return pd.DataFrame(rows, columns=["group", "destination", "hour", *_MEASURES])

    def priorities(self, diagnosis: Diagnosis) -> pd.DataFrame:
        """One set's rows of `priorities.csv`: where need is high and access is low.

        Need is high where a group has at least its share of the city's residents. With no
        groups, all residents count. The places with most such people come first.
        """
        access = diagnosis.figures["access"].to_numpy()
        is_low = worst_served(access, self.population, _LOW_ACCESS) > 0
        table = self.communities(diagnosis)
        table = table[["destination", "community", "place", *_MEASURES, "cause", "why", "remedy"]]
        parts = []
        for group, people in (self.groups or {EVERYONE: self.population}).items():
            share = people / np.maximum(self.population, 1e-9)
            city_share = people.sum() / self.population.sum()
            is_high = (rounded(share) >= rounded(city_share)) & (people > 0)
            rows = pd.DataFrame({"group": group, "people": people, "share": share}).join(table)
            listed = rows[is_low & is_high]
            parts.append(listed.sort_values("people", ascending=False, kind="stable"))
        return pd.concat(parts)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables of all the sets, by the names of their files."""
        makers = {
            "access": self.communities,
            "groups": self.by_group,
            "hours": self.by_hour,
            "priorities": self.priorities,
        }
        return {
            name: pd.concat(map(make, self.diagnoses), ignore_index=True).round(_DIGITS)
            for name, make in makers.items()
        }

    def rows(self, table: str, diagnosis: Diagnosis) -> pd.DataFrame:
        """One set's rows of one of the `tables`."""
        rows = self.tables[table]
        name = diagnosis.network.destination.name
        return rows[rows["destination"] == name].reset_index(drop=True)
