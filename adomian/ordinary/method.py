"""Linear ordinary equations: two-point, eigenvalue, switched and periodically forced problems."""

from adomian.answer import Answer
from adomian.derivation import Derivation
from adomian.errors import Unsupported
from adomian.ordinary.eigenvalues import solve_eigenvalues, undetermined_parameter
from adomian.ordinary.integrals import with_quadrature
from adomian.ordinary.linear import read_linear
from adomian.ordinary.switches import has_switch, is_periodic
from adomian.ordinary.twopoint import solve_closed
from adomian.problem.model import Problem


def is_preferred(problem: Problem) -> bool:
    """Whether it is linear, and has what a power series from one point serves badly."""
    try:
        linear = read_linear(problem)
    except Unsupported:
        return False
    return len(linear.places) > 1 or has_switch(linear.forcing, linear.x) or is_periodic(linear)


def solve_ordinary(problem: Problem, derivation: Derivation) -> Answer:
    linear = read_linear(problem)
    draft, answer = derivation.draft(), None
    if (parameter := undetermined_parameter(linear)) is not None:
        answer = solve_eigenvalues(linear, parameter, draft)
    elif is_periodic(linear):
        # Fourier's machinery takes a while to load, and most problems do without it.
        from adomian.ordinary.periodic import solve_periodic

        answer = solve_periodic(linear, draft)
    if answer is None:
        draft = derivation.draft()
        answer = with_quadrature(solve_closed(linear, draft), problem.variables)
    derivation.adopt(draft)
    derivation.unknowns = draft.unknowns
    return answer
