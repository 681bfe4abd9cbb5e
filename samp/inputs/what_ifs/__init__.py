"""Plans of the user's own."""
