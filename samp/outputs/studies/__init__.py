"""Tables and figures of many plans."""
