"""A day's service as lines and periods, and what a plan makes of them. No search and no files."""
