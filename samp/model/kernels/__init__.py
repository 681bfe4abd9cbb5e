"""Numba kernels. Many searches share one sweep over the graph, one search per SIMD lane."""
