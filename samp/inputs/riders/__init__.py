"""Counts of riders, and trips between places."""
