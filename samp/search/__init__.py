"""A `Problem` in, a `Result` out. Private but for what `samp` itself exports."""
