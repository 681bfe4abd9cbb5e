"""Trips that do not run today, for a plan's runs to be copied from."""
