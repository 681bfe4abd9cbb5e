"""The router's numba code."""
