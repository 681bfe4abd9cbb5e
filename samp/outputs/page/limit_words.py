"""What a board would call each limit."""

from collections.abc import Mapping

from samp.city.findings import LOSES_MOST, Finding

_LIMITS = {
    "budget": "spending",
    "grant_only_adds": "what a grant may take away",
    "user_cost": "riders' total travel time",
    "riders_slowed": "the riders' trips that get slower",
    "blocks": "how often buses leave the garage",
    "anchors": "turning trips short of important places",
    "turning_places": "where a bus may turn",
    "whole_service": "holes and bunching in new service",
    "buses": "the number of buses",
    "vehicle_hours": "paid hours",
    "operator_cost": "operating cost",
    "moved": "the buses moved between routes",
    "routes_changed": "the number of routes that change",
    "trips_changed": "the trips that are removed or moved",
    "new_routes": "new routes",
    "line_change": "how much one route may change",
    "line_change_buses": "how much one route may change",
    "lines": "a route's own size",
    "longest_headway_min": "the longest wait between buses",
    "shortest_headway_min": "the shortest gap between buses",
    "first_and_last": "first and last trips",
    "period_loss": "the trips that a stop may lose at one time of day",
    "frequent_min": "stops that are frequent today",
    "clock_face": "regular departure times",
    "pulses": "timed connections",
    "retiming_min": "how far departures may move",
    "protected": "school runs, booked trips and coaches",
    "locked": "routes that are locked",
    "express": "express runs",
    "flexible_modes": "the modes that may change",
    "full_trips": "full buses",
    "crowding": "crowding",
    "either_way_loss": "what the worst-served may lose, there or home",
    "community_loss": "what any one neighbourhood may lose",
    "disparity": "the Title VI thresholds",
    "service": "places that lose all service",
}


def subject_of(setting: str) -> str:
    """What the limit that a setting names is on, such as "paid hours"."""
    return _LIMITS.get(setting.rpartition(".")[2], setting)


def limit_in_words(setting: str) -> str:
    """What a board would call the limit that a setting names."""
    return f"the limit on {subject_of(setting)}"


def with_known_place(found: Finding, places: Mapping[str, str]) -> Finding:
    """A finding that calls a community as the maps do. The `places` are by its own name."""
    name, words, rest = found["detail"].partition(LOSES_MOST)
    day, colon, rest_of_name = name.partition(": ")
    place = places.get(name) or day + colon + places.get(rest_of_name, rest_of_name)
    return {**found, "detail": place + words + rest} if words else found
