"""Clinics and other facilities."""
