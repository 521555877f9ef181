import pytest
import sympy as sp

from adomian import InputError, analyze_scheme

r, dx, dt = sp.symbols("r dx dt")
half = sp.S.Half

OLD, NEW = "(u[j+1,n] - 2u[j,n] + u[j-1,n])", "(u[j+1,n+1] - 2u[j,n+1] + u[j-1,n+1])"
FTCS = f"u[j,n+1] = u[j,n] + r {OLD}"


@pytest.mark.parametrize(
    ("typed", "equation", "scheme"),
    [
        (FTCS, "u_t = k u_xx", "ftcs"),
        ("u[n+1,j] = u[n,j] - r (u[n,j] - u[n,j-1])", "u_t + c u_x = 0", "upwind"),
        (f"(u[j,n+1] - u[j,n])/dt = k {OLD}/dx^2", "u_t = k u_xx", "ftcs"),
        ("u[j,n] - u[j,n-1] = r (u[j+1,n] - 2u[j,n] + u[j-1,n])", "u_t = k u_xx", "btcs"),
        (f"u[j,n+1] - r/2 {NEW} = u[j,n] + r/2 {OLD}", "u_t = k u_xx", "crank-nicolson"),
        (f"u[j,n+1] = u[j,n] + r theta {NEW} + r (1 - theta) {OLD}", "u_t = k u_xx", "theta"),
        (f"u[j,n+1] = 2u[j,n] - u[j,n-1] + r^2 {OLD}", "u_tt = c^2 u_xx", "ctcs"),
        (
            "u[j,n+1] = ((1 - 2r) u[j,n-1] + 2r (u[j+1,n] + u[j-1,n]))/(1 + 2r)",
            "u_t = k u_xx",
            "dufort-frankel",
        ),
        ("u[j,n+1] = u[j,n] - nu (u[j,n] - u[j-1,n])", "u_t + c u_x = 0", "upwind"),
        (f"u[j,n+1] = u[j,n] - r/2 (u[j+1,n] - u[j-1,n]) + r^2/2 {OLD}", "u_t + c u_x = 0", "lax-wendroff"),
        (
            "u[i,j,n+1] = u[i,j,n] + r (u[i+1,j,n] + u[i-1,j,n] + u[i,j+1,n] + u[i,j-1,n] - 4u[i,j,n])",
            "u_t = k (u_xx + u_yy)",
            "ftcs",
        ),
    ],
)
def test_a_typed_scheme_gets_the_analysis_of_the_named_one(typed, equation, scheme):
    own, named = analyze_scheme(typed), analyze_scheme(equation, scheme=scheme)
    assert (own.order, own.stability, own.ratios) == (named.order, named.stability, named.ratios)
    assert sp.simplify(own.amplification - named.amplification) == 0


@pytest.mark.parametrize(
    ("typed", "order", "stability"),
    [
        # Downwind, Beam-Warming, implicit downwind, the box scheme, BDF2 and Crandall's scheme.
        ("u[j,n+1] = u[j,n] - r (u[j+1,n] - u[j,n])", (1, 1), sp.false),
        (
            "u[j,n+1] = u[j,n] - r/2 (3u[j,n] - 4u[j-1,n] + u[j-2,n]) + r^2/2 (u[j,n] - 2u[j-1,n] + "
            "u[j-2,n])",
            (2, 2),
            r <= 2,
        ),
        ("u[j,n+1] + r (u[j+1,n+1] - u[j,n+1]) = u[j,n]", (1, 1), r >= 1),
        ("(1 + r) u[j+1,n+1] + (1 - r) u[j,n+1] = (1 - r) u[j+1,n] + (1 + r) u[j,n]", (2, 2), sp.true),
        (f"3u[j,n+1] - 4u[j,n] + u[j,n-1] = 2r {NEW}", (2, 2), sp.true),
        (f"u[j,n+1] - u[j,n] = (r/2 - 1/12) {NEW} + (r/2 + 1/12) {OLD}", (2, 4), sp.true),
        # Weights that are numbers: r = 1/2, 1/6 and 1.
        ("u[j,n+1] = (u[j+1,n] + u[j-1,n])/2", (1, 2), sp.true),
        ("u[j,n+1] = (u[j+1,n] + 4u[j,n] + u[j-1,n])/6", (2, 4), sp.true),
        ("u[j,n+1] = u[j+1,n] - u[j,n] + u[j-1,n]", (1, 2), sp.false),
    ],
)
def test_schemes_that_have_no_name_here(typed, order, stability):
    result = analyze_scheme(typed)
    assert (result.order["t"], result.order["x"]) == order
    assert result.stability == stability


def test_an_exact_scheme_has_no_order():
    result = analyze_scheme("u[j,n+1] = u[j+1,n] + u[j-1,n] - u[j,n-1]")
    assert result.truncation_error == 0
    assert result.order == {"t": None, "x": None}


def test_the_stated_equation_decides_consistency():
    assert analyze_scheme("u_t = k u_xx", FTCS).consistent
    slip = analyze_scheme("u_t = k u_xx", f"u[j,n+1] = u[j,n] + 2r {OLD}")
    assert not slip.consistent
    assert slip.convergence is sp.false


def test_a_text_may_hold_both_equations():
    result = analyze_scheme(f"# A rod\nu[j,n+1] = u[j,n]\n  + r {OLD}\nu_t = 3u_xx\n")
    assert result.ratios == {r: 3 * dt / dx**2}


def test_a_numeric_loss_gets_its_own_ratio():
    result = analyze_scheme(f"(u[j,n+1] - u[j,n])/dt = k {OLD}/dx^2 - 3u[j,n]")
    assert result.no_growth == (sp.Symbol("q") + 4 * r <= 2)


def test_drift_in_a_typed_scheme_is_of_lower_order():
    result = analyze_scheme(f"(u[j,n+1] - u[j,n])/dt + b (u[j+1,n] - u[j-1,n])/(2 dx) = k {OLD}/dx^2")
    named = analyze_scheme("u_t + b u_x = k u_xx", scheme="ftcs")
    assert (result.stability, result.no_growth) == (r <= half, named.no_growth)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("u[j,n+1] = u[j,n] (1 - r (u[j+1,n] - u[j,n]))", "not linear"),
        ("u[j,n+1] = 2u[j,n] + r (u[j+1,n] - u[j,n])", "same sum"),
        ("u[j,n+2] = u[j,n-1] + r (u[j+1,n] - u[j,n])", "two or three time levels"),
        ("u[j,n+1] = u[j,n] + j r (u[j+1,n] - u[j,n])", "vary from point to point"),
        ("u[j,n+1] = u[2j,n]", "same letter"),
    ],
)
def test_refusals(typed, message):
    with pytest.raises(InputError, match=message):
        analyze_scheme(typed)
