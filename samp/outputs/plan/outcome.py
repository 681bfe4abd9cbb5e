"""A plan's record as tables: the one source of the CSVs, the workbook, the maps and the report."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from samp.city.access.access_objective import AccessObjective
from samp.city.access.formula import GROUP_PREFIX, Formula
from samp.city.access.trip_minutes import JOURNEYS, NEAREST
from samp.city.access.worst_served import lowest_share, worst_share
from samp.city.building.express_runs import replayed
from samp.city.network import Network
from samp.city.new_lines import NewLine, with_new_lines
from samp.config.solving import Model, Settings
from samp.frequency.problem.problem import FleetProblem
from samp.notes import cautions_in
from samp.outputs.place_names import known_names
from samp.outputs.plan.equity import gini, palma, spread_of_change
from samp.outputs.plan.periods_table import periods_table
from samp.outputs.plan.record import NOTICED_ACCESS, Record, drawings_of, relative
from samp.outputs.plan.timetable_check import TimetableCheck
from samp.outputs.plan.title_vi import title_vi_tables
from samp.routing.door_to_door import open_hours
from samp.routing.routed_day import RoutedDay

NOTICEABLE_MIN = 1  # a smaller change of the mean trip leaves nobody better or worse off
NOTICEABLE = 0.001  # a smaller relative change of access counts as none
ON_THE_TIMETABLE = "worst-served on the timetable"
_CAUSES = 5
_CHANGE_COLUMNS = ["kind", "route", "description", "hours", "gain"]
_STOP_COLUMNS = ["stop_id", "name", "boardings", "departures_initial", "departures_final"]
_STOP_COLUMNS += ["longest_wait_initial_min", "longest_wait_final_min"]
_STOP_COLUMNS += ["longer_wait_from", "longer_wait_initial_min", "longer_wait_final_min"]
_STOP_COLUMNS += ["trips_ending_initial", "trips_ending_final", "routes", "day"]
_STOP_COLUMNS += ["boardings_are_estimated", "feed", "lat", "lon"]
WHEN = ("initial", "final")


class Mapped(NamedTuple):
    levels: dict[str, np.ndarray]
    change: np.ndarray
    worst: np.ndarray
    source: str


class Routed(NamedTuple):
    """Today's feeds and the plan's, once it has been exported."""

    today: RoutedDay
    plan: RoutedDay
    routes: pd.DataFrame
    dates: pd.DataFrame | None
    landmarks: pd.DataFrame


def indexed(access: dict[str, np.ndarray], population: np.ndarray) -> dict[str, np.ndarray]:
    """Access with today's average resident at 100."""
    mean = np.average(access["initial"], weights=population)
    return {when: 100 * values / (abs(mean) or 1) for when, values in access.items()}


class Outcome:
    def __init__(
        self,
        network: Network,
        record: Record,
        scenario: str,
        routed: Routed | None = None,
    ) -> None:
        self.routed = routed
        self.drawings = drawings_of(record)
        network = replayed(network, record["express_stops"])
        network = with_new_lines(network, map(NewLine.model_validate, record.get("new_lines", ())))
        self.network = network
        self.record = record
        self.scenario = scenario
        self.name = network.info.name
        self.fleet = dict(zip(WHEN, (network.fleet, np.array(record["fleet"])), strict=True))
        self.access = {when: np.array(record["access"][when]) for when in WHEN}
        self.trips: dict[str, Any] | None = record.get("trips")  # of a plan on the timetable
        self.population = network.communities["population"].to_numpy()
        self.landmarks = routed.landmarks if routed else None
        self.places = known_names(network.communities, self.landmarks)
        self.estimated = bool(network.info.demand_estimated)

    @cached_property
    def problem(self) -> FleetProblem:
        return FleetProblem(self.network, Settings(**self.record["settings"]), threads=1)

    @cached_property
    def check(self) -> TimetableCheck | None:
        if self.routed is None:
            return None
        model = Model(**self.record["settings"]["model"])
        hours = open_hours(self.network.facilities, self.network.info.window)
        formula = Formula(self.network, model)
        today = self.routed.today.both_ways(hours)
        objectives = {
            journey: AccessObjective.of(self.network, model, today.of(journey))
            if self.trips
            else AccessObjective(
                formula, today.of(journey), lowest_share(formula.population, worst_share(model))
            )
            for journey in JOURNEYS
        }
        return TimetableCheck(
            self.routed.today,
            self.routed.plan,
            hours,
            objectives,
            model.journey if self.trips else "there",
        )

    def _by_line(self, what: str, when: str) -> np.ndarray:
        values = self.record["flows"][when][what]
        return np.full(len(self.network.lines), np.nan) if values is None else np.array(values)

    @cached_property
    def fleets(self) -> pd.DataFrame:
        lines = self.network.lines
        (before, after) = self.fleet.values()
        hours = (after - before) * lines["span_min"] / 60
        running = after
        if self.trips:
            hours = pd.Series(self.trips["hours_change"])
            running = np.array(self.trips["fleet"])
        return pd.DataFrame(
            {
                "line": lines["line"],
                "initial": before,
                "fleet": after,
                "change": after - before,
                "name": lines["name"],
                "headway_initial_min": self.network.headways(before).round(3),
                "headway_min": self.network.headways(running).round(3),
                "vehicle_hours_change": hours.round(2),
                "boardings_initial": self._by_line("boardings", "initial").round(1),
                "boardings": self._by_line("boardings", "final").round(1),
                "peak_load_initial": self._by_line("peak_load", "initial").round(4),
                "peak_load": self._by_line("peak_load", "final").round(4),
            }
        )

    def minutes(self, when: str) -> np.ndarray:
        """`[community, facility]`, as whatever made the plan has them."""
        if self.trips and self.check:
            return self.check.minutes[when]
        return self.problem.access.travel.times(self.fleet[when])

    @cached_property
    def direction(self) -> np.ndarray:
        """By line: how much it gains or loses, in vehicles or, on the timetable, in hours."""
        return self.fleets["vehicle_hours_change" if self.trips else "change"].to_numpy()

    @cached_property
    def periods(self) -> pd.DataFrame:
        assert self.trips is not None
        days = {day: pd.DataFrame(own["periods"]) for day, own in self.trips["days"].items()}
        return periods_table(days, self.network)

    @cached_property
    def title_vi(self) -> dict[str, pd.DataFrame]:
        """No tables, unless the communities have a protected group."""
        if not (by_day := self.record.get("title_vi")) or not (people := self.problem.people):
            return {}
        modelled = {
            when: self.communities[f"nearest{NEAREST}_{when}_min"].to_numpy() for when in WHEN
        }
        nearest = self.check.nearest if self.check else modelled
        settings = self.problem.settings.title_vi
        return title_vi_tables(people, by_day, self.network.communities, nearest, settings)

    @cached_property
    def communities(self) -> pd.DataFrame:
        places = self.network.communities
        table = places[["community"]].assign(**self.access, change=relative(*self.access.values()))
        table = table.join(places[["name", "population"]])
        for when in WHEN:
            minutes = np.sort(self.minutes(when))[:, :NEAREST]
            minutes[np.isinf(minutes)] = np.nan
            table[f"nearest_{when}_min"] = minutes[:, 0].round(2)
            table[f"nearest{NEAREST}_{when}_min"] = minutes.mean(axis=1).round(2)
            table[f"lowest_{when}"] = table.index.isin(
                self.problem.scorer.objective.worst(self.access[when])
            )
        if check := self.check:
            for when in WHEN:
                table[f"timetable_{when}"] = check.access[when]
                table[f"timetable_nearest{NEAREST}_{when}_min"] = check.nearest[when].round(2)
            table["timetable_change"] = relative(*check.access.values())
            table["timetable_lowest_people"] = check.worst_served.round(1)
            for when in WHEN:
                table[f"home_nearest{NEAREST}_{when}_min"] = check.nearest_home[when].round(2)
        return table.assign(place=self.places)

    @cached_property
    def mapped(self) -> Mapped:
        """What the maps show: the timetable's access where there is one, else the model's."""
        if self.check:
            access = self.check.access
            worst = self.check.worst_served > 0
        else:
            access = self.access
            worst = self.communities["lowest_initial"].to_numpy()
        source = "on the timetable" if self.check else "in the model"
        return Mapped(indexed(access, self.population), relative(*access.values()), worst, source)

    @cached_property
    def minutes_saved(self) -> np.ndarray:
        """By community, on the mean trip to its nearest facilities: on the timetable, if any."""
        if self.check:
            return self.check.nearest["initial"] - self.check.nearest["final"]
        before, after = (self.communities[f"nearest{NEAREST}_{w}_min"].fillna(1e9) for w in WHEN)
        return (before - after).to_numpy()

    @cached_property
    def express(self) -> pd.DataFrame:
        """The stops of the express runs that open."""
        network = self.network
        lines = self.network.lines
        opened = np.flatnonzero(network.is_express & (self.direction > 0))
        calls = network.calls[network.calls["line"].isin(opened)]
        return pd.DataFrame(
            {
                "line": lines["line"].to_numpy()[calls["line"]],
                "express_of": lines["line"].to_numpy()[lines["parent"].to_numpy()[calls["line"]]],
                "fleet": self.fleet["final"][calls["line"]],
                "stop": calls["stop"].to_numpy(),
                "stop_name": network.stops["name"].to_numpy()[calls["stop"]],
            }
        )

    @cached_property
    def statistics(self) -> pd.DataFrame:
        measures: dict[str, Any] = {
            "mean": np.mean,
            "std": lambda access: np.std(access, ddof=len(access) > 1),
            "median": np.median,
            "max": np.max,
            "min": np.min,
            "gini": lambda access: gini(access, self.population),
            "palma": lambda access: palma(access, self.population),
        }
        values = {
            when: [measure(self.access[when]) for measure in measures.values()] for when in WHEN
        }
        table = pd.DataFrame({"statistic": list(measures), **values}).astype(
            dict.fromkeys(WHEN, float)
        )
        return table.assign(change=relative(table["initial"], table["final"]))

    def _of_people(self, people: np.ndarray) -> dict[str, float]:
        table = self.communities
        gain = np.subtract(*reversed(self.access.values()))
        noticed = abs(gain) > NOTICEABLE * abs(self.access["initial"])

        def mean(column: str) -> float:
            known = table[column].notna().to_numpy() & (people > 0)
            return (
                np.average(table[column][known], weights=people[known]) if known.any() else np.nan
            )

        minutes = [f"nearest{count}_{when}_min" for count in ("", NEAREST) for when in WHEN]
        timed = {}
        if self.check:
            timed["timetable_change"] = float(relative(*(mean(f"timetable_{w}") for w in WHEN)))
            minutes += [f"timetable_nearest{NEAREST}_{when}_min" for when in WHEN]
        if self.check and self.trips:
            moved = np.nan_to_num(table["change"], nan=np.inf)  # from no access at all
            timed["gain"] = people[moved > NOTICED_ACCESS].sum()
            timed["lose"] = people[moved < -NOTICED_ACCESS].sum()
            timed["slowed"] = people[self.check.saved_each_way.round(6) <= -NOTICEABLE_MIN].sum()
        saved = self.minutes_saved.round(6)
        return {
            "people": people.sum(),
            **{when: mean(when) for when in WHEN},
            "change": float(relative(*map(mean, WHEN))),
            "better_off": people[saved >= NOTICEABLE_MIN].sum(),
            "worse_off": people[saved <= -NOTICEABLE_MIN].sum(),
            **{column: round(mean(column), 2) for column in minutes},
            "more_access": people[noticed & (gain > 0)].sum(),
            "less_access": people[noticed & (gain < 0)].sum(),
            **timed,
        }

    @property
    def _groups(self) -> dict[str, np.ndarray]:
        """Each group's people, by community."""
        columns = self.network.communities.filter(regex=f"^{GROUP_PREFIX}")
        return {name.removeprefix(GROUP_PREFIX): columns[name].to_numpy() for name in columns}

    def _group_figures(self) -> dict[str, dict[str, float | None]]:
        rows = self.equity.set_index("group").loc[list(self._groups)]
        figures = rows[["people", "gain", "lose", "change"]]
        return figures.astype(object).where(figures.notna(), None).to_dict("index")

    @cached_property
    def equity(self) -> pd.DataFrame:
        """Means weighted by people: everyone, today's worst-served, and each group."""
        groups = {"everyone": self.population}
        groups["worst-served"] = self.population * self.communities["lowest_initial"].to_numpy()
        groups |= self._groups
        if self.check:
            groups[ON_THE_TIMETABLE] = self.check.worst_served
        return pd.DataFrame(
            {"group": name, **self._of_people(people)} for name, people in groups.items()
        )

    @cached_property
    def causes(self) -> pd.DataFrame:
        """For each community, the changes whose undoing alone would alter its access most."""
        before, after = self.fleet.values()
        if self.trips:
            changed = np.array([*map(int, self.trips["causes"])], int)
            effects = np.reshape(
                [*self.trips["causes"].values()], (len(changed), len(self.population))
            )
        else:
            changed = np.flatnonzero(before != after)
            undone = [np.where(np.arange(len(after)) == line, before, after) for line in changed]
            effects = self.problem.access(after) - self.problem.access.around(after, undone)
        scale = np.where(
            self.access["initial"] != 0,
            abs(self.access["initial"]),
            abs(effects).max(initial=1e-300),
        )
        effects = (effects / scale).T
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

    def _of_days(self, part: str) -> list[dict[str, Any]]:
        assert self.trips is not None
        return [row for day in self.trips["days"].values() for row in day.get(part, ())]

    @property
    def is_draft(self) -> bool:
        """Somebody else's timetable, and not a list of changes to today's."""
        return "draft" in (self.trips or {})

    @property
    def cards(self) -> list[dict[str, Any]]:
        """By row of the table `changes`."""
        return self._of_days("cards")

    @property
    def change_records(self) -> list[dict[str, Any]]:
        return self._of_days("changes")

    @property
    def new_stops(self) -> pd.DataFrame:
        rows = [
            stop.model_dump() | {"route": own.route}
            for own in self.drawings
            for stop in own.new_stops
        ]
        columns = ["stop_id", "name", "lat", "lon"]
        stops = pd.DataFrame(rows, columns=[*columns, "route", "stands"])
        by_stop = stops.groupby(columns, sort=False)
        return by_stop.agg({"route": " ".join, "stands": "any"}).reset_index()

    @property
    def stop_rows(self) -> list[dict[str, Any]]:
        """Every stop that is served, on each day."""
        assert self.trips is not None
        days = self.trips["days"].items()
        return [stop | {"day": name} for name, day in days for stop in day.get("stops", ())]

    def _changed_stops(self) -> pd.DataFrame:
        rows = [stop | {"routes": " ".join(stop["routes"])} for stop in self.stop_rows]
        return pd.DataFrame([stop for stop in rows if stop["changes"]], columns=_STOP_COLUMNS)

    def _plan_tables(self) -> dict[str, pd.DataFrame]:
        assert self.trips is not None
        who_pays = [
            {"day": name} | row
            for name, day in self.trips["days"].items()
            for row in day.get("who_pays", ())
        ]
        return {
            "periods": self.periods,
            **({"new_stops": self.new_stops} if self.drawings else {}),
            "changes": pd.DataFrame(
                self._of_days("earnings") or None,
                columns=None if self._of_days("earnings") else _CHANGE_COLUMNS,
            ),
            "stops": self._changed_stops(),
            "anchors": pd.DataFrame(
                self._of_days("anchors"), columns=["stop_id", "name", "kind", "place", "feed"]
            ).drop_duplicates(ignore_index=True),
            "who_pays": pd.DataFrame(
                who_pays, columns=["day", "by", "id", "name", "riders_slowed", "riders_sped"]
            ),
        }

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        steps = ["iteration", "phase", "seconds", "objective", "best"]
        hours = {"hours": self.check.by_hour(self.population)} if self.check else {}
        return {
            "fleets": self.fleets,
            "access": self.communities,
            "express": self.express,
            "statistics": self.statistics,
            "equity": self.equity,
            "causes": self.causes,
            "limits": pd.DataFrame(self.record["limits"], columns=["limit", "status", "detail"]),
            "history": pd.DataFrame(self.record["history"], columns=steps),
            **hours,
            **self.title_vi,
            **({"routes": self.routed.routes} if self.routed else {}),
            **(self._plan_tables() if self.trips else {}),
        }

    @cached_property
    def summary(self) -> dict[str, Any]:
        record = self.record
        change = self.communities["change"].to_numpy()
        everyone = self.equity.iloc[0]
        figures = {
            f"access_{row['statistic']}_{key}": None if np.isnan(row[key]) else row[key]
            for row in self.statistics.to_dict("records")
            for key in (*WHEN, "change")
        }
        figures |= {f"people_{name}": everyone[f"{name}_off"] for name in ("better", "worse")}
        if self.check:
            figures = self.check.figures(self.population) | figures
        if self.trips and self.check:  # the files as written have the last word
            figures |= self.check.objective | {"gain": self.check.gains[self.check.journey]}
            figures |= {"people_slowed": everyone["slowed"], "groups": self._group_figures()}
            figures["days"] = {
                day: {"dates": own["dates"], **own["figures"]}
                for day, own in self.trips["days"].items()
            }
        return {
            "name": self.name,
            "scenario": self.scenario,
            "labels": record["labels"],
            "cautions": cautions_in([*self.network.info.notes, *record["notes"]]),
            **record["summary"],
            "user_cost_estimated": self.estimated,
            **figures,
            **spread_of_change(self.access["initial"], change),
            "assignment": {
                when: {k: v for k, v in flows.items() if k not in ("boardings", "peak_load")}
                for when, flows in record["flows"].items()
            },
            **{key: record[key] for key in ("limits", "notes", "settings", "versions")},
        }
