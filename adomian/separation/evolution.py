"""Problems in time: take over the boundary data with a lift, and expand what is left."""

from dataclasses import replace
from functools import partial

import sympy as sp

from adomian.algebra.pieces import split_pieces
from adomian.display import Terms, chain
from adomian.errors import Unsupported
from adomian.separation.ansatz import separate_variables
from adomian.separation.coefficients import Projected, Projector
from adomian.separation.context import Context
from adomian.separation.expansion import Expansion, expand
from adomian.separation.family import Choice
from adomian.separation.layout import Layout
from adomian.separation.lift import (
    lift_along,
    lift_name,
    polynomial_lift,
    record_remainder,
    record_statements,
    remainder,
)
from adomian.separation.products import separate
from adomian.separation.responses import applied
from adomian.separation.series import Outcome, Series, assembled
from adomian.separation.steady import solve_steady
from adomian.separation.steps import record_expansion

_SWITCHES = (sp.Piecewise, sp.Heaviside, sp.Abs, sp.sign, sp.Max, sp.Min)


def solve_in_time(layout: Layout, t: sp.Symbol, context: Context) -> Outcome:
    stages = _stages(layout, t, context)
    outcome, total = Outcome(), Series()
    for stage in stages:
        gate = sp.true if stage is stages[0] else t > stage.axis(t).low
        if len(stages) > 1:
            context.derivation.section(f"Part {stages.index(stage) + 1}")
            context.derivation.say("For {}, {} solves", chain(t, ">", stage.axis(t).low), stage.unknown)
            record_statements(stage, context)
        total += _solve_stage(stage, t, outcome, context).times(sp.S.One, gate)
    outcome.series = total
    if len(stages) > 1:
        outcome.steady = None
    return outcome


def _stages(layout: Layout, t: sp.Symbol, context: Context) -> list[Layout]:
    """Data that are switched at some time start a new solution from rest, which is added from then on."""
    axis = layout.axis(t)
    data = [layout.source, *(edge.value for edge in layout.edges if edge.variable != t)]
    if any(impulse.has(t) for impulse in sp.Tuple(*data).atoms(sp.DiracDelta)):
        raise Unsupported(
            f"an impulse in {t} is outside the method", "Put its effect into the initial conditions."
        )
    if not any(switch.has(t) for switch in sp.Tuple(*data).atoms(*_SWITCHES)):
        return [layout]
    changes: dict[sp.Expr, dict[sp.Expr, sp.Expr]] = {axis.low: {}}
    for datum in dict.fromkeys(data):
        for shape, rest in separate(datum, t, set(layout.variables) - {t}).items():
            if shape.has(*(set(layout.variables) - {t})) and shape.has(*_SWITCHES):
                raise Unsupported("a source with a moving edge is outside the method")
            before = sp.S.Zero
            for piece in split_pieces(shape, t, axis.low, sp.oo, context.facts):
                change = changes.setdefault(piece.low, {})
                change[datum] = change.get(datum, sp.S.Zero) + (piece.value - before) * rest
                before = piece.value

    def stage(start: sp.Expr, number: int) -> Layout:
        change = changes[start]
        initial = [
            replace(e, point=start, value=e.value if start == axis.low else sp.S.Zero) for e in axis.edges
        ]
        part = layout.with_data(
            change.get(layout.source, sp.S.Zero), lambda edge: change.get(edge.value, sp.S.Zero)
        )
        axes = tuple(replace(a, low=start, edges=tuple(initial)) if a.variable == t else a for a in part.axes)
        return replace(
            part, axes=axes, name=context.name(f"{layout.name}_{number}") if len(changes) > 1 else layout.name
        )

    stages = [stage(start, number) for number, start in enumerate(changes, 1)]
    if len(stages) > 1:
        context.derivation.unknowns += tuple(part.unknown for part in stages)
        context.derivation.section("Superposition in time")
        context.derivation.say(
            "Each change of the data starts a new part from rest, which is zero until then: {}.",
            chain(layout.unknown, "=", Terms(*(part.unknown for part in stages))),
        )
    return stages


def _solve_stage(layout: Layout, t: sp.Symbol, outcome: Outcome, context: Context) -> Series:
    projector, inner = Projector(context), layout.others(t)
    if len(inner) == 1:
        lift, steady = lift_along(layout, inner[0], context)
        lifted, rest = Series.of(lift), remainder(layout, lift, context)
        outcome.steady = lift if steady else None
    else:
        lifted, rest = _lift_in_space(layout, t, outcome, projector)
    expansion = expand(rest, t, separate_variables(rest, t, context), projector)
    _require_stable(expansion, context)
    record_expansion(expansion, context)
    outcome.expansions.append(expansion)
    outcome.lifted += lifted
    return lifted + assembled(((block, block.term) for block in expansion.blocks), context)


def _lift_in_space(
    layout: Layout, t: sp.Symbol, outcome: Outcome, projector: Projector
) -> tuple[Series, Layout]:
    """Each way in which the data vary with time multiplies the steady solution for the rest of them."""
    context, space = projector.context, [axis.variable for axis in layout.others(t)]
    tables = {edge: separate(edge.value, t, space) for edge in layout.edges if edge.variable != t}
    shapes = list(dict.fromkeys(shape for table in tables.values() for shape in table))
    if not shapes:
        return Series(), layout
    still = layout.operator.still(t)
    if any(shape.has(*space) for shape in shapes) or sp.Tuple(*still.terms.values()).has(t):
        raise Unsupported(
            "in two or more space variables, boundary data must be functions of time times functions of place"
        )
    if still.along(space[0])[0] == 0 and all(edge.fixes(1) for edge in tables):
        return _lift_of_fluxes(layout, t, context)
    lifted, closed, rest = Series(), sp.S.Zero, layout
    names = []
    for shape in shapes:
        name = (
            lift_name(context)
            if len(shapes) == 1 and context.is_new("lift")
            else context.name(f"{lift_name(context)}_{len(context.taken)}")
        )
        axes = tuple(
            a.with_values(lambda e, s=shape: tables[e].get(s, sp.S.Zero))
            for a in layout.axes
            if a.variable != t
        )  # type: ignore[misc]
        steady = Layout(name, still, sp.S.Zero, axes, None, layout.facts)
        steady = steady.scaled(next(c for c in (still.along(x)[-1] for x in space) if not c.has(*space)))
        found = _steady_part(steady, shape, context)
        outcome.expansions += found.expansions
        assert found.series is not None
        lifted += found.series.times(shape)
        names.append(shape * steady.unknown)
        if found.series.is_closed:
            closed += shape * found.series.expr
        else:
            projector.known[steady.unknown] = partial(_by_greens_identity, steady, projector)
            rest = _without_series(rest, shape, steady, t)
    rest = replace(rest.without(closed), name=context.name("v", "z", "phi", key="remainder"))
    rest = rest.with_data(rest.source, lambda edge: edge.value if edge.variable == t else sp.S.Zero)
    context.derivation.section("The transient")
    record_remainder(layout, rest, sp.Add(*names), context)
    if projector.known:
        context.derivation.say(
            "By Green's identity, the coefficients of {} come from its boundary data alone.",
            next(iter(projector.known)),
        )
    outcome.steady = lifted.expr if shapes == [1] and layout.source == 0 else None
    return lifted, rest


def _steady_part(steady: Layout, shape: sp.Expr, context: Context) -> Outcome:
    derivation = context.derivation
    derivation.section("The steady state" if shape == 1 else "Making the boundary conditions homogeneous")
    derivation.unknowns += (steady.unknown,)
    if shape == 1:
        derivation.say("The boundary data are met by the solution of")
    else:
        derivation.say(
            "The boundary data that vary as {} are met by {}, where", shape, shape * steady.unknown
        )
    record_statements(steady, context)
    if any(steady.operator.order(x) != 2 for x in steady.variables):
        raise Unsupported(
            "in two or more space variables, an equation of fourth order needs homogeneous conditions"
        )
    found = solve_steady(steady, context)
    if found.series is None or found.demands or found.free:
        raise Unsupported("the steady problem for the boundary data has no unique solution")
    derivation.say("So")
    derivation.show(steady.unknown, found.series.expr)
    return found


def _without_series(layout: Layout, shape: sp.Expr, steady: Layout, t: sp.Symbol) -> Layout:
    """The steady operator makes nothing of the series, so only the derivatives in time are left."""
    k = layout.variables.index(t)
    if any(orders[k] and sum(orders) > orders[k] for orders in layout.operator.terms):
        raise Unsupported(
            "with a mixed derivative, the boundary data must have a steady state in closed form"
        )
    change = applied((sp.S.Zero, *layout.operator.along(t)[1:]), shape, t)
    return layout.with_data(
        layout.source - change * steady.unknown,
        lambda edge: edge.value - edge(shape) * steady.unknown if edge.variable == t else edge.value,
    )


def _by_greens_identity(steady: Layout, projector: Projector, choice: Choice) -> Projected:
    """The coefficient of a steady solution: integrating by parts twice leaves only its boundary terms."""
    x = choice[0].family.variable
    stiffness = steady.operator.along(x)[0]
    total, components = sp.S.Zero, []
    for branch in choice:
        family, x = branch.family, branch.family.variable
        second = steady.operator.along(x)[2]
        if not family.axis.angle:
            stiffness -= second / family.equation[0] * branch.eigenvalue
        for edge in (edge for edge in steady.axis(x).edges if edge.value != 0):
            if family.axis.angle or second.has(*steady.variables):
                raise Unsupported("the steady state for these boundary data cannot be expanded in the modes")
            own = (
                branch.function / edge.weight(1)
                if edge.weight(1) != 0
                else -branch.function.diff(x) / edge.weight(0)
            )
            trace = family.reduce((second * family.weight * own).subs(x, edge.point), branch)
            others = projector(edge.value, tuple(other for other in choice if other is not branch))
            total += steady.axis(x).side(edge) * trace * others.value / branch.norm
            components += others.components
    return Projected(-total / stiffness, tuple(components))


def _lift_of_fluxes(layout: Layout, t: sp.Symbol, context: Context) -> tuple[Series, Layout]:
    """There may be no steady state, but a uniform flux through each side is met by a quadratic."""
    space = [axis.variable for axis in layout.others(t)]
    lift = sp.Add(*(polynomial_lift(axis, context) for axis in layout.others(t) if axis.has_data))
    context.derivation.section("Making the boundary conditions homogeneous")
    context.derivation.say("The simplest polynomial that meets the boundary conditions is")
    context.derivation.show(
        sp.Function(lift_name(context))(*(x for x in layout.variables if lift.has(x))), lift
    )
    rest = remainder(layout, lift, context)
    if any(rest.axis(x).has_data for x in space) or any(
        edge.value.has(*space) for x in space for edge in layout.axis(x).edges if layout.axis(x).centre
    ):
        raise Unsupported("where only fluxes are given, each must be uniform along its side")
    return Series.of(lift), rest


def _require_stable(expansion: Expansion, context: Context) -> None:
    """If ever higher modes grow ever faster, the series diverges at once."""
    if not any(block.term != 0 and any(b.last == sp.oo for b in block.choice) for block in expansion.blocks):
        return
    *lower, lead = expansion.separated.coefficients
    for family in expansion.families:
        for coefficient in lower:
            if (
                not coefficient.has(family.symbol)
                or coefficient.has(sp.I)
                and sp.re(coefficient.diff(family.symbol)) == 0
            ):
                continue
            top = sp.Poly(coefficient, family.symbol).LC() / sp.Poly(lead, family.symbol).LC()
            top = top.xreplace(
                {
                    x: sp.Dummy(positive=True)
                    for x in (*expansion.layout.variables, *(f.symbol for f in expansion.families))
                }
            )
            sign = context.sign(top)
            if sign is None and context.sign(top, context.unsigned(top)) == 1:
                context.presume(context.unsigned(top))
            elif sign != 1:
                raise Unsupported(
                    "the problem is ill-posed: higher modes grow ever faster, so the series diverges"
                    if sign
                    else f"the series converges only if {coefficient.diff(family.symbol)} is positive, which is not known",
                    "Check the signs in the equation.",
                )
