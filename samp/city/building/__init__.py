"""The steps that make a network from a city's tables."""
