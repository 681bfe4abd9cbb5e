"""A plan as numbers: the one source of its tables, figures and page."""
