"""The searches over fleets, and what runs them."""
