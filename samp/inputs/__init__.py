"""Files in, clean tables out. Private."""
