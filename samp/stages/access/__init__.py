"""Today's access and its causes, with no search and no riders."""
