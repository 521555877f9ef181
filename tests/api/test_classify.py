import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from adomian import InputError, classify

x, y = sp.symbols("x y")
u = sp.Function("u")(x, y)


@pytest.mark.parametrize(
    ("statements", "kind"),
    [
        (["u_t = k u_xx"], "parabolic"),
        (["u_tt = c^2 u_xx"], "hyperbolic"),
        (["u_xy = u"], "hyperbolic"),
        (["u_rr + u_r/r + u_thetatheta/r^2 = 0"], "elliptic"),
        (["y u_xx + u_yy = 0"], "mixed"),
        (["y u_xx + u_yy = 0", "y > 0"], "elliptic"),
        (["(1 - M^2) u_xx + u_yy = 0", "M > 1"], "hyperbolic"),
        (["(x^2 - x + 1) u_xx + u_yy = 0"], "elliptic"),
        (["u_xx + 2 sin(x) u_xy - cos^2(x) u_yy = 0"], "hyperbolic"),
        (["u_xx + (2 + sin x) u_yy = 0"], "elliptic"),
        (["u_t + u u_x = u_xx"], "parabolic"),
        (["u_t = u_xx + u_yy"], "parabolic"),
        (["u_xx + u_yy = u_zz + u_tt"], "ultrahyperbolic"),
        (["u_xx + 4u_xy + u_yy + u_yz + u_zz = 0"], "hyperbolic"),
        (["u_xx + u_xy + u_yy + u_yz + u_zz = 0"], "elliptic"),
    ],
)
def test_types(statements, kind):
    assert classify(*statements).type == kind


coefficient = st.sampled_from([1, -2, x, y, x * y, x**2, 1 - x**2, y**2 + 1, x - y]).map(sp.S)


@settings(max_examples=6)
@given(coefficient, coefficient | st.just(sp.S.Zero), coefficient)
def test_regions_follow_the_eigenvalues_of_the_principal_part(a, b, c):
    regions = classify(sp.Eq(a * u.diff(x, 2) + 2 * b * u.diff(x, y) + c * u.diff(y, 2), 0)).regions
    for point in ({x: i, y: j} for i in (-2, 0, sp.S.Half, 1) for j in (-1, 0, 2)):
        product = np.prod(np.linalg.eigvalsh(np.array(sp.Matrix([[a, b], [b, c]]).subs(point), dtype=float)))
        expected = "parabolic" if abs(product) < 1e-12 else "elliptic" if product > 0 else "hyperbolic"
        assert [kind for kind, where in regions.items() if where.subs(point)] == [expected]


@pytest.mark.parametrize(("b", "c"), [(-5, 6), (2, 1), (2, 5)])
def test_the_canonical_form_is_the_same_equation(b, c):
    def left(f):
        return f.diff(x, 2) + b * f.diff(x, y) + c * f.diff(y, 2) + f.diff(x) - x

    found = classify(sp.Eq(left(u), 0))
    new = {sp.Symbol(name): value for name, value in found.coordinates.items()}
    xi, eta = new
    trial, unknown = xi**3 * eta**2 + eta**3, found.canonical_form.atoms(sp.core.function.AppliedUndef).pop()
    transformed = found.canonical_form.subs(unknown, trial).doit().subs(new)
    assert sp.cancel(transformed / left(trial.subs(new))).is_Rational


def test_json():
    data = classify("u_xx + y u_yy = 0").to_dict()
    assert (data["type"], data["discriminant"]) == ("mixed", "-4*y")
    assert data["regions"] == {"hyperbolic": "y < 0", "parabolic": "Eq(y, 0)", "elliptic": "y > 0"}


@pytest.mark.parametrize(
    "equation", ["u_t + u_x = 0", "y'' = y", "i u_t + u_xx = 0", "u_xx u_yy = 1", "u_t = u_xxxx"]
)
def test_refusals(equation):
    with pytest.raises(InputError):
        classify(equation)
