"""Times Edsger and AequilibraE. Runs in an environment of its own, which has no samp."""

import json
import sys
import time

import numpy as np
import pandas as pd
from aequilibrae.paths.public_transport import HyperpathGenerating as Aequilibrae
from edsger.path import HyperpathGenerating as Edsger

edges, od = (pd.read_csv(path) for path in sys.argv[1:3])
minutes = edges["trav_time"].to_numpy()
demand = [
    (trips["origin"].tolist(), int(to), trips["trips"].tolist())
    for to, trips in od.groupby("destination")
]
nodes = np.arange(edges[["tail", "head"]].to_numpy().max() + 1)


def edsger() -> tuple[float, float]:
    peer = Edsger(edges)
    moving = 0.0
    started = time.perf_counter()
    for trips in demand:
        peer.run(*trips)
        moving += peer._edges["volume"].to_numpy() @ minutes
    return time.perf_counter() - started, moving


def aequilibrae() -> tuple[float, float]:
    peer = Aequilibrae(edges, o_vert_ids=nodes, d_vert_ids=nodes, nodes_to_indices=nodes)
    ends = (od[end].to_numpy(np.uint32) for end in ("origin", "destination"))
    started = time.perf_counter()
    peer.assign(*ends, od["trips"].to_numpy(float), threads=int(sys.argv[3]))
    return time.perf_counter() - started, peer._edges["volume"].to_numpy() @ minutes


print(json.dumps({peer.__name__: min(peer(), peer()) for peer in (edsger, aequilibrae)}))
