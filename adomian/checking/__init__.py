"""Verdicts and hints on a user's own work."""
