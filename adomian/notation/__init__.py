"""Text, plain or LaTeX, into problems. User text is never evaluated."""
