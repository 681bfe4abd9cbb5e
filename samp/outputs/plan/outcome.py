"""A result on its network: the tables that the files, the maps and the report all draw on."""

from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from samp.city.access.access_objective import AccessObjective
from samp.city.access.destination import NEAREST
from samp.city.access.formula import Formula, groups_in
from samp.city.access.objective import objective_of
from samp.city.access.trip_minutes import JOURNEYS
from samp.city.equity.disparity import people_trips
from samp.city.network import Network
from samp.compute.checkpoint import Step
from samp.config.solving import Journey
from samp.notes import Note, cautions_in
from samp.outputs.destination_words import DestinationWords
from samp.outputs.place_names import known_names
from samp.outputs.plan.destinations import destinations_table
from samp.outputs.plan.equity import gini, palma
from samp.outputs.plan.routed import RoutedFeeds
from samp.outputs.plan.title_vi import title_vi_tables
from samp.results.common import Result
from samp.results.records import BeforeAfter, relative
from samp.results.residents import ResidentTrips, people_who_save

NOTICEABLE = 0.001  # a smaller relative change of access counts as none
WHEN = BeforeAfter("initial", "final")
_CAUSES = 5


class Mapped(NamedTuple):
    """What the maps show of each community."""

    levels: BeforeAfter[np.ndarray]
    change: np.ndarray
    is_worst_served: np.ndarray
    source: str  # of those figures, in words


def indexed(access: BeforeAfter[np.ndarray], population: np.ndarray) -> BeforeAfter[np.ndarray]:
    """Access with today's average resident at 100."""
    mean = np.average(access.initial, weights=population)
    return access.each(lambda values: 100 * values / (abs(mean) or 1))


class Outcome:
    """One scenario's result, with its network and, on a real map, its feeds as routed.

    Each planner has a kind of its own, which supplies the first few methods.
    """

    unit: ClassVar[str]  # of the result's `service_change`

    def __init__(
        self, network: Network, result: Result, scenario: str, routed: RoutedFeeds | None = None
    ) -> None:
        self.network = network
        self.result = result
        self.scenario = scenario
        self.routed = routed
        self.name = network.info.name
        self.population = network.communities["population"].to_numpy()
        self.landmarks = routed.landmarks if routed else None
        self.places = known_names(network.communities, self.landmarks)
        self.riders_are_estimated = bool(network.info.demand_estimated)
        self.words_for = {
            name: DestinationWords.of(place_set, result.settings.model.target_group)
            for name, place_set in network.place_sets.items()
        }
        self.words = self.words_for[network.destination.name]

    @property
    def minutes(self) -> BeforeAfter[np.ndarray]:
        """The minutes by `[community, facility]`, as whatever made the plan has them."""
        raise NotImplementedError

    @property
    def headways(self) -> BeforeAfter[np.ndarray]:
        """Each line's headway in minutes, today and with the plan."""
        raise NotImplementedError

    @property
    def hours_added(self) -> np.ndarray:
        """By line: the hours in service that the plan adds."""
        raise NotImplementedError

    @property
    def service_change(self) -> np.ndarray:
        """By line: how much it gains or loses, in the `unit`."""
        return self.result.service_change

    def change_in_words(self, line: int) -> str:
        """A line's gain or loss, as the label of a bar."""
        return f"{self.service_change[line]:+.1f}"

    def line_effects(self) -> dict[int, np.ndarray]:
        """By changed line: the access that each community would lose, were it as today."""
        raise NotImplementedError

    def objective_on(self, today: np.ndarray) -> AccessObjective:
        """The objective by which the feeds are checked, given today's minutes on them."""
        raise NotImplementedError

    @property
    def journey(self) -> Journey:
        """The journey that the objective is on."""
        return "there"

    @property
    def notes(self) -> list[Note]:
        """The notes of the network and of the result."""
        return [*self.network.info.notes, *self.result.notes]

    @property
    def cautions(self) -> list[str]:
        """The notes that must stand beside the result."""
        return cautions_in(self.notes)

    @cached_property
    def trips(self) -> ResidentTrips | None:
        """The residents' trips on the feeds as they were written."""
        if (routed := self.routed) is None:
            return None
        ways = routed.days.each(lambda day: day.both_ways(routed.hours))
        objectives = {way: self.objective_on(ways.initial.of(way)) for way in JOURNEYS}
        return ResidentTrips(ways, objectives, self.journey, self.network)

    @property
    def gain(self) -> float | None:
        """The gain of the worst-served."""
        return self.result.gain

    @cached_property
    def lines(self) -> pd.DataFrame:
        """Each line's service and riders, today and with the plan."""
        lines = self.network.lines
        ridership = self.result.ridership
        assert ridership is not None
        columns = {
            "name": lines["name"],
            "headway_initial_min": self.headways.initial.round(3),
            "headway_min": self.headways.final.round(3),
            "vehicle_hours_change": self.hours_added.round(2),
            "boardings_initial": ridership.initial.boardings,
            "boardings": ridership.final.boardings,
            "peak_load_initial": ridership.initial.peak_load,
            "peak_load": ridership.final.peak_load,
        }
        digits = {"boardings_initial": 1, "boardings": 1, "peak_load_initial": 4, "peak_load": 4}
        table = lines[["line"]].assign(**columns)
        return table.astype(dict.fromkeys(digits, float)).round(digits)

    @cached_property
    def title_vi(self) -> dict[str, pd.DataFrame]:
        """The Title VI tables, of which there are none without a protected group."""
        settings = self.result.settings
        if not (people := people_trips(self.network, settings)):
            return {}
        nearest = self.trips.nearest if self.trips else self._planned_nearest
        by_day = self.result.route_changes
        return title_vi_tables(
            people, by_day, self.network.communities, nearest.named(), settings.title_vi
        )

    @property
    def _planned_nearest(self) -> BeforeAfter[np.ndarray]:
        return WHEN.each(lambda when: self.communities[f"nearest{NEAREST}_{when}_min"].to_numpy())

    @cached_property
    def communities(self) -> pd.DataFrame:
        """Each community's access and minutes, today and with the plan."""
        places = self.network.communities
        access = self.result.access
        model = self.result.settings.model
        objective = objective_of(self.network, Formula(self.network, model).population, model)
        table = places[["community"]].assign(**access.named(), change=relative(*access))
        table = table.join(places[["name", "population"]])
        for when, minutes, values in zip(WHEN, self.minutes, access, strict=True):
            nearest = np.sort(minutes)[:, :NEAREST]
            nearest[np.isinf(nearest)] = np.nan
            table[f"nearest_{when}_min"] = nearest[:, 0].round(2)
            table[f"nearest{NEAREST}_{when}_min"] = nearest.mean(axis=1).round(2)
            table[f"lowest_{when}"] = table.index.isin(objective.worst(values))
        if trips := self.trips:
            for when, values, nearest in zip(WHEN, trips.access, trips.nearest, strict=True):
                table[f"timetable_{when}"] = values
                table[f"timetable_nearest{NEAREST}_{when}_min"] = nearest.round(2)
            table["timetable_change"] = relative(*trips.access)
            table["timetable_lowest_people"] = trips.worst_served.round(1)
            for when, nearest in trips.nearest_home.named().items():
                table[f"home_nearest{NEAREST}_{when}_min"] = nearest.round(2)
        return table.assign(place=self.places)

    @cached_property
    def mapped(self) -> Mapped:
        """The access that the maps show: the timetable's where there is one, else the model's."""
        if self.trips:
            access = self.trips.access
            worst = self.trips.worst_served > 0
        else:
            access = self.result.access
            worst = self.communities["lowest_initial"].to_numpy()
        source = "on the timetable" if self.trips else "in the model"
        return Mapped(indexed(access, self.population), relative(*access), worst, source)

    @cached_property
    def minutes_saved(self) -> np.ndarray:
        """By community: the minutes saved to its nearest facilities, on the timetable if any."""
        if self.trips:
            return self.trips.saved_min
        before, after = (np.nan_to_num(minutes, nan=1e9) for minutes in self._planned_nearest)
        return before - after

    @property
    def people_better(self) -> float:
        """The residents who save a minute or more."""
        return people_who_save(self.population, self.minutes_saved)

    @property
    def people_worse(self) -> float:
        """The residents who lose a minute or more."""
        return people_who_save(self.population, -self.minutes_saved)

    @cached_property
    def express(self) -> pd.DataFrame:
        """The stops of the express runs that open. `row` is the run's among the lines."""
        network = self.network
        lines = network.lines
        opened = np.flatnonzero(network.is_express & (self.service_change > 0))
        calls = network.calls[network.calls["line"].isin(opened)]
        return pd.DataFrame(
            {
                "line": lines["line"].to_numpy()[calls["line"]],
                "express_of": lines["line"].to_numpy()[lines["parent"].to_numpy()[calls["line"]]],
                "row": calls["line"].to_numpy(),
                "stop": calls["stop"].to_numpy(),
                "stop_name": network.stops["name"].to_numpy()[calls["stop"]],
            }
        )

    @cached_property
    def statistics(self) -> pd.DataFrame:
        """How access is spread over the communities, by `statistic`."""
        measures: dict[str, Any] = {
            "mean": np.mean,
            "std": lambda access: np.std(access, ddof=len(access) > 1),
            "median": np.median,
            "max": np.max,
            "min": np.min,
            "gini": lambda access: gini(access, self.population),
            "palma": lambda access: palma(access, self.population),
        }
        rows = {name: self.result.access.each(measure) for name, measure in measures.items()}
        table = pd.DataFrame(list(rows.values()), pd.Index(rows, name="statistic"), dtype=float)
        return table.assign(change=relative(table["initial"], table["final"]))

    def group_figures(self, people: np.ndarray) -> dict[str, float]:
        """One row of the table of equity, for some `people` by community."""
        table = self.communities
        before, after = self.result.access
        noticed = abs(after - before) > NOTICEABLE * abs(before)

        def mean(column: str) -> float:
            known = table[column].notna().to_numpy() & (people > 0)
            return (
                np.average(table[column][known], weights=people[known]) if known.any() else np.nan
            )

        minutes = [f"nearest{count}_{when}_min" for count in ("", NEAREST) for when in WHEN]
        timed = {}
        if self.trips:
            timed["timetable_change"] = float(relative(*(mean(f"timetable_{w}") for w in WHEN)))
            minutes += [f"timetable_nearest{NEAREST}_{when}_min" for when in WHEN]
        return {
            "people": people.sum(),
            **WHEN.each(mean).named(),
            "change": float(relative(*WHEN.each(mean))),
            "better_off": people_who_save(people, self.minutes_saved),
            "worse_off": people_who_save(people, -self.minutes_saved),
            **{column: round(mean(column), 2) for column in minutes},
            "more_access": people[noticed & (after > before)].sum(),
            "less_access": people[noticed & (after < before)].sum(),
            **timed,
        }

    @property
    def groups(self) -> dict[str, np.ndarray]:
        """Each group's people, by community."""
        return groups_in(self.network.communities)

    @cached_property
    def equity(self) -> pd.DataFrame:
        """Means weighted by people: everyone, today's worst-served, and each group."""
        groups = {"everyone": self.population}
        groups["worst-served"] = self.population * self.communities["lowest_initial"].to_numpy()
        groups |= self.groups
        if self.trips:
            groups["worst-served on the timetable"] = self.trips.worst_served
        return pd.DataFrame(
            {"group": name, **self.group_figures(people)} for name, people in groups.items()
        )

    @cached_property
    def destinations(self) -> pd.DataFrame | None:
        """Access to every set of places by group, today and with the plan, on the timetable."""
        if not (self.routed and self.trips):
            return None
        table = self.routed.destinations.copy()
        is_planned = table["destination"] == self.network.destination.name
        table.loc[is_planned, "worst_served"] = self.trips.worst_served  # those of the headline
        return destinations_table(table, self.population, self.groups)

    @cached_property
    def causes(self) -> pd.DataFrame:
        """For each community, the lines whose undoing alone would alter its access most."""
        by_line = self.line_effects()
        changed = np.array(list(by_line), int)
        effects = np.reshape(list(by_line.values()), (len(changed), len(self.population)))
        today = self.result.access.initial
        effects = (effects / np.where(today != 0, abs(today), abs(effects).max(initial=1e-300))).T
        top = np.argsort(-abs(effects), axis=1, kind="stable")[:, :_CAUSES]
        community = np.repeat(np.arange(len(effects)), top.shape[1])
        table = pd.DataFrame(
            {
                "community": self.network.communities["community"].to_numpy()[community],
                "line": self.network.lines["line"].to_numpy()[changed[top.ravel()]],
                "effect": effects[community, top.ravel()].round(5),
            }
        )
        return table[table["effect"].abs() >= NOTICEABLE]

    @cached_property
    def by_hour(self) -> pd.DataFrame | None:
        """Access and minutes by the hour of leaving, on the timetable."""
        return (
            self.routed.by_hour(self.trips, self.population) if self.routed and self.trips else None
        )

    @property
    def history(self) -> pd.DataFrame:
        """The search's steps."""
        return pd.DataFrame(self.result.history, columns=list(Step.__annotations__))
