"""What is asked: unknowns, equations, conditions, domains, assumptions and claims."""
