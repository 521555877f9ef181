"""Exact tools that know no method."""
