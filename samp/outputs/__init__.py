"""A plan in; tables, figures, pages and feeds out. Private."""
