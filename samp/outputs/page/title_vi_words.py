"""The report's section on Title VI: its rules, its findings, and what follows from them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from samp.config.solving import TitleVi
from samp.outputs.destination_words import group_in_words
from samp.outputs.page.wording import change, days_in_words, figure, listed, share
from samp.outputs.plan.title_vi import CAVEAT
from samp.tables import plain_rows
from samp.timetable.changes.words import capitalised

Row = dict[str, Any]
_MEASURES = ("hours", "miles", "stops", "span", "frequency")
_WHAT_FOLLOWS = (
    "Where a change is past a threshold, the agency must weigh alternatives that would harm that "
    "group less, and ways to lessen the harm, before it adopts the change (FTA Circular 4702.1B, "
    "chapter IV). With limits.disparity, samp looks for a plan that is within the thresholds as a "
    "whole."
)


class Verdict(NamedTuple):
    """How some changes stand against one group's threshold."""

    test: str
    is_past: bool
    figures: str


class RouteFinding(NamedTuple):
    """A change to one route's day that is major, or past a threshold."""

    route: str
    day: str
    major_by: list[str]  # the tests that it meets, with its figures
    verdicts: list[Verdict]

    @property
    def is_past(self) -> bool:
        """Whether it is past any threshold."""
        return any(verdict.is_past for verdict in self.verdicts)


@dataclass(frozen=True)
class TitleViSection:
    """All that the report says of Title VI."""

    caveat: str
    rule: str
    verdicts: list[Verdict]  # of the whole plan
    on_routes: str
    routes: list[RouteFinding]
    what_follows: str  # blank if nothing is past a threshold
    groups_by_day: list[Row]


def _baseline(settings: TitleVi) -> str:
    if settings.is_of_riders:
        return "the riders"
    is_everyone = settings.baseline == "all_residents"
    return "all residents" if is_everyone else "the people in the service area"


def _rule(settings: TitleVi) -> str:
    return (
        f"A people-trip is one resident with one trip that stops within {settings.reach:,.0f} m of "
        "home. A change is past a group's threshold if the group's share of the people-trips lost "
        f"exceeds its share of {_baseline(settings)} by more than the threshold, or if its share "
        "of those gained falls short by more than that."
    )


def _shares(lost: float | None, gained: float | None) -> str:
    """Of those kinds of people-trip that there are."""
    kinds = {"lost": lost, "gained": gained}
    parts = [
        f"{share(part, 1)} of those {kind}" for kind, part in kinds.items() if part is not None
    ]
    return " and ".join(parts).replace("those", "the people-trips", 1)


def _of_the_plan(group: Row, days: list[Row], settings: TitleVi) -> Verdict:
    name = group_in_words(group["group"])
    words = (
        f"{capitalised(name)} is {share(group['share'], 1)} of {_baseline(settings)}, and "
        f"its threshold is {figure(100 * group['threshold'])} points."
    )
    if shares := _shares(group["share_lost"], group["share_gained"]):
        words += f" It has {shares}."
    of_group = [day for day in days if day["group"] == group["group"]]
    for day in of_group if len(of_group) > 1 else ():
        if day["past_threshold"]:
            words += f" On {days_in_words(day['day'])} alone, it is past the threshold."
    return Verdict(group["test"], bool(group["past_threshold"]), words)


def _of_a_route(route: Row, groups: list[Row]) -> RouteFinding:
    major_by = [
        f"{name} {change(route[f'{name}_change'], 0)}"
        for name in _MEASURES
        if route[f"major_by_{name}"]
    ]
    major_by += [test for test in ("removal", "opening") if route[f"major_by_{test}"]]
    verdicts = []
    for group in groups:
        name = group["group"]
        shares = _shares(route[f"{name}_share_lost"], route[f"{name}_share_gained"])
        figures = (
            f"{shares}, against {share(group['share'], 1)}" if shares else "nobody's trips change"
        )
        verdicts.append(Verdict(group["test"], route[f"{name}_past_threshold"], figures))
    return RouteFinding(route["route"], route["day"], major_by, verdicts)


def _on_routes(routes: list[RouteFinding], settings: TitleVi) -> str:
    shares = {"hours": settings.major_change} | settings.major.model_dump(exclude={"removal"})
    tests = [f"{share(least)} of its {name}" for name, least in shares.items() if least is not None]
    rule = f"A change to a route is major from {', '.join(tests)}"
    rule += ", or if the route opens or closes." if settings.major.removal else "."
    major = sum(bool(route.major_by) for route in routes)
    words = f"{rule} That holds for {major} of the {len(routes)} changes to a route's day."
    if past := list(dict.fromkeys(route.route for route in routes if route.is_past)):
        which = f"routes {listed(past, 20)} are" if past[1:] else f"route {past[0]} is"
        words += f" Taken alone, {which} past a threshold."
    return words


def title_vi_section(
    tables: Mapping[str, pd.DataFrame], settings: TitleVi
) -> TitleViSection | None:
    """The section, from the tables of a Title VI analysis, if there are any."""
    if not tables:
        return None
    groups = [group for group in plain_rows(tables["title_vi"]) if group["test"]]
    days = plain_rows(tables["title_vi_days"])
    routes = [_of_a_route(route, groups) for route in plain_rows(tables["title_vi_routes"])]
    is_any_past = any(row["past_threshold"] for row in [*groups, *days])
    is_any_past = is_any_past or any(route.is_past for route in routes)
    return TitleViSection(
        caveat=CAVEAT,
        rule=_rule(settings),
        verdicts=[_of_the_plan(group, days, settings) for group in groups],
        on_routes=_on_routes(routes, settings),
        routes=[route for route in routes if route.major_by or route.is_past],
        what_follows=_WHAT_FOLLOWS * is_any_past,
        groups_by_day=days,
    )
