"""Kernels, threads, solvers and checkpoints: how the work is done, whatever it is about."""
