"""Somebody else's timetable beside today's, with nothing assumed to be in common."""
