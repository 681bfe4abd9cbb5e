"""One line's day: its patterns, its gaps, and the trips that are special."""
