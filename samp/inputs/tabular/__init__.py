"""Tables and their cells, however they were saved."""
