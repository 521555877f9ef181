"""Work on the decomposition: components, polynomials, general terms and their sums."""
