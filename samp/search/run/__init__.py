"""A search from start to finish: its state, phases, checkpoints and result."""
