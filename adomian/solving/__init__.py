"""Choosing a method for a problem, and carrying it through to an answer."""
