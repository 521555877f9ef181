"""Laurent series in z = e^(i angle) that follow from the geometric, logarithmic and exponential series."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import sympy as sp

from adomian.algebra.assumptions import Assumptions
from adomian.algebra.exponential import Harmonic, harmonic, polynomial_coefficients, waves
from adomian.algebra.quotients import expanded, factors
from adomian.algebra.tidy import tidy
from adomian.derivation import Block, Formula, sentence
from adomian.display import Factors, Group, Terms, chain

ANGLE = sp.Dummy("angle", real=True)
M = sp.Dummy("m", positive=True)

# A trigonometric polynomial: the weight of each power of z.
Multiplier = dict[int, sp.Expr]

_ONE = sp.S.One
_Z = sp.Symbol("z")
_SHOWN_M = sp.Symbol("m", integer=True, positive=True)
_HIGHEST_POLE = 6
_RATIOS = {
    sp.tan: lambda u: sp.sin(u) / sp.cos(u),
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.csc: lambda u: 1 / sp.sin(u),
}


@dataclass(frozen=True)
class Generated:
    """centre + the sum over M >= 1 of forward z^(step M) + backward z^(-step M). ``steps`` takes the angle's name."""

    step: int
    centre: sp.Expr
    forward: sp.Expr
    backward: sp.Expr
    steps: Callable[[sp.Expr], list[Block]]


Found = list[tuple[Multiplier, Generated]]


def generated(term: sp.Expr, assumptions: Assumptions) -> Found | None:
    """One product, as known series times trigonometric polynomials."""
    hard, easy = sp.sift(
        sp.Mul.make_args(in_sines_and_cosines(term)), lambda f: _multiplier(f) is None, binary=True
    )
    awkward = sp.Mul(*hard)
    if isinstance(awkward, sp.log):
        found = _logarithm(awkward.args[0], assumptions)
    else:
        found = _exponential(awkward, assumptions) or _rational(awkward, assumptions)
    outer = _multiplier(sp.Mul(*easy))
    if not found or outer is None:
        return None
    return [(_times(outer, inner), series) for inner, series in found]


def in_sines_and_cosines(expr: sp.Expr) -> sp.Expr:
    return expr.replace(lambda node: node.func in _RATIOS, lambda node: _RATIOS[node.func](node.args[0]))


def _multiplier(expr: sp.Expr) -> Multiplier | None:
    found, weights = waves(expr, ANGLE, exponentials=True), {}
    for shape, row in (found or {}).items():
        if len(row) > 1 or not (power := expanded(shape.rate / sp.I)).is_Integer:
            return None
        lag = expanded(shape.shift / sp.I)
        turn = sp.exp(shape.shift) if lag.has(sp.I) else _turn(lag)
        weights[int(power)] = weights.get(int(power), 0) + row[0] * turn
    return None if found is None else {k: w for k, weight in weights.items() if (w := tidy(weight)) != 0}


def _times(first: Multiplier, second: Multiplier) -> Multiplier:
    weights: Multiplier = {}
    for (j, a), (k, b) in product(first.items(), second.items()):
        weights[j + k] = weights.get(j + k, 0) + a * b
    return weights


def _turn(angle: sp.Expr) -> sp.Expr:
    return sp.cos(angle) + sp.I * sp.sin(angle)


def _both_ways(
    step: sp.Expr, centre: sp.Expr, forward: sp.Expr, steps: Callable[[sp.Expr], list[Block]]
) -> Generated:
    """For a real function."""
    return Generated(int(step), centre, forward, forward.xreplace({sp.I: -sp.I}), steps)


def _root(square: sp.Expr, assumptions: Assumptions) -> sp.Expr | None:
    """The positive root, with what is a square taken out of it; None if a sign is not known."""
    number, found = factors(square)
    signs = [assumptions.sign(factor) if power // 2 % 2 else 1 for factor, power in found]
    if None in signs:
        return None
    outside = sp.Mul(*signs, *(factor ** (power // 2) for factor, power in found))
    return outside * sp.sqrt(expanded(number * sp.Mul(*(factor for factor, power in found if power % 2))))


def _geometric(wave: Harmonic, assumptions: Assumptions) -> tuple[sp.Expr, sp.Expr] | None:
    """``(S, rho)`` with A + R cos u = (A + S)(1 - 2 rho cos u + rho^2)/2 and |rho| <= 1, if |A| >= |R|."""
    a, r = wave.constant, wave.amplitude
    signs = {assumptions.sign(tidy(a + r)), assumptions.sign(tidy(a - r))} - {0}
    root = _root(expanded(a**2 - r**2), assumptions) if signs in ({1}, {-1}) else None
    if root is None:
        return None
    root *= signs.pop()
    return root, tidy((root - a) / r)


def _sinusoids(expr: sp.Expr) -> tuple[sp.Expr, list[tuple[Harmonic, int]]] | None:
    """The expression as a constant times powers of A + R cos(d angle - lag), with the rest multiplied into the constant."""
    for split in (_as_given, _as_factors):
        number, found = split(expr)
        below = [
            (wave, power)
            for base, power in found
            if base.has(ANGLE) and power < 0
            for wave in [harmonic(base, ANGLE)]
        ]
        if below and all(wave and wave.frequency.is_Integer for wave, _ in below):
            above = sp.Mul(
                number, *(base**power for base, power in found if power > 0 or not base.has(ANGLE))
            )
            return above, [(wave, -power) for wave, power in below if wave]
    return None


def _as_given(expr: sp.Expr) -> tuple[sp.Expr, list[tuple[sp.Expr, int]]]:
    pairs = [factor.as_base_exp() for factor in sp.Mul.make_args(expr)]
    return (
        (_ONE, [(base, int(power)) for base, power in pairs])
        if all(p.is_Integer for _, p in pairs)
        else (expr, [])
    )


def _as_factors(expr: sp.Expr) -> tuple[sp.Expr, list[tuple[sp.Expr, int]]]:
    """Irreducible factors, and a quadratic in the cosine split by its real roots."""
    number, found = factors(expr)
    split = []
    for base, power in found:
        row = _in_cosine(base) if power < 0 and not harmonic(base, ANGLE) else []
        if len(row) == 3 and (discriminant := row[1] ** 2 - 4 * row[0] * row[2]).is_nonnegative:
            number *= row[2] ** power
            roots = [(sign * sp.sqrt(discriminant) - row[1]) / (2 * row[2]) for sign in (1, -1)]
            split += (
                [(sp.cos(ANGLE) - r, power) for r in roots]
                if discriminant
                else [(sp.cos(ANGLE) - roots[0], 2 * power)]
            )
        else:
            split.append((base, power))
    return number, split


def _in_cosine(expr: sp.Expr) -> list[sp.Expr]:
    weights, c = _multiplier(expr), sp.Dummy()
    if not weights or any(weights.get(-k) != weight for k, weight in weights.items()):
        return []
    return (
        polynomial_coefficients(sp.Add(*(w * sp.chebyshevt(abs(k), c) for k, w in weights.items())), c) or []
    )


def _rational(expr: sp.Expr, assumptions: Assumptions) -> Found | None:
    """The sum of the residues at the poles. A repeated factor A + R cos u comes from derivatives in A."""
    above, below = _sinusoids(expr) or (None, [])
    multiplier = _multiplier(above) if below else None
    poles = [pole for wave, _ in below if (pole := _geometric(wave, assumptions)) and pole[0] != 0]
    if not multiplier or len(poles) < len(below) or len({wave.frequency for wave, _ in below}) > 1:
        return None
    if sum(power for _, power in below) > _HIGHEST_POLE:
        return None
    constants, roots = ([sp.Dummy() for _ in below] for _ in range(2))
    values = {a: wave.constant for a, (wave, _) in zip(constants, below, strict=True)} | {
        s: pole[0] for s, pole in zip(roots, poles, strict=True)
    }
    forward = sp.S.Zero
    for j, (wave, _) in enumerate(below):
        weight = 1 / roots[j]
        for k, (other, _) in enumerate(below):
            gap = wave.lag - other.lag
            there = -(constants[j] * sp.cos(gap) + sp.I * roots[j] * sp.sin(gap)) / wave.amplitude
            weight /= constants[k] + other.amplitude * there if k != j else 1
        for k, (_, power) in enumerate(below):
            for order in range(1, power):
                slope = weight.diff(constants[k]) + weight.diff(roots[k]) * constants[k] / roots[k]
                weight = ((M * weight / roots[k] if k == j else 0) - slope) / order
        forward += tidy(weight.xreplace(values)) * poles[j][1] ** M * _turn(-M * wave.lag)

    def steps(angle: sp.Expr) -> list[Block]:
        blocks: list[Block] = [
            sentence(
                "With {}, a denominator has one zero inside the unit circle and one outside, and the geometric series gives:",
                _z(angle),
            )
        ]
        for (wave, _), (root, rho) in zip(below, poles, strict=True):
            series = Group(Terms(_ONE, Factors(2, _cosine_sum(rho**_SHOWN_M, wave, angle))))
            blocks.append(Formula((1 / _written(wave, angle), Factors(1 / root, series))))
        if len(below) > 1:
            blocks.append(sentence("Partial fractions separate the denominators."))
        if any(power > 1 for _, power in below):
            blocks.append(
                sentence("A power of a denominator comes from differentiating by its constant term.")
            )
        return blocks

    return [(multiplier, _both_ways(below[0][0].frequency, forward.xreplace({M: sp.S.Zero}), forward, steps))]


def _z(angle: sp.Expr) -> sp.Expr:
    return chain(_Z, "=", sp.exp(sp.I * angle))


def _written(wave: Harmonic, angle: sp.Expr) -> sp.Expr:
    return wave.constant + wave.amplitude * sp.cos(wave.frequency * angle - wave.lag)


def _cosine_sum(weight: sp.Expr, wave: Harmonic, angle: sp.Expr) -> sp.Expr:
    return sp.Sum(weight * sp.cos(_SHOWN_M * (wave.frequency * angle - wave.lag)), (_SHOWN_M, 1, sp.oo))


def _logarithm(argument: sp.Expr, assumptions: Assumptions) -> Found | None:
    """The logarithm of the absolute value, factor by factor."""
    found: Found = []
    constant = _ONE
    for base, power in _log_factors(argument, _ONE):
        if not base.has(ANGLE):
            constant *= abs(base) ** power
            continue
        wave = harmonic(base, ANGLE)
        if wave and wave.constant == 0:
            wave, power = harmonic(base**2, ANGLE), power / 2
        if not wave or not wave.frequency.is_Integer or not (series := _log_sinusoid(wave, assumptions)):
            return None
        found.append(({0: power}, series))
    flat = Generated(1, _log(constant), sp.S.Zero, sp.S.Zero, lambda _: [])
    return [*found, ({0: _ONE}, flat)]


def _log(expr: sp.Expr) -> sp.Expr:
    """Spread over the primes of a rational number, so that log 4 cancels against 2 log 2."""
    small = expr.is_Rational and max(expr.p, expr.q) < 10**9
    return sp.Add(*(k * sp.log(p) for p, k in sp.factorrat(expr).items())) if small else sp.log(expr)


def _log_factors(expr: sp.Expr, power: sp.Expr, factored: bool = False) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    if expr.has(ANGLE) and (expr.is_Mul or isinstance(expr, sp.Abs)):
        for factor in expr.args:
            yield from _log_factors(factor, power, factored)
    elif expr.is_Pow and not expr.exp.has(ANGLE) and expr.has(ANGLE):
        yield from _log_factors(expr.base, power * expr.exp, factored)
    elif expr.is_Add and expr.has(ANGLE) and not factored and not harmonic(expr, ANGLE):
        number, found = factors(expr)
        yield from _log_factors(sp.Mul(number, *(base**k for base, k in found), evaluate=False), power, True)
    else:
        yield expr, power


def _log_sinusoid(wave: Harmonic, assumptions: Assumptions) -> Generated | None:
    ratio = tidy(-wave.constant / wave.amplitude)
    if pole := _geometric(wave, assumptions):
        height, powers = (
            tidy((wave.constant + pole[0]) / 2),
            sp.cos(M * sp.pi) if pole[1] == -1 else pole[1] ** M,
        )
    elif ratio.is_number and abs(ratio) < 1:
        height, powers = wave.amplitude / 2, sp.cos(M * sp.acos(ratio))
    else:
        return None
    centre = _log(height * sign if (sign := assumptions.sign(height)) else abs(height))

    def steps(angle: sp.Expr) -> list[Block]:
        series = Factors(-2, _cosine_sum(powers.xreplace({M: _SHOWN_M}) / _SHOWN_M, wave, angle))
        return [
            sentence("With {}, the argument factors, and the series of {} gives:", _z(angle), sp.log(1 - _Z)),
            Formula((sp.log(abs(_written(wave, angle))), Terms(centre, series) if centre != 0 else series)),
        ]

    return _both_ways(wave.frequency, centre, -powers / M * _turn(-M * wave.lag), steps)


def _exponential(expr: sp.Expr, assumptions: Assumptions) -> Found | None:
    """Products of exp, cos, sin, cosh and sinh of sinusoids, as sums of e^(p z + q/z)."""
    terms = [(_ONE, sp.S.Zero)]
    for factor in sp.Mul.make_args(expr):
        call, power = (factor.base, factor.exp) if factor.is_Pow else (factor, _ONE)
        if not (
            power.is_Integer
            and 0 < power <= _HIGHEST_POLE
            and isinstance(call, sp.exp | sp.cos | sp.sin | sp.cosh | sp.sinh)
        ):
            return None
        for _ in range(power):
            terms = [(a * b, u + v) for (a, u), (b, v) in product(terms, _as_exponentials(call))]
    found: Found = []
    for weight, exponent in terms:
        exponent = expanded(exponent)
        shift = exponent.coeff(ANGLE) / sp.I
        powers = _multiplier(exponent - expanded(sp.I * shift * ANGLE)) if shift.is_Integer else None
        if powers is None or len(steps := {abs(k) for k in powers} - {0} or {1}) > 1:
            return None
        step = steps.pop()
        series = _bessel(powers.get(step, sp.S.Zero), powers.get(-step, sp.S.Zero), step, assumptions)
        if series is None:
            return None
        found.append(({int(shift): weight * sp.exp(powers.get(0, sp.S.Zero))}, series))
    return found


def _as_exponentials(call: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    if isinstance(call, sp.exp):
        return [(_ONE, call.args[0])]
    unit = sp.I if isinstance(call, sp.cos | sp.sin) else _ONE
    half, sign = (1 / (2 * unit), -1) if isinstance(call, sp.sin | sp.sinh) else (_ONE / 2, 1)
    return [(half, unit * call.args[0]), (sign * half, -unit * call.args[0])]


def _power(base: sp.Expr) -> sp.Expr:
    """base^M, with its real and imaginary parts apart."""
    real, imaginary = expanded(base).as_real_imag()
    if imaginary == 0:
        return real**M
    if real == 0:
        sign = -1 if imaginary.could_extract_minus_sign() else 1
        return (sign * imaginary) ** M * _turn(sign * M * sp.pi / 2)
    if isinstance(real, sp.cos) and imaginary**2 == sp.sin(real.args[0]) ** 2:
        return _turn(M * real.args[0] * imaginary / sp.sin(real.args[0]))
    return sp.sqrt(tidy(real**2 + imaginary**2)) ** M * _turn(M * sp.atan2(imaginary, real))


def _bessel(p: sp.Expr, q: sp.Expr, step: int, assumptions: Assumptions) -> Generated | None:
    """e^(p z + q/z): the exponential series if p or q is zero, and else the generating function of J or I."""
    square, m = tidy(p * q), _SHOWN_M
    if square == 0:
        forward, backward = (_power(c) / sp.factorial(M) if c != 0 else sp.S.Zero for c in (p, q))
        identity = Formula(
            (sp.exp(sp.Symbol("c") * _Z), sp.Sum((sp.Symbol("c") * _Z) ** m / sp.factorial(m), (m, 0, sp.oo)))
        )
        centre, words = _ONE, "With {}, the function is made of exponential series:"
    else:
        number, found = factors(square)
        sign = 1 if number > 0 else -1
        if square.has(sp.I) or not (square.is_number or all(k % 2 == 0 or f.is_positive for f, k in found)):
            return None
        sign = assumptions.sign(square) if square.is_number else sign
        root = (
            sp.sqrt(sign * square)
            if square.is_number
            else sp.sqrt(abs(number)) * sp.Mul(*(f ** sp.Rational(k, 2) for f, k in found))
        )
        function, c = sp.besseli if sign > 0 else sp.besselj, sp.Symbol("c")
        forward, backward = (_power(tidy(side / root)) * function(M, 2 * root) for side in (p, q))
        identity = Formula(
            (
                sp.exp(Factors(c / 2, Group(Terms(_Z, sign / _Z)))),
                sp.Sum(function(m, c) * _Z**m, (m, -sp.oo, sp.oo)),
            )
        )
        centre, words = (
            function(0, 2 * root),
            "With {}, the generating function of the Bessel functions applies:",
        )
    return Generated(step, centre, forward, backward, lambda angle: [sentence(words, _z(angle)), identity])


def convergence_facts(f: sp.Expr, x: sp.Symbol, assumptions: Assumptions) -> list[sp.Expr]:
    """What must be positive, and is not known to be, for each A + R cos u under a fraction or logarithm to keep its sign,
    and for each power to be integrable.
    """
    calls = [call.args[0] for call in f.atoms(sp.log)] + [
        p.base for p in f.atoms(sp.Pow) if p.exp.is_negative
    ]
    powers = [p for p in f.atoms(sp.Pow) if p.base.has(x) and p.exp.free_symbols and not p.exp.has(x)]
    facts = [p.exp + 1 for p in sorted(powers, key=str) if not assumptions.sign(p.exp + 1)]
    for base in sorted(calls, key=sp.default_sort_key):
        wave = harmonic(base.args[0] if isinstance(base, sp.Abs) else base, x)
        for edge in (
            (wave.constant + wave.amplitude, wave.constant - wave.amplitude)
            if wave and wave.constant != 0
            else ()
        ):
            known = assumptions.with_positive(*facts)
            number, found = factors(edge) if edge.free_symbols else (_ONE, [])
            unknown = [(factor, k) for factor, k in found if not known.sign(factor)]
            if all(k % 2 == 0 for _, k in unknown):
                facts += [-factor if factor.as_coeff_Add()[0] < 0 else factor for factor, _ in unknown]
            else:
                facts.append(edge * (known.sign(wave.constant) or 1))
    return facts
