"""The report on today's access: its tables, its words, its maps and its page."""
