"""Compile the kernels into numba's cache ahead of their first use. `make setup` runs this."""

from samp.network.artificial import generate
from samp.search.problem import Problem

if __name__ == "__main__":
    problem = Problem(network := generate(0))
    problem._access.around(network.fleet, [network.fleet + 1])
    problem.flows(network.fleet)
