"""The stages that turn a city's files into its network."""
