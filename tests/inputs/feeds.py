"""Variations on the feed of `tests.town`."""

from tests import town

A = town.ROUTES["A"][0].split()


DAY = range(360, 1200, 10)


def as_frequencies(tables):
    trips = tables["trips"] = tables["trips"].drop_duplicates(["route_id", "direction_id"])
    with_times(tables, lambda times: times[times["trip_id"].isin(trips["trip_id"])])
    headways = [60 * town.ROUTES[route][1] for route in trips["route_id"]]
    tables["frequencies"] = trips[["trip_id"]].assign(
        start_time="6:00:00", end_time="10:00:00", headway_secs=headways
    )


SHAPES = {
    "loop": [("A", 0, [*A, "b1", "a0"], DAY)],
    "one way": [("A", 0, A, DAY)],
    "short turn": [
        ("A", d, s[:: 1 - 2 * d], DAY[k::2]) for d in (0, 1) for k, s in enumerate((A, A[:4]))
    ],
    "branches": [
        ("A", d, s[:: 1 - 2 * d], DAY[k::2])
        for d in (0, 1)
        for k, s in enumerate((A, [*A[:4], "b1", "b2"]))
    ],
    "peaks": [
        ("A", d, A[:: 1 - 2 * d], [*range(360, 540, 5), *range(540, 1200, 15)]) for d in (0, 1)
    ],
}


def essence(path, **service):
    built = town.lines(path, **service)
    kept = (
        built["lines"][["line", "fleet", "circuit_min", "span_min"]],
        built["calls"],
        built["hops"],
    )
    return [table.round(3).to_dict("list") for table in kept]


def with_times(tables, change):
    tables["stop_times"] = change(tables["stop_times"])
