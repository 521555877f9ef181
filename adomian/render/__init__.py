"""A derivation into each output. Nothing else formats, and nothing here computes."""
