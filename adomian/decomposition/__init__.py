"""Adomian's method: the split, inverse operators, polynomials, the recursion and noise terms."""
