"""Numbers and findings in plain words."""

import math
from collections.abc import Sequence
from typing import Any

from samp.errors import some
from samp.results.common import Result
from samp.results.fleet import FleetResult
from samp.results.records import relative

NONE = "\u2013"


def _missing(value: Any) -> bool:
    return value is None or math.isnan(value)


def number(value: Any, digits: int = 0) -> str:
    """A number with commas and a true minus sign, or a dash if it is missing."""
    return NONE if _missing(value) else f"{value:,.{digits}f}".replace("-", "\u2212")


def how_many(count: float | None) -> str:
    """A count, or "none"."""
    return number(count) if count else "none"


def about(value: float) -> str:
    """A number to two significant figures."""
    return number(float(f"{value:.2g}"))


def amount(value: Any) -> str:
    """A count such as that of jobs within reach, to three significant figures or one decimal."""
    if _missing(value):
        return NONE
    return number(float(f"{value:.3g}"), int(0 < abs(value) < 10))


def small_share(value: float) -> str:
    """A share as a whole percentage, which never reads as none if there is any."""
    return "under 1%" if 0 < value < 0.01 else share(value)


def money(value: Any, currency: str, digits: int | None = None) -> str:
    """An amount in a currency: to three significant figures, or to so many `digits`."""
    if _missing(value):
        return NONE
    figures = number(abs(value if digits is not None else float(f"{value:.3g}")), digits or 0)
    return "\u2212" * (value < 0) + currency + " " * currency[-1:].isalpha() + figures


def between(low: str, high: str) -> str:
    """The two ends of a range, or the one figure if they read alike."""
    return low if low == high else f"{low} to {high}"


def days_in_words(day: str) -> str:
    """The plural of a type of day, such as "Saturdays"."""
    return "weekdays" if day == "weekday" else f"{day.title()}s"


def signed(value: Any, digits: int = 0) -> str:
    """A number with its sign, plus or minus."""
    if _missing(value):
        return NONE
    return "+" * bool(round(value, digits) > 0) + number(round(value, digits) + 0.0, digits)


def share(value: Any, digits: int = 0) -> str:
    """A share as a percentage."""
    return NONE if _missing(value) else f"{number(100 * value, digits)}%"


def change(value: Any, digits: int = 1) -> str:
    """A relative change as a signed percentage."""
    return NONE if _missing(value) else f"{signed(100 * value, digits)}%"


def figure(value: Any) -> str:
    """A number of any size, to about four figures."""
    return NONE if _missing(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def moves(value: float | None, digits: int = 1) -> str:
    """A relative change as a verb, such as "rises by 2.0%"."""
    if value is None or math.isnan(value):
        return "rises from zero"
    size = round(100 * value, digits)
    return (
        f"{'rises' if size > 0 else 'falls'} by {abs(size):.{digits}f}%"
        if size
        else "stays the same"
    )


def count_of(count: int, one: str, many: str) -> str:
    """A count with its noun, singular or plural."""
    return f"{count:,} {one if count == 1 else many}"


def listed(names: Sequence[str], most: int) -> str:
    """Some names as "1, 2 and 3", or the first of many and how many more there are."""
    if len(names) > most:
        return some(names, most)
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def in_brief(result: Result) -> str:
    """A result in a few lines, for the screen and the log."""
    gain = "from zero" if result.gain is None else f"{result.gain:+.2%}"
    if isinstance(result, FleetResult) and result.gain_bound is not None:
        gain += f"; upper bound {result.gain_bound:+.1%}"
    lines = [
        f"Objective {result.objective.initial:.6g} -> {result.objective.final:.6g} ({gain}); "
        f"user cost {result.user_cost_change:+.3%}; {result.what_changes}; "
        f"vehicle hours {relative(*result.vehicle_hours):+.2%}."
    ]
    lines += [
        f"  {found['status']}: {found['limit']}: {found['detail']}"
        for found in result.limits
        if found["status"] != "met"
    ]
    return "\n".join(lines + [f"  note: {label}" for label in result.labels])
