"""GTFS feeds in, one `Timetable` out."""
