"""The numba code of the frequency model."""
