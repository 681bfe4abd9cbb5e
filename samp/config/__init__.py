"""Settings: their schema, their presets and how they are loaded. Imports nothing heavy."""
