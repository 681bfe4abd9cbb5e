"""Clean tables in, a `Network` out. Private but for what `samp` itself exports."""
