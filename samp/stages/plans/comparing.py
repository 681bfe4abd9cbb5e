"""The stage that scores somebody else's timetable against today's."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from samp.city.network import Network
from samp.comparison.draft_trial import DraftTrial
from samp.comparison.pairing import Pairing
from samp.config.schema import DraftFeeds
from samp.config.sources import Source
from samp.errors import SampError, some
from samp.files import checksum
from samp.geodesy import nearest
from samp.inputs.gtfs.dates import Period, as_dates, dates_like, periods_of
from samp.inputs.gtfs.day import read_day
from samp.inputs.gtfs.feed import Feed, open_feeds
from samp.inputs.gtfs.service_tables import routing_dates
from samp.notes import Notes
from samp.planner.problem import DayProblem
from samp.planner.running import SearchResult
from samp.planner.zones import trips_with_no_stop
from samp.results.drafted_day import drafted_day, route_changes
from samp.results.planned_days import ScoredDay, timetable_result
from samp.results.timetable import Draft, TimetableResult
from samp.service_day import ServiceDay
from samp.stages.plans.given_plans import WEEKDAY, WEEKEND
from samp.stages.plans.problem_builder import ProblemBuilder

Dates = Sequence[datetime.date | None]
_SAME_CITY_M = 5000


@dataclass(frozen=True)
class Timetables:
    """Some feeds, and the typical weekday of each."""

    feeds: list[Feed]
    weekday: Dates

    def dates(self, day: str) -> Dates:
        """Each feed's date for a type of day. A day of the weekend may have no service at all."""
        if day == WEEKDAY:
            return self.weekday
        near = list(filter(None, self.weekday))
        return dates_like([feed.calendar for feed in self.feeds], near, day, may_be_idle=True)

    def on(self, day: str) -> ServiceDay:
        """The timetable on one type of day."""
        return read_day(self.feeds, self.dates(day))


def _today(builder: ProblemBuilder) -> Timetables:
    dates = as_dates(builder.dates)
    return Timetables(open_feeds(builder.settings.city.gtfs, Notes(quiet=True)), dates)


def _draft(builder: ProblemBuilder, given: DraftFeeds, notes: Notes) -> Timetables:
    """Its day is the one given. Else it is in the period that follows today's feed, if the draft
    holds both; or today's own date, if it runs as usual then; or a typical one."""
    today = _today(builder)
    feeds = open_feeds(given.gtfs, notes, today.feeds[0].zone)
    service = builder.settings.city.service.model_copy(update={"date": given.date, "trips": "date"})
    try:
        dates = routing_dates(feeds, service, Notes(quiet=True))
    except SampError as error:
        raise SampError(str(error).replace("service.date", "the draft's date")) from None
    if not given.date and _is_of_the_same_period(feeds, dates, builder):
        dates = [datetime.date.fromisoformat(str(builder.dates[0]))] * len(feeds)
    if len(set(dates)) == 1 and (date := dates[0]):
        periods = periods_of([feed.calendar for feed in feeds], date)
        if not given.date and all(today.weekday):
            today_ends = max(calendar.last for calendar in [feed.calendar for feed in today.feeds])
            later = (p.typical for p in periods if date <= today_ends < p.first)
            dates = [date := next(later, date)] * len(feeds)
        _note_periods(periods, date, notes)
    days = some(dict.fromkeys(f"{date:%A} {date}" for date in dates if date))
    notes.assume("the draft's date", f"the draft is taken on {days}.")
    return Timetables(feeds, dates)


def _note_periods(periods: list[Period], date: datetime.date, notes: Notes) -> None:
    if len(periods) < 2:
        return
    listed = some((f"{p.first} to {p.last} ({p.trips:,} trips a day)" for p in periods), 8)
    within = (f", in the period from {p.first}" for p in periods if p.first <= date <= p.last)
    notes.caution(
        "the draft's date",
        f"The draft holds {len(periods)} periods: {listed}. It was scored on {date}"
        f"{next(within, '')}. To score another period, give one of its dates.",
    )


def _is_of_the_same_period(feeds: list[Feed], typical: Dates, builder: ProblemBuilder) -> bool:
    """Whether the draft has service on today's date: much as on its typical day, unless the user
    chose that date."""
    if len(set(builder.dates)) > 1 or not builder.dates[0]:
        return False
    date = datetime.date.fromisoformat(builder.dates[0])
    calendars = [feed.calendar for feed in feeds]
    then = sum(calendar.departures(date) for calendar in calendars)
    usual = sum(
        calendar.departures(day) for calendar, day in zip(calendars, typical, strict=True) if day
    )
    is_export = all(feed.is_scenario for feed in feeds)
    return then > 0 and (then == usual or is_export or bool(builder.settings.city.service.date))


def _require_the_same_city(draft: ServiceDay, network: Network, sources: list[Source]) -> None:
    stops = draft.stops[draft.served]
    if stops.empty or nearest(network.stops, stops["lon"], stops["lat"])[0].min() > _SAME_CITY_M:
        raise SampError(
            f"{some(source.path for source in sources)}: no trip of the draft comes near today's "
            "stops. Give a feed of the same city, or another date."
        )


def _paired_problem(
    builder: ProblemBuilder, name: str, today: ServiceDay, draft: ServiceDay, notes: Notes
) -> tuple[DayProblem, Pairing]:
    pairing = Pairing(builder.network_on(name, today, notes), today, draft)
    day = pairing.in_today_s_pools(pairing.both.today)
    walks = builder.built_city.walks_for(day)
    return builder.on(day, walks, network=pairing.network, name=name), pairing


def draft_trial(builder: ProblemBuilder, given: DraftFeeds) -> tuple[DayProblem, DraftTrial]:
    """A draft's weekday, as a trial."""
    quiet = Notes(quiet=True)
    draft = _draft(builder, given, quiet).on(WEEKDAY)
    problem, pairing = _paired_problem(builder, WEEKDAY, builder.built_city.weekday, draft, quiet)
    return problem, DraftTrial(problem, pairing)


def _stranded(builder: ProblemBuilder, pairing: Pairing) -> int:
    """The riders' trips that have a stop in reach today, and none in the draft."""
    both = pairing.both
    drafted, today = (both.points[day.served] for day in (both.draft, both.today))
    speed = builder.settings.city.walking.speed
    return round(trips_with_no_stop(pairing.network, drafted, today, speed))


def draft_result(builder: ProblemBuilder, given: DraftFeeds, notes: Notes) -> TimetableResult:
    """Score a draft on each type of day that is planned."""
    today = _today(builder)
    draft = _draft(builder, given, notes)
    days: dict[str, ScoredDay] = {}
    pairings = {}
    for name in dict.fromkeys([WEEKDAY, *builder.settings.city.service.days]):
        drafted = draft.on(name)
        if name == WEEKDAY:
            _require_the_same_city(drafted, builder.network, given.gtfs)
        before = builder.built_city.weekday if name == WEEKDAY else today.on(name)
        problem, pairings[name] = _paired_problem(builder, name, before, drafted, notes)
        dates = [str(date) if date else None for date in draft.dates(name)]
        trial = DraftTrial(problem, pairings[name])
        days[name] = drafted_day(problem, trial, name, dates, _stranded(builder, pairings[name]))
    weekday = days[WEEKDAY].problem
    result = timetable_result(days, SearchResult((), weekday.rules), notes)
    # Title VI covers every type of day that changes, whether or not it is routed.
    by_day = dict(result.route_changes)
    if weekday.people and all(today.weekday):
        for name in (day for day in WEEKEND if day not in days):
            if pairs := [*Pairing(builder.network, today.on(name), draft.on(name)).differences()]:
                by_day[name] = route_changes(pairs, weekday.people)
    return result.but(
        method="draft",
        eased=[],
        route_changes=by_day,
        new_lines=list(pairings[WEEKDAY].new_lines),
        draft=Draft(
            gtfs=given.gtfs,
            checksums=[checksum(Path(source.path)) for source in given.gtfs],
            route_ids=pairings[WEEKDAY].route_ids,
        ),
    )
