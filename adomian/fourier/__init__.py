"""Fourier coefficients and orthogonal expansions."""
