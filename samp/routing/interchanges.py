"""Where and how fast a rider can change vehicles: the walks, overruled by transfers.txt.

A rule may name a route or a trip. Such a route or trip gets a *node* of its own at the rule's
stop, so that every change is a plain link from one node to another.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from samp.routing.kernels.clocks import NEVER
from samp.routing.kernels.transfer_lists import Links, Transfers, link_lists
from samp.service_day import FORBIDDEN, MINIMUM, TIMED, ServiceDay

_SIDES = ("from", "to")


@dataclass(frozen=True)
class Interchanges:
    """The nodes at which riders change vehicles, and the links between them."""

    nodes: pd.DataFrame  # stop, route, trip (-1: any other); the first are the stops themselves
    of_call: np.ndarray
    links: pd.DataFrame  # tail, head, seconds


def _nodes(day: ServiceDay) -> tuple[pd.DataFrame, np.ndarray]:
    plain = pd.DataFrame({"stop": day.stops.index, "route": -1, "trip": -1})
    named = pd.concat(
        day.rules[[f"{side}_{what}" for what in plain]].set_axis(plain.columns, axis=1)
        for side in _SIDES
    )
    named = named[(named["route"] >= 0) | (named["trip"] >= 0)]
    route_of = np.r_[day.trips["route"], -1]
    named["route"] = np.where(named["trip"] >= 0, route_of[named["trip"]], named["route"])
    nodes = pd.concat([plain, named.drop_duplicates()], ignore_index=True)

    of_call = day.calls["stop"].to_numpy(np.int32, copy=True)
    calls = np.flatnonzero(np.isin(of_call, named["stop"]))
    stop = of_call[calls]
    trip = day.model_trip[np.searchsorted(day.trips["last"], calls)]
    for key in ([stop, route_of[trip], np.full(len(trip), -1)], [stop, route_of[trip], trip]):
        node = pd.MultiIndex.from_frame(nodes).get_indexer(pd.MultiIndex.from_arrays(key))
        of_call[calls[node >= 0]] = node[node >= 0]
    return nodes, of_call


def _ruled(day: ServiceDay, nodes: pd.DataFrame) -> pd.DataFrame:
    """For each pair of nodes that a rule covers, the most specific rule."""
    rules = day.rules.reset_index(names="order")
    for side, end in zip(_SIDES, ("tail", "head"), strict=True):
        rules = rules.merge(nodes.reset_index(names=end), left_on=f"{side}_stop", right_on="stop")
        trip = rules[f"{side}_trip"]
        route = rules[f"{side}_route"]
        fits = np.where(trip >= 0, trip == rules["trip"], (route < 0) | (route == rules["route"]))
        rules = rules[fits].drop(columns=nodes.columns)
    # GTFS ranks one trip above two routes.
    rank = sum(np.where(rules[f"{s}_trip"] >= 0, 3, rules[f"{s}_route"] >= 0) for s in _SIDES)
    ranked = rules.assign(rank=rank).sort_values(["rank", "order"])
    return ranked.drop_duplicates(["tail", "head"], keep="last")


def at_nodes(walks: pd.DataFrame, nodes: pd.DataFrame, end: str) -> pd.DataFrame:
    """Walks that have a stop at one `end`, repeated for each of that stop's nodes."""
    special = nodes["stop"][nodes.index != nodes["stop"]].rename(end).reset_index(name=end)
    copies = walks.merge(special, on=end)
    copies[end] = copies.pop("index")
    return pd.concat([walks, copies], ignore_index=True)


def interchanges(
    day: ServiceDay, walks: pd.DataFrame, far: pd.DataFrame, slack_s: int
) -> Interchanges:
    """Work out a day's interchanges. `far` holds the walk between each rule's stops."""
    nodes, of_call = _nodes(day)
    walks = at_nodes(at_nodes(walks, nodes, "tail"), nodes, "head")
    ruled = _ruled(day, nodes)
    pair = walks["tail"].to_numpy(np.int64) * len(nodes) + walks["head"].to_numpy()
    covered = np.isin(pair, ruled["tail"] * len(nodes) + ruled["head"])
    far = far.set_axis(["from_stop", "to_stop", "walk"], axis=1)
    walk = ruled.merge(far, "left", ["from_stop", "to_stop"])["walk"].to_numpy(float)
    kind = ruled["kind"]
    seconds = np.select([kind == MINIMUM, kind == TIMED], [ruled["seconds"], walk], walk + slack_s)
    links = [
        walks[~covered].assign(seconds=walks["seconds"] + slack_s),
        ruled[["tail", "head"]].assign(seconds=seconds)[kind != FORBIDDEN],
    ]
    every = pd.concat(links).query(f"seconds < {NEVER}").astype(np.int32)
    used = np.bincount(of_call, minlength=len(nodes)) > 0
    return Interchanges(nodes, of_call, every[used[every["tail"]] & used[every["head"]]])


def as_links(table: pd.DataFrame, owners: int) -> Links:
    """A table of `tail`, `head` and `seconds` as links, by tail."""
    order = np.argsort(table["tail"].to_numpy(), kind="stable")
    tail, head, seconds = (table[c].to_numpy(np.int32)[order] for c in ("tail", "head", "seconds"))
    return Links(np.searchsorted(tail, np.arange(owners + 1)), head.astype(np.uint32), seconds)


def transfer_lists(links: Links, node: np.ndarray) -> Transfers:
    """The transfers that a scan looks at. `node` is each call's, trip by trip."""
    following = np.roll(node, -1)  # past a trip's end this is another trip's, and is not used
    of_call, pairs = pd.factorize(node.astype(np.int64) << 32 | following)
    lists = link_lists(links, pairs >> 32, pairs & 0xFFFFFFFF)
    return Transfers(of_call.astype(np.uint32), *lists)
