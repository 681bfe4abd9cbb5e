"""A plan as GTFS."""
