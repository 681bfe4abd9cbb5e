"""When OpenStreetMap's tags close a way, a node or a turn to a bus.

Rules are read from the most general to the most specific, and a later one overrules an earlier:
by kind of vehicle, then by direction, then by condition. That is the order of the wiki's page
"Conditional restrictions".
"""

import datetime
from collections.abc import Callable, Iterable, Iterator

from samp.config.network_settings import Bus
from samp.inputs.streets.conditions import AT_ALL_TIMES, Conditions, When
from samp.inputs.streets.extract import Tags, values_of
from samp.inputs.streets.footways import ALLOWED
from samp.inputs.streets.sizes import size_of
from samp.week import ALWAYS, NEVER, Times

_TRAFFIC = ("vehicle", "motor_vehicle")
_BUSES = ("psv", "bus")
_VARIANTS = ("", *(f":{mode}" for mode in (*_TRAFFIC, *_BUSES)))
_GENERAL_ACCESS = ("access", *_TRAFFIC)
_BUS_ACCESS = ("access:psv", "psv", "access:bus", "bus")
_THROUGH = ALLOWED - {"destination"}  # a bus route is through traffic, unless it is named
_TWO_WAY = {"no", "0", "false", "alternating", "opposite", "opposite_lane"}
_AGAINST = {"-1", "reverse"}
_UNPAVED = {"unpaved", "gravel", "fine_gravel", "dirt", "earth", "ground", "grass", "sand", "mud"}
_TOO_ROUGH = {"very_bad", "horrible", "very_horrible", "impassable"}
_PASSABLE = {"toll_booth", "cattle_grid", "border_control", "entrance", "bus_trap", "kerb", "no"}
_PASSABLE |= {"sump_buster"}
_MIRRORS_M = 0.4  # a carriageway must be this much wider than the bus
_UNLADEN = 0.7  # of the laden weight
SIZE_KEYS = ("maxheight", "maxwidth", "maxlength")
WEIGHT_KEYS = ("maxweight", "maxweightrating", "maxaxleload", "maxunladenweight")


class BusRules:
    """Reads a way's or a node's tags for one bus.

    `direction` is `forward` or `backward` along a way, or blank for a node.
    """

    def __init__(self, bus: Bus, date: datetime.date) -> None:
        self._conditions = Conditions(bus, date)
        sizes = bus.height, bus.width, bus.length
        weights = bus.weight, bus.weight, bus.axle_load, _UNLADEN * bus.weight
        self._needs = dict(zip(SIZE_KEYS + WEIGHT_KEYS, sizes + weights, strict=True))

    def _values(
        self, tags: Tags, keys: Iterable[str], direction: str
    ) -> Iterator[tuple[str, When]]:
        for key in keys:
            for name in (key, f"{key}:{direction}"):
                if name in tags:
                    yield tags[name].strip().lower(), AT_ALL_TIMES
                if conditional := tags.get(f"{name}:conditional"):
                    yield from self._conditions.values(conditional)

    def _closed(
        self,
        values: Iterable[tuple[str, When]],
        closes: Callable[[str], bool],
        closed: Times = NEVER,
    ) -> Times:
        for value, when in values:
            closed = closed | when.possibly if closes(value) else closed & ~when.surely
        return closed

    def _barred(
        self, tags: Tags, direction: str, general: Times | None, at_first: Times = NEVER
    ) -> Times:
        """By the tags of access, starting from `at_first`. A `general` closure, if there is one,
        stands in for the tags that are for everyone, so that only those for buses can lift it."""
        if general is None:
            values = self._values(tags, _GENERAL_ACCESS, direction)
            general = self._closed(values, lambda v: not _THROUGH & _each(v), at_first)
        values = self._values(tags, _BUS_ACCESS, direction)
        return self._closed(values, lambda value: not ALLOWED & _each(value), general)

    def _too_small(self, tags: Tags, direction: str) -> Times:
        """Only a limit's own variant for buses lifts it, and nothing lifts a physical one."""
        closed = NEVER
        if not any(key.startswith("max") or key == "width" for key in tags):
            return closed
        for key, need in self._needs.items():

            def closes(value: str, key: str = key, need: float = need) -> bool:
                return size_of(value, key in WEIGHT_KEYS) < need

            legal = (key + variant for variant in (":lanes", *_VARIANTS))
            closed |= self._closed(self._values(tags, legal, direction), closes)
            closed |= self._closed(self._values(tags, [f"{key}:physical"], direction), closes)
        is_narrow = size_of(tags.get("width", ""), False) < self._needs["maxwidth"] + _MIRRORS_M
        return ALWAYS if is_narrow else closed

    def _wrong_way(self, tags: Tags, direction: str) -> Times:
        def closes(value: str) -> bool:
            if value in _TWO_WAY:
                return False
            return value == "reversible" or (value in _AGAINST) == (direction == "forward")

        lanes = [tags.get(f"busway{side}", "") for side in ("", ":left", ":right", ":both")]
        lanes_for_buses = (tags.get(f"lanes:{mode}:{direction}", "0") for mode in _BUSES)
        has_lane = any(lane.startswith("opposite") for lane in lanes) or set(lanes_for_buses) != {
            "0"
        }
        if has_lane or any(tags.get(f"{mode}:{direction}") in ALLOWED for mode in _BUSES):
            return NEVER
        is_one_way = tags.get("junction") in ("roundabout", "circular")
        is_one_way |= tags.get("highway") in ("motorway", "motorway_link")
        implied = ALWAYS if is_one_way and direction == "backward" else NEVER
        values = self._values(tags, (f"oneway{variant}" for variant in _VARIANTS), "")
        return self._closed(values, closes, implied)

    def way_closed(self, tags: Tags, direction: str) -> Times:
        """When the bus may not drive along a way."""
        is_rough = tags.get("surface") in _UNPAVED or tags.get("smoothness") in _TOO_ROUGH
        general = ALWAYS if is_rough or tags.get("narrow") == "yes" else None
        if tags.get("highway") == "busway":
            general = NEVER
        barred = self._barred(tags, direction, general)
        return barred | self._too_small(tags, direction) | self._wrong_way(tags, direction)

    def is_signed_for_buses(self, tags: Tags, direction: str) -> bool:
        """Whether a way's access tags let buses in at some time."""
        return self._barred(tags, direction, ALWAYS) != ALWAYS

    def node_closed(self, tags: Tags) -> Times:
        """When the bus may not pass a node, such as a gate."""
        closed = self._too_small(tags, "")
        if (barrier := tags.get("barrier")) is None:
            return closed
        has_height = "maxheight" in tags or "maxheight:physical" in tags
        if barrier == "height_restrictor" and not has_height:
            return ALWAYS
        is_open = barrier in _PASSABLE or barrier == "height_restrictor"
        general = ALWAYS if tags.get("locked") == "yes" else None
        return closed | self._barred(tags, "", general, NEVER if is_open else ALWAYS)

    def turn_rules(self, tags: Tags) -> dict[str, Times]:
        """A relation's rules for a bus, such as `no_left_turn`, each with when it holds."""
        is_for_buses = tags.get("type", "").removeprefix("restriction") in _VARIANTS
        if not is_for_buses or {*_BUSES, *_TRAFFIC} & set(values_of(tags, "except")):
            return {}
        values = list(self._values(tags, (f"restriction{variant}" for variant in _VARIANTS), ""))
        hours = self._conditions.when(_hours_of_old_tags(tags)).possibly
        return {
            rule: self._closed(values, rule.__eq__) & hours
            for rule, _ in values
            # A bus that may not turn on red waits for green.
            if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red")
        }


def _each(value: str) -> set[str]:
    return {part.strip() for part in value.split(";")}


def _hours_of_old_tags(tags: Tags) -> str:
    """`day_on`, `hour_on` and their ends, which `restriction:conditional` has replaced."""
    days, hours = (
        "-".join(tags[key][:size].title() for key in keys if key in tags)
        for keys, size in ((("day_on", "day_off"), 2), (("hour_on", "hour_off"), 99))
    )
    return f"{days} {hours}".strip() or "24/7"
