"""What a planner hands to the outputs: a typed result, with each figure worked out once."""
