"""How well each community is served, why, and what would help it most."""
