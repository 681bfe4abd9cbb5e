"""The numba code for gaps and blocks."""
