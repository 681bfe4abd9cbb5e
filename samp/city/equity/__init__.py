"""Title VI: who gains and who loses service."""
