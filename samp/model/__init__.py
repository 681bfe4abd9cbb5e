"""A network and a fleet in; access, passenger flows and costs out."""
