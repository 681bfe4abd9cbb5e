"""Measurements behind docs/performance.md and docs/paper.md. Run them with `make bench`."""
