"""From a few places to a path that a bus can drive, with its stops and its times."""
