"""The steps from Taylor's theorem to a scheme's update formula and its truncation error."""

from collections.abc import Mapping
from math import factorial

import sympy as sp

from adomian.derivation import Derivation, Table
from adomian.differences.discretise import DifferenceEquation, Node, second_derivative
from adomian.differences.equation import Evolution, Form, add_to
from adomian.differences.ratios import Stencil
from adomian.differences.schemes import Scheme
from adomian.differences.taylor import Difference
from adomian.differences.truncation import Truncation
from adomian.differences.writing import Letters, order_of, quotient, times, total
from adomian.display import DOTS, Factors, Listed, Sub, Sup, chain

_ORDINALS = {1: "first", 2: "second", 3: "third", 4: "fourth"}
_MOST_REDUCED_TERMS = 4


def record_grid(letters: Letters, derivation: Derivation) -> None:
    evolution = letters.evolution
    steps = [evolution.dx] * len(evolution.space) + [evolution.dt]
    places = [
        chain(Sub(sp.Symbol(variable.name), index), "=", Factors(index, step))
        for variable, index, step in zip(evolution.variables, letters.indices, steps, strict=True)
    ]
    value = letters.value(evolution.along(0, 0))
    derivation.say("Write {} for the value of {} at {}.", value, letters.unknown, Listed(*places))


def record_differences(equation: DifferenceEquation, letters: Letters, derivation: Derivation) -> None:
    """Taylor's theorem in each variable, and the formulas that come from it."""
    derivation.section("Differences from Taylor's theorem")
    record_grid(letters, derivation)
    used = list(dict.fromkeys(pair for _, term in equation.signed_terms for pair in term.differences))
    for axis in dict.fromkeys(axis for axis, _ in used):
        own = sorted((d for other, d in used if other == axis), key=lambda difference: difference.order)
        variable = letters.evolution.variables[axis]
        if axis == 1 and set(own) == {d for other, d in used if other == 0}:
            derivation.say("The same formulas hold in {}.", variable)
            continue
        derivation.say("In {}, with every derivative taken at the grid point,", variable)
        last = max(difference.error_order for difference in own)
        for offset in sorted({offset for d in own for offset in d.weights} - {0}, reverse=True):
            _record_series(offset, axis, last, letters, derivation)
        derivation.say("Combine these so that the other derivatives of low order cancel:")
        for difference in own:
            _record_formula(difference, axis, letters, derivation)


def _step(axis: int, evolution: Evolution) -> sp.Symbol:
    return evolution.dt if axis == -1 else evolution.dx


def _record_series(offset: int, axis: int, last: int, letters: Letters, derivation: Derivation) -> None:
    evolution = letters.evolution
    step = offset * _step(axis, evolution)
    terms = [
        times(step**k / factorial(k), evolution.derivative(evolution.along(axis, k)))
        for k in range(1, last + 1)
    ]
    middle = letters.value(evolution.along(axis, 0))
    derivation.show(letters.value(evolution.along(axis, offset)), total([middle, *terms, DOTS]))


def _record_formula(difference: Difference, axis: int, letters: Letters, derivation: Derivation) -> None:
    evolution, order, left_over = letters.evolution, difference.order, difference.error_order
    step, scale = _step(axis, evolution), sp.lcm([weight.q for weight in difference.weights.values()])
    weights = {evolution.along(axis, offset): scale * weight for offset, weight in difference.weights.items()}
    error = -difference.moment(left_over) * step ** (left_over - order)
    derivation.show(
        evolution.derivative(evolution.along(axis, order)),
        total(
            [
                quotient(letters.combination(weights), scale * step**order),
                times(error, evolution.derivative(evolution.along(axis, left_over))),
                DOTS,
            ]
        ),
        note=f"{difference.direction}, {_ORDINALS[left_over - order]} order",
    )


def record_replacement(
    scheme: Scheme, equation: DifferenceEquation, letters: Letters, derivation: Derivation
) -> None:
    evolution = letters.evolution
    middle = letters.value(evolution.along(0, 0))
    if scheme.corrected:
        derivation.say(
            "Keep the second term of Taylor's series in time. Its derivative comes from the equation{}:",
            ", without those above the second" if evolution.space_order > 1 else "",
        )
        derivation.show(
            evolution.derivative(evolution.along(-1, 2)), _form(second_derivative(evolution), evolution)
        )
    if scheme.upwind and any(sum(orders) == 1 for orders in evolution.coefficients):
        derivation.say("A first derivative in space is taken on the side that the flow comes from.")
    if scheme.mean:
        within = "the difference in time" if scheme.mean == "space" else "a second difference in space"
        derivation.say(
            f"Within {within}, {{}} gives way to the mean of its neighbours in {scheme.mean}.", middle
        )
    if len({term.level for term in equation.right}) > 1 and scheme.blend:
        derivation.say("The right side is a weighted mean of its values at several time levels.")
    derivation.say("With differences in place of the derivatives, the equation becomes")
    derivation.show(
        *(total([letters.term(term) for term in side]) for side in (equation.left, equation.right))
    )


def record_update(stencil: Stencil, letters: Letters, source: list[sp.Expr], derivation: Derivation) -> None:
    evolution = letters.evolution
    ratios = Listed(*(chain(symbol, "=", value) for symbol, value in stencil.ratios.items()))
    if stencil.fixed is not None:
        derivation.say(
            "These weights belong to the mesh ratio {}:", chain(*ratios.args[0].args, "=", stencil.fixed)
        )
    else:
        derivation.say("With the mesh ratio{} {}, the update is", "s" * (len(stencil.ratios) > 1), ratios)
    derivation.show(*update_sides(stencil, letters, source))
    for value in stencil.assumed:
        derivation.say("Here {} is taken as positive.", value)
    if evolution.is_variable:
        derivation.say(
            "The coefficients vary, so from here on they are frozen: each ratio stands for its value at one point, "
            "and a condition on it has to hold at every point of the grid."
        )
    implicit = sum(node[-1] == 1 for node in stencil.weights) > 1
    derivation.say(
        ("It is implicit: each step solves a linear system." if implicit else "It is explicit.")
        + (
            " It spans three time levels, so the first step needs another formula."
            if len(stencil.levels) == 3
            else ""
        )
        + " Its stencil, with the new level's weights for the left side and the others' for the right:"
    )
    derivation.add(_stencil_table(stencil, letters))


def _by_side(stencil: Stencil) -> dict[Node, sp.Expr]:
    return {node: _compact(weight if node[-1] == 1 else -weight) for node, weight in stencil.weights.items()}


def _compact(weight: sp.Expr) -> sp.Expr:
    """Factored only if that leaves at most one bracket and the weight has no constant term."""
    return weight if weight.as_coeff_Add()[0] else sp.factor_terms(weight)


def update_sides(stencil: Stencil, letters: Letters, source: list[sp.Expr]) -> tuple[sp.Expr, sp.Expr]:
    weights = _by_side(stencil)
    new = letters.terms({node: weight for node, weight in weights.items() if node[-1] == 1}, rising=True)
    old = letters.terms({node: weight for node, weight in weights.items() if node[-1] < 1}, rising=True)
    return total(new), total([*old, *source])


def source_terms(equation: DifferenceEquation, letters: Letters) -> list[sp.Expr]:
    """What the source adds to the update."""
    evolution = letters.evolution
    scale = evolution.dt**evolution.order / (equation.left[0].stencil or {})[evolution.along(-1, 1)]
    sources = [term for term in equation.right if term.stencil is None]
    return [times(scale * term.share, letters.on_grid(term.coefficient, term.level)) for term in sources]


def _stencil_table(stencil: Stencil, letters: Letters) -> Table:
    weights = _by_side(stencil)
    columns = range(min(node[0] for node in weights), max(node[0] for node in weights) + 1)
    lines = sorted({node[1:] for node in weights}, key=lambda line: line[::-1], reverse=True)
    rows = [
        (
            Listed(*(letters.index(axis, offset) for axis, offset in enumerate(line, start=1))),
            *(weights.get((column, *line), "") for column in columns),
        )
        for line in lines
    ]
    return Table(("", *(letters.index(0, column) for column in columns)), tuple(rows))


def _terms(form: Mapping, evolution: Evolution) -> list[sp.Expr]:
    keys = sorted(form, key=lambda key: (1,) if key is None else (-key[-1], -sum(key), -key[0]))
    return [form[key] if key is None else times(form[key], evolution.derivative(key)) for key in keys]


def _form(form: Mapping, evolution: Evolution) -> sp.Expr:
    return total(_terms(form, evolution))


def _sized(truncation: Truncation, terms: Mapping) -> list[Form]:
    return [
        {key: sp.factor_terms(value) * truncation.size(powers) for key, value in form.items()}
        for powers, form in terms.items()
    ]


def error_sum(truncation: Truncation) -> sp.Expr:
    terms = [
        term for form in _sized(truncation, truncation.terms) for term in _terms(form, truncation.evolution)
    ]
    return total([*terms, DOTS]) if terms else sp.S.Zero


def error_order(truncation: Truncation) -> sp.Expr:
    sizes = [truncation.size(powers) for powers in truncation.terms]
    return order_of(sizes)


def record_truncation(
    truncation: Truncation, centre: sp.Expr, stencil: Stencil, letters: Letters, derivation: Derivation
) -> None:
    derivation.section("Truncation error and consistency")
    evolution, error = truncation.evolution, error_symbol(letters)
    derivation.say(
        "Put a smooth solution into the difference equation, scaled so that it begins with {}, and expand every "
        "value about the grid point at time level {}. The differential equation cancels, and leaves",
        evolution.derivative(evolution.along(-1, evolution.order)),
        letters.index(-1, centre),
    )
    if not truncation.terms:
        derivation.say("nothing: every term that was computed cancels.")
        return
    derivation.show(error, error_sum(truncation), error_order(truncation))
    reduced: Form = {}
    for form in _sized(truncation, truncation.reduced):
        for key, value in form.items():
            add_to(reduced, key, value)
    if (
        truncation.reduced != truncation.terms
        and len(reduced) <= _MOST_REDUCED_TERMS
        and not evolution.is_variable
    ):
        derivation.say("By the differential equation this is")
        derivation.show(error, total([*_terms(reduced, evolution), DOTS]))
        _record_cancelling(reduced, stencil, evolution, derivation)
    _record_consistency(truncation, derivation)


def error_symbol(letters: Letters) -> sp.Expr:
    name = letters.fresh("tau", "T")
    return Sup(Sub(name, *letters.indices[:-1]), letters.indices[-1])


def _record_cancelling(reduced: Form, stencil: Stencil, evolution: Evolution, derivation: Derivation) -> None:
    """A mesh ratio at which the leading terms cancel each other, such as 1/6 for FTCS."""
    ratio, definition = next(iter(stencil.ratios.items()))
    step, power = definition.as_coeff_exponent(evolution.dt)
    if len(reduced) != 1 or stencil.fixed is not None or power != 1:
        return
    value = next(iter(reduced.values())).xreplace({evolution.dt: ratio / step})
    above = sp.numer(sp.factor(value)).as_independent(ratio, as_Add=False)[1]
    if above.free_symbols == {ratio} and above.is_polynomial() and not above.has(sp.I):
        for root in sorted(set(sp.Poly(above, ratio).real_roots())):
            if root.is_positive:
                derivation.say("At {} these terms cancel, and the error is smaller.", chain(ratio, "=", root))


def _record_consistency(truncation: Truncation, derivation: Derivation) -> None:
    evolution, (in_time, in_space) = truncation.evolution, truncation.orders
    quotients = Listed(*(chain(value, "->", 0) for value in truncation.quotients))
    lasting = [p for p in truncation.terms if max(p) <= 0 or (truncation.tied and p[1] <= 0)]
    if lasting:
        derivation.say(
            "This does not vanish with the steps: the scheme is not consistent with the equation.", tone="bad"
        )
        return
    if not truncation.quotients:
        derivation.say("This vanishes with the steps, so the scheme is consistent.")
    elif truncation.is_consistent:
        derivation.say(
            "The scheme is consistent only if {} as well. That holds when the grid is refined at a fixed mesh ratio, "
            "and the order in space counts that term so.",
            quotients,
        )
    else:
        derivation.say(
            "The scheme is consistent only if {} as well, which fails at a fixed mesh ratio.",
            quotients,
            tone="bad",
        )
        return
    orders = [(in_time, evolution.time), (in_space, Listed(*evolution.space))]
    found = [(order, variable) for order, variable in orders if order is not None]
    template = " and ".join(["{} in {}"] * len(found))
    derivation.say(f"Its order is {template}.", *(part for pair in found for part in pair))
