import numpy as np
import pytest
import sympy as sp

from adomian import InputError, TimeLimitError, solve


def test_results_are_in_the_callers_own_symbols():
    x, t, k = sp.Symbol("x", positive=True), sp.Symbol("t"), sp.Symbol("k", negative=True)
    u = sp.Function("u")(x, t)
    result = solve(sp.Eq(u.diff(t), k * u.diff(x)), {u.subs(t, 0): sp.exp(x)})
    assert result.solution == sp.exp(x + k * t)
    assert result.components[1] == k * t * sp.exp(x)


def test_a_result_is_called_on_numbers_and_arrays():
    result = solve("u_t = k u_xx", "u(x,0) = sin x")
    grid = np.linspace(0, 3, 4)
    assert result(1, t=2, k=0.5) == pytest.approx(np.sin(1) / np.e)
    assert result(grid, 2, k=0.5) == pytest.approx(np.sin(grid) / np.e)


def test_an_argument_wins_over_an_option():
    problem = ("y' = y", "y(0) = 1", "terms: 3")
    assert [len(solve(*problem, terms=terms).components) for terms in (None, 7)] == [3, 7]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"terms": 10**9}, "limit"),
        ({"terms": 0}, "at least 1"),
        ({"method": "magic"}, "auto, adomian, fourier"),
        ({"pade": "three"}, "3/3"),
        ({"at": "x=1"}, "no value is given for t"),
        ({"at": "x=1,t=1"}, "no value is given for k"),
        ({"at": "x=1,t=1,k=1,z=2"}, "no z"),
        ({"at": "x=1,t=1,k=-1"}, "assumption"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        solve("u_t = k u_xx", "u(x,0) = sin x", **options)


def test_a_time_limit_keeps_what_was_derived():
    with pytest.raises(TimeLimitError) as caught:
        solve("u_t + u u_x = u_xx + sin u", "u(x,0) = 1/(2 + sin x)", terms=1000, timeout=3)
    assert "Decomposition" in caught.value.partial.text()
