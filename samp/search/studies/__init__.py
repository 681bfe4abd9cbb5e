"""Series of searches."""
