"""Access: from travel times to a score for each community, and to the objective."""
