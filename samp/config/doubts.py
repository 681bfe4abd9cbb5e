"""Settings that can be read, and so must run, but that seldom mean what was typed."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from samp.config.solving import Settings

_GROWTH = "It is a share by which {} may grow"
# By key: the least bare number that is more likely a percentage or an amount, and what the key is.
_SHARES = {
    "limits.user_cost": (1, _GROWTH.format("riders' total time") + ", not minutes."),
    "limits.vehicle_hours": (1, _GROWTH.format("today's hours") + ", not a number of hours."),
    "limits.operator_cost": (1, _GROWTH.format("today's cost") + ", not an amount of money."),
    "limits.blocks": (1, _GROWTH.format("today's blocks") + ", not a number of blocks."),
    "limits.line_change": (2, "It is a share of a line's fleet. For buses, set line_change_buses."),
    "limits.crowding": (3, "It is a share of a vehicle's capacity, not a number of riders."),
    "limits.riders_slowed": (1, "It is a share of riders' trips, not a number of them."),
    "limits.community_loss": (1, "It is a share of a community's access."),
    "limits.either_way_loss": (1, "It is a share of the worst-served's access."),
    "limits.least_gain": (1, "It is a share of the worst-served's access."),
    "title_vi.major_change": (2, "It is a share of a route's hours."),
    "title_vi.disparate_impact": (1, "It is a difference between two shares."),
    "title_vi.disproportionate_burden": (1, "It is a difference between two shares."),
    **{
        f"title_vi.major.{measure}": (2, f"It is a share of a route's {measure}.")
        for measure in ("miles", "stops", "span", "frequency")
    },
}


class Doubt(NamedTuple):
    """A setting that was probably mistyped, and what to say of it."""

    key: str
    text: str


def _bare_number(given: Mapping[str, Any], key: str) -> float | None:
    """None for a value that is not given, or is written with a per cent sign."""
    value: Any = given
    for part in key.split("."):
        value = value.get(part) if isinstance(value, Mapping) else None
    try:
        return float(value)
    except (TypeError, ValueError):
        return None


def doubts(given: Mapping[str, Any], settings: Settings) -> Iterator[Doubt]:
    """The doubtful settings of a config, from how it was typed (`given`) and how it was read."""
    for key, (least, meaning) in _SHARES.items():
        if (number := _bare_number(given, key)) is not None and least <= number < float("inf"):
            meant = f"If you mean {number:g} per cent, write {number:g}%."
            if number > 100:
                meant = "Divide your figure by today's, and write that with a % sign, such as 5%."
            yield Doubt(
                key, f"The setting {key}: {number:g} is read as {number:,.0%}. {meaning} {meant}"
            )
    if settings.title_vi.baseline == "riders" and not settings.title_vi.riders.by_route:
        yield Doubt(
            "title_vi.baseline",
            "Title VI is tested on residents, not on riders. A route's riders can be compared with "
            "all riders only if title_vi.riders.by_route gives each route's shares. So the "
            "residents near each route are compared with the residents of the service area.",
        )
