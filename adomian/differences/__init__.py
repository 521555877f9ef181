"""Finite-difference schemes: their analysis, and the comparison on a grid."""
