"""A timetable as riders find it at the stops."""
