"""The search on the timetable: which trips run, period by period."""
