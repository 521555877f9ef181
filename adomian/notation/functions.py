"""The named functions, and how much of what follows is the argument when there are no brackets."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy as sp

from adomian.algebra.special import MittagLeffler
from adomian.notation.tree import Node, spanning
from adomian.notation.vocabulary import TRIGONOMETRIC
from adomian.problem.arithmetic import combine

if TYPE_CHECKING:
    from adomian.notation.expressions import Builder

_MANY = 50


def _root(degree: sp.Expr, value: sp.Expr) -> sp.Expr:
    exponent = combine(sp.Pow, (degree, sp.S.NegativeOne))
    if value.is_negative and degree.is_odd:
        return -combine(sp.Pow, (-value, exponent))
    return combine(sp.Pow, (value, exponent))


def _mittag_leffler(*arguments: sp.Expr) -> sp.Expr:
    return MittagLeffler(*arguments) if len(arguments) == 3 else MittagLeffler(arguments[0], 1, arguments[1])


_OF_ONE = [
    "exp",
    "erf",
    "erfc",
    "erfi",
    "sign",
    "floor",
    "ceiling",
    "factorial",
    "conjugate",
    "airyai",
    "airybi",
    "Si",
    "Ci",
    "Ei",
]
_OF_TWO = ["besselj", "bessely", "besseli", "besselk", "binomial", "legendre", "Mod"]

# Each with the least and the most arguments that it takes.
_TABLE: dict[str, tuple[Callable[..., sp.Expr], int, int]] = {
    **{name: (getattr(sp, name), 1, 1) for name in (*_OF_ONE, *TRIGONOMETRIC)},
    **{f"a{name}": (getattr(sp, f"a{name}"), 1, 1) for name in TRIGONOMETRIC},
    **{name: (getattr(sp, name), 2, 2) for name in _OF_TWO},
    "log": (sp.log, 1, 2),
    "sqrt": (lambda value: _root(sp.Integer(2), value), 1, 1),
    "cbrt": (lambda value: _root(sp.Integer(3), value), 1, 1),
    "abs": (sp.Abs, 1, 1),
    "sinc": (lambda value: sp.sin(value) / value if value != 0 else sp.S.One, 1, 1),
    "max": (sp.Max, 2, _MANY),
    "min": (sp.Min, 2, _MANY),
    "heaviside": (sp.Heaviside, 1, 2),
    "diracdelta": (sp.DiracDelta, 1, 2),
    "Gamma": (sp.gamma, 1, 1),
    "lambertw": (sp.LambertW, 1, 1),
    "mittagleffler": (_mittag_leffler, 2, 3),
    "rational": (lambda top, bottom: top / bottom, 2, 2),
}


def read_function(builder: "Builder", node: Node, row: list[Node]) -> sp.Expr:
    name, marks = node.text, list(node.marks)
    if name in ("Eq", "Ne"):
        raise node.refusal("a relation stands where a value belongs", "Check the brackets around it.")
    if not row or row[-1].joint:
        raise node.refusal(
            f"{node.typed} has no argument", f"Put it in brackets, as in {node.first.typed}(x)."
        )
    if name == "radical":
        return _radical(builder, node, row)
    inverse = next((mark for mark in marks if mark.text == "-" and mark.kids[0].is_a("number", "1")), None)
    inverse = inverse or next(
        (m for m in node.marked("^") if m.kids[0].content.typed in ("-1", "⁻¹", "−1")), None
    )
    if inverse and name in TRIGONOMETRIC:
        name = f"a{name}"
        marks.remove(inverse)
    function, least, most = _TABLE[name]
    brackets = row.pop() if _is_bracketed(builder, node, row) else None
    arguments = (
        [builder.value(kid) for kid in brackets.kids] if brackets else [_bare_argument(builder, node, row)]
    )
    if not least <= len(arguments) <= most:
        wanted = least if least == most else f"{least} or more" if most == _MANY else f"{least} or {most}"
        raise node.refusal(
            f"{node.first.typed} takes {wanted} argument(s), not {len(arguments)}",
            "Check the commas, and write decimals with a point.",
        )
    if name == "log" and brackets and len(arguments) == 2 and brackets.is_group("["):
        # Mathematica gives the base first.
        arguments.reverse()
    for mark in [mark for mark in marks if mark.kind != "^"]:
        if name != "log" or mark.kind != "_" or len(arguments) > 1:
            raise mark.refusal(
                f"this cannot follow {node.first.typed}", "Put it after the argument's bracket."
            )
        arguments.append(builder.value(mark.kids[0]))
        marks.remove(mark)
    value = builder.marked(builder.combine(node, function, *arguments), node, marks, [])
    return builder.marked(value, node, brackets.marks, row) if brackets else value


def _radical(builder: "Builder", node: Node, row: list[Node]) -> sp.Expr:
    degree = builder.value(row.pop())
    if not row or row[-1].joint:
        raise node.refusal("this root has no argument", "Write it as \\sqrt[3]{x}.")
    radicand = row.pop()
    value = builder.combine(node, _root, degree, builder.value(radicand.with_marks()))
    return builder.marked(value, node, radicand.marks, row)


def _is_bracketed(builder: "Builder", node: Node, row: list[Node]) -> bool:
    """Whether brackets hold the whole argument. In sin (2n - 1)x they hold only its first factor."""
    brackets, after = row[-1], row[-2] if len(row) > 1 else None
    if not brackets.is_group("(", "[", "{"):
        return False
    if (
        node.text not in TRIGONOMETRIC
        or after is None
        or after.joint
        or brackets.marks
        or len(brackets.kids) > 1
    ):
        return True
    inside = brackets.content
    indexed = inside.names() & set("nmkj") or (inside.names() and after.tight)
    counts = inside.kind == "sum" and indexed and _is_constant(builder, inside)
    return not (
        counts and builder.is_plain(after) and (after.name == "pi" or not _is_constant(builder, after))
    )


def _is_constant(builder: "Builder", node: Node) -> bool:
    scope = builder.scope
    return not any(
        scope.is_unknown(name) or (scope.is_variable(name) and name not in "nmkj") for name in node.names()
    )


def _bare_argument(builder: "Builder", node: Node, row: list[Node]) -> sp.Expr:
    """The argument runs over numbers and names up to its first variable, and over what touches that."""
    before, first, scope = list(row), row[-1], builder.scope
    parts = [builder.phrase(row)]
    enclosed = first.kind == "function" or first.is_group("|", "⌊", "⌈") or node.text in ("sqrt", "cbrt")

    def typed(start: int = 0) -> str:
        return spanning("product", before[len(row) : len(before) - start][::-1]).typed

    def constant() -> bool:
        return all(_is_constant(builder, part) for part in before[len(row) :])

    doubtful = first.is_group("(", "[", "{")
    while row and not enclosed and _extends(builder, row[-1], constant()):
        doubtful |= (
            row[-1].joint == "*" or row[-1].kind == "group" or (node.text == "log" and not row[-1].tight)
        )
        doubtful |= builder.is_bare_unknown(row[-1]) and not constant()
        parts.append(builder.phrase(row))
    own, after, name = typed(), row[-1] if row else None, node.typed
    if doubtful:
        scope.warn(f"{name} {own}", f"{name}({own})", f"({name} {first.typed}) {typed(1).lstrip('*')}")
    if after and after.joint == "/" and after.first.gap == 0 and not enclosed:
        if _is_constant(builder, after) and (builder.is_plain(after) or after.is_group("(")):
            inside = _takes_divisor(node, before[len(row) :], after)
            if inside:
                parts.append(builder.reciprocal(row, before[len(row)]))
            whole = typed() if inside else f"{own}/{after.typed}"
            readings = (f"{name}({whole})", f"{name}({own}){whole[len(own) :]}")
            scope.warn(f"{name} {whole}", *(readings if inside else readings[::-1]))
    elif after and not after.joint and first.kind != "function" and first.kind != "group":
        if (builder.is_plain(after) and (after.tight or not enclosed)) or (
            after.is_group("(") and after.tight
        ):
            scope.warn(
                f"{name} {own} {after.typed}", f"{name}({own}) {after.typed}", f"{name}({own} {after.typed})"
            )
    return builder.combine(node, sp.Mul, *parts)


def _extends(builder: "Builder", node: Node, constant: bool) -> bool:
    if node.joint == "/" or (node.joint == "*" and not constant):
        return False
    if builder.is_plain(node):
        return constant or node.tight
    if builder.is_bare_unknown(node):
        return node.tight or (constant and not node.joint)
    divided = node.is_a("fraction", "/") and not any(part.kind == "function" for part in node.walk())
    return constant and (divided or (node.is_group("(") and node.tight))


def _takes_divisor(function: Node, argument: list[Node], divisor: Node) -> bool:
    """sin x/2 and sin n pi x/L divide the angle, while sin 3x/3 and sin nx/n are terms of a series."""
    names = {name for part in argument for name in part.names()}
    if (
        function.text == "log"
        or names & divisor.names()
        or divisor.names() & {"e", "pi", "n"}
        or divisor.marked("!")
    ):
        return False
    return "pi" in names or len(argument) == 1
