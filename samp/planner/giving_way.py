"""The default limits that give way, with a note, to what the user has asked for."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from samp.notes import Notes
from samp.planner.problem import LimitSet
from samp.planner.trial import Trial

# They keep a plan short, familiar and gentle, and give way in this order. The last do not give way
# to a start: its changes are undone first.
_GROUPS = (
    ("routes_changed", "trips_changed", "blocks"),
    ("either_way_loss", "full_trips", "riders_slowed", "community_loss"),
    ("period_loss", "frequent_min", "pulses", "clock_face", "whole_service"),
    ("longest_headway_min", "anchors", "turning_places"),
)


def default_groups(rules: LimitSet) -> list[list[str]]:
    """The default limits that may give way, in groups. A group may be empty."""
    return [[name for name in group if name not in rules.baseline.stated] for group in _GROUPS]


def turned_off(rules: LimitSet, names: Iterable[str]) -> dict[str, object]:
    """The settings under which these limits do not hold."""
    settings: dict[str, object] = {}
    for name in names:
        if name == "anchors":  # it lists more of them
            settings["not_anchors"] = ["all"]
        else:
            settings[name] = False if isinstance(getattr(rules.settings, name), bool) else None
    return settings


def _without(rules: LimitSet, defaults: dict[str, object], why: str, notes: Notes) -> LimitSet:
    if not defaults:
        return rules
    names = ", ".join(f"limits.{name}" for name in defaults)
    notes.warn(names, f"the default gives way, since {why}. To hold it, set it yourself.")
    return rules.but(**defaults)


def _past(rules: LimitSet, names: Iterable[str], trial: Trial) -> dict[str, object]:
    broken = rules.broken_by(trial)
    return turned_off(rules, (name for name in names if f"limits.{name}" in broken))


def for_a_start(rules: LimitSet, start: Trial, notes: Notes) -> LimitSet:
    """The rules, without the defaults that a plan to start from is past."""
    defaults = _past(rules, chain(*default_groups(rules)[:-1]), start)
    if not rules.protected.allows(start) and "protected" not in rules.baseline.stated:
        lines = rules.baseline.network.lines["line"][np.flatnonzero(rules.protected.excess(start))]
        defaults["unprotected"] = [*rules.settings.unprotected, *lines]
    return _without(rules, defaults, "the plan to start from is past it", notes)


def for_a_plan(
    rules: LimitSet, dropped: list[str], plan: Trial, unmet: str, notes: Notes
) -> LimitSet:
    """The rules, without those of the `dropped` defaults that the plan has had to break."""
    return _without(rules, _past(rules, dropped, plan), f"no plan within it meets {unmet}", notes)
