import pytest
import sympy as sp

from adomian.notation.reader import read_problem
from adomian.verification import verify

ROD = read_problem(["u_t = x^2 t u_xx", "u(x,0) = x^2", "u(0,t) = 0", "u(1,t) = e^(t^2)"])
x, t = ROD.variables
RIGHT = x**2 * sp.exp(t**2)


def failing(problem, candidate):
    checks = verify(problem, {problem.unknowns[0].name: candidate}).checks
    return [k for k, check in enumerate(checks) if check.zero.verdict == "no"]


def test_the_solution_is_proved():
    assert verify(ROD, {"u": RIGHT}).status == "proved"


@pytest.mark.parametrize(
    ("candidate", "statements"),
    [
        (x**2 * sp.exp(-(t**2)), [0, 3]),
        (RIGHT * (1 + sp.Rational(1, 10**30)), [1, 3]),
        (RIGHT + t**40 * x * (1 - x) / sp.Integer(10) ** 80, [0]),
        (RIGHT + sp.exp(-300), [1, 2, 3]),
    ],
)
def test_near_misses_fail_where_they_should(candidate, statements):
    assert failing(ROD, candidate) == statements


def test_a_missed_boundary_value_is_named_with_its_size():
    problem = read_problem(["u_t = u_xx", "u(x,0) = 10", "u(0,t) = 10", "u(1,t) = 7"])
    (failure,) = verify(problem, {"u": sp.Integer(10)}).failures
    assert (failure.statement, failure.residual) == (problem.conditions[2], 3)


def test_a_corner_is_no_solution_of_the_heat_equation():
    problem = read_problem(["u_t = u_xx", "u(x,0) = x for x < 1; 2 - x otherwise"])
    assert failing(problem, problem.conditions[0].rhs) == [0]


def test_the_other_branch_of_a_root_fails():
    problem = read_problem(["y' = sqrt(y)", "y(0) = 1"])
    (s,) = problem.variables
    assert verify(problem, {"y": (1 + s / 2) ** 2}).status == "proved"
    assert failing(problem, (1 - s / 2) ** 2) == [0]


def test_integrals_and_fractional_derivatives_are_carried_out():
    for statements in (
        ["u(x) = sqrt(x) + pi x/2 - int(u(s)/sqrt(x - s), s, 0, x)"],
        ["D_x^(1/2) u = sqrt(pi)/2", "u(0) = 0"],
    ):
        problem = read_problem(statements)
        (s,) = problem.variables
        assert verify(problem, {"u": sp.sqrt(s)}).status == "proved"
        assert failing(problem, s) == [0]
