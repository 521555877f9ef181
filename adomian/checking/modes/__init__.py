"""Work on Fourier and eigenfunction series: coefficients, eigenvalues and whole series."""
