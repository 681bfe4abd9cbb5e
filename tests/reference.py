"""Plain implementations of the model, to hold the kernels to."""

import itertools

import numpy as np
from scipy.optimize import linprog
from scipy.sparse.csgraph import dijkstra


def travel_times(network, fleet, every_arc, pass_through):
    on_foot = len(network.stops) + len(network.communities) + len(network.facilities)
    minutes = np.full((on_foot + len(network.calls),) * 2, np.inf)
    np.minimum.at(minutes, (network.walks["tail"], network.walks["head"]), network.walks["minutes"])
    headway = np.nan_to_num(network.headways(fleet), nan=np.inf)
    for call in network.calls.itertuples():
        if call.board:
            minutes[call.stop, on_foot + call.Index] = headway[call.line] / call.board
        if call.alight:
            minutes[on_foot + call.Index, call.stop] = headway[call.line] if every_arc else 1e-7
    for hop in network.hops.itertuples():
        minutes[on_foot + hop.tail, on_foot + hop.head] = hop.minutes + (
            headway[hop.line] if every_arc else 0
        )
    if not pass_through:
        minutes[:, network.community_nodes] = minutes[network.facility_nodes] = np.inf
    return dijkstra(minutes, indices=network.community_nodes)[:, network.facility_nodes]


def gravity(minutes, population, capacity, beta):
    crowd = [
        sum(p * t**-beta for p, t in zip(population, column, strict=True)) for column in minutes.T
    ]
    return [
        sum(s * t**-beta / f for s, t, f in zip(capacity, row, crowd, strict=True))
        for row in minutes
    ]


def strategy_lp(network, fleet, hop_minutes=None):
    """The least total time, from Spiess and Florian's LP for each destination."""
    stops = len(network.stops)
    frequency = fleet / network.lines["circuit_min"].to_numpy()
    hop_minutes = network.hops["minutes"] if hop_minutes is None else hop_minutes
    hops = zip(network.hops["tail"], network.hops["head"], hop_minutes, strict=True)
    arcs = [(stops + tail, stops + head, minutes, None) for tail, head, minutes in hops]
    arcs += [(*walk, None) for walk in network.walks.itertuples(False) if max(walk[:2]) < stops]
    for call in network.calls.itertuples():
        arcs.append((call.stop, stops + call.Index, 0, call.board * frequency[call.line]))
        arcs += [(stops + call.Index, call.stop, 0, None)] * call.alight
    balance = np.zeros((stops + len(network.calls), len(arcs) + stops))
    waiting = np.zeros((len(arcs), len(arcs) + stops))
    for arc, (tail, head, _, rate) in enumerate(arcs):
        balance[tail, arc] = 1
        balance[head, arc] = -1
        if rate is not None:  # flow <= frequency * waiting time at the stop
            waiting[arc, arc] = 1
            waiting[arc, len(arcs) + tail] = -rate
    cost = [arc[2] for arc in arcs] + [1] * stops
    total = 0
    for destination, trips in network.od.groupby("destination"):
        supply = np.bincount(trips["origin"], trips["trips"], len(balance))
        supply[destination] -= trips["trips"].sum()
        total += linprog(cost, waiting, np.zeros(len(arcs)), balance, supply, method="highs").fun
    return total


def best_by_enumeration(problem, user_cost=0.01, also=lambda fleet: True):
    lines = problem.network.lines
    today = problem.network.fleet
    sizes = map(range, lines["min_fleet"], lines["max_fleet"] + 1)
    fleets = [np.array(fleet) for fleet in itertools.product(*sizes) if sum(fleet) <= today.sum()]
    for fleet in sorted(fleets, key=problem.objective, reverse=True):
        if also(fleet) and problem.user_cost(fleet) <= (1 + user_cost) * problem.user_cost(today):
            return problem.objective(fleet)
    return None
