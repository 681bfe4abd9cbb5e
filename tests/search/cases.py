"""What the tests of the searches share."""

from tests.networks import random_network

METHODS = ["tabu", "guided"]


def search(method, **more):
    return {"method": method, "tabu": {"iterations": 40}, "guided": {"restarts": 2}, **more}


def medium(seed):
    return random_network(seed, 50, 16, 25, 5, most=12, trips=2)
