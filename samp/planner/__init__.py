"""The default planner: a short list of changes to the timetable."""
