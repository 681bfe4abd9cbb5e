"""A timetable and streets into door-to-door minutes. It knows nothing of plans or files."""
