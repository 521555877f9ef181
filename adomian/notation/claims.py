"""The lines under ``work:``, as claims in the symbols of the finished problem."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

import sympy as sp
from sympy.core.function import AppliedUndef

from adomian.display import Apply
from adomian.notation import calculus, guards
from adomian.notation.expressions import Builder
from adomian.notation.names import is_special
from adomian.notation.scope import Scope
from adomian.notation.statements import Statement
from adomian.notation.survey import Survey
from adomian.notation.tree import Node, arguments_after, letters, spanning, stem
from adomian.problem.definitions import put
from adomian.problem.draft import conjuncts, located
from adomian.problem.frame import Frame
from adomian.problem.model import Claim, Problem, Rounded

_INDICES = frozenset("nmkj")
_FORM = "A line of work is a name and its value, such as u_1 = -x t or b_n = 2/n."


def read_claims(
    statements: Sequence[Statement], problem: Problem, given: Mapping[str, tuple[str, ...]], survey: Survey
) -> tuple[tuple[Claim, ...], list[str]]:
    scope = _WorkScope(problem, given, survey)
    claims = []
    for statement in statements:
        with located(statement.clause.place):
            claims.append(_claim(statement, scope))
    return tuple(claims), scope.warnings


def _claim(statement: Statement, scope: "_WorkScope") -> Claim:
    clause, builder = statement.clause, Builder(scope)
    place = replace(clause.place, column=0)
    if clause.is_a("property", "no solution"):
        return Claim("no solution", None, (), (), place)
    if not statement.is_equality:
        raise clause.refusal("this line claims no value", _FORM)
    head, *sides = clause.kids
    scope.continues = False
    name, index, arguments = _head(head, scope)
    indices = (
        [symbol.name for symbol in index.free_symbols if symbol.name in _INDICES] if index is not None else []
    )
    with scope.binding(*indices, index=True):
        values = [scope.finished(builder.value(side)) for side in (sides if name else clause.kids)]
        if statement.guard and (where := _restriction(statement.guard, builder)) is not sp.true:
            values = [builder.combine(head, sp.Piecewise, sp.Tuple(value, where)) for value in values]
    return Claim(name, index, arguments, tuple(values), place, scope.continues, "≈" in clause.relations)


def _restriction(guard: Node, builder: Builder) -> sp.Basic:
    """A range of the variables that is just the domain restricts nothing."""
    where = guards.condition(builder, guard)
    return sp.And(*(part for part in conjuncts(where) if not part.has(*builder.scope.frame.variables)))


def _head(head: Node, scope: "_WorkScope") -> tuple[str, sp.Expr | None, tuple[sp.Expr, ...]]:
    """The name is "" where the left side is more than a name, such as u_0 + u_1."""
    builder = Builder(scope)
    node, *rest = head.factors
    brackets = rest[0] if len(rest) == 1 and arguments_after(rest[0]) and not rest[0].marks else None
    if (
        node.kind != "name"
        or len(rest) > (brackets is not None)
        or len(node.marks) != len(node.marked("_", "'"))
    ):
        return "", None, ()
    name, marks = stem(node)
    if not (scope.is_function(name) or (name in scope.symbols and not scope.is_unknown(node.text) and marks)):
        name, marks = node.text, list(node.marks)
    if len(marks) > 1 or (marks and marks[0].kind == "'"):
        return "", None, ()
    with scope.exactly():
        arguments = tuple(builder.value(argument) for argument in brackets.kids) if brackets else ()
        return name, _index(marks[0], builder) if marks else None, arguments


def _index(mark: Node, builder: Builder) -> sp.Expr:
    parts, inside = letters(mark), mark.kids[0]
    items = inside.kids if inside.is_group("{", "(") else (inside,)
    if len(items) == 1 and parts and not parts[0].isdigit() and parts != ("oo",):
        return sp.Symbol("".join(parts))
    with builder.scope.binding(*(inside.names() - {"oo"}), index=True):
        values = [(-1 if mark.text == "-" else 1) * builder.value(item) for item in items]
    return values[0] if len(values) == 1 else sp.Tuple(*values)


class _WorkScope(Scope):
    """While a value is built, a component u_0 is a function, so that (u_0^2)_x can be carried out."""

    is_problem = False

    def __init__(self, problem: Problem, given: Mapping[str, tuple[str, ...]], survey: Survey) -> None:
        frame = Frame(problem.variables, {unknown.name: unknown for unknown in problem.unknowns})
        self.definitions = {definition.name: definition for definition in problem.definitions}
        functions = {
            name: tuple(a.name for a in d.arguments) for name, d in self.definitions.items() if d.arguments
        }
        super().__init__(frame, {**given, **functions}, survey)
        self.symbols: dict[str, sp.Expr] = {s.name: s for s in (*problem.variables, *problem.parameters)}
        self.symbols |= {name: d.value for name, d in self.definitions.items() if not d.arguments}
        self.components: dict[sp.Expr, sp.Expr] = {}
        self.continues = False

    def free_symbol(self, name: str) -> sp.Expr:
        return self.symbols.get(name, sp.Symbol(name))

    def bound_symbol(self, name: str) -> sp.Symbol:
        return sp.Symbol(name, real=True)

    def is_variable(self, name: str) -> bool:
        return super().is_variable(name) and not (name in self.bound and self.bound[name].is_real is None)

    def number(self, text: str) -> sp.Expr:
        value = super().number(text)
        if "." not in text or self.exact:
            return value
        return Rounded(value, sp.Integer(10) ** int(Decimal(text).as_tuple().exponent))

    def apply(self, name: str, arguments: Sequence[sp.Expr]) -> sp.Expr:
        definition = self.definitions.get(name)
        if definition is None or definition.period is not None:
            return sp.Function(name, real=True)(*arguments)
        return put(definition.value, definition.arguments, arguments)

    def ellipsis(self, node: Node) -> sp.Expr:
        self.continues = True
        return sp.S.Zero

    def special(self, node: Node, rest: list[Node]) -> sp.Expr | None:
        builder, arguments = Builder(self), arguments_after(rest[-1] if rest else None)
        if (
            node.text == "L"
            and "L" not in self.symbols
            and rest
            and not rest[-1].joint
            and self.frame.unknowns
        ):
            if [mark.text + mark.kids[0].content.typed for mark in node.marked("^")] in (["-1"], ["⁻¹"]):
                return Apply(sp.Symbol("L") ** -1, self.finished(builder.phrase(rest)))
        if node.name == "O" and len(arguments) == 1:
            rest.pop()
            return self.ellipsis(node)
        subscripts = node.marked("_")
        name = stem(node)[0]
        if not subscripts or name in self.symbols or (name != node.text and self.is_function(name)):
            return None
        parts = letters(subscripts[0])
        indexed = not parts or parts[0].isdigit() or set(parts) <= _INDICES
        if (
            not indexed
            or (arguments and is_special(self, node))
            or f"{node.text}_{''.join(parts)}" in self.symbols
        ):
            return None
        return self.indexed(builder, node, subscripts[0], rest)

    def indexed(self, builder: Builder, node: Node, subscript: Node, rest: list[Node]) -> sp.Expr:
        """u_1, u_0_x, u_{0x}, a_n or u_{n-1}."""
        parts, variables = letters(subscript), {variable.name for variable in self.frame.variables}
        trailing = [part for part in parts[1:] if part in variables]
        own = parts[: len(parts) - len(trailing)]
        if own and (len(own) == 1 or not own[0].isdigit()):
            value = label = sp.Symbol(f"{node.text}_{''.join(own)}")
        else:
            index = _index(subscript, builder)
            value = label = sp.IndexedBase(node.text)[tuple(index) if isinstance(index, sp.Tuple) else index]
        marks = [mark for mark in node.marks if mark is not subscript]
        if self.is_unknown(node.text) or any(mark.kind in ("_", "'", "d") for mark in marks):
            value = sp.Function(str(label))(*self.frame.variables)
            self.components[value] = label
        while (
            self.is_unknown(node.text)
            and rest
            and rest[-1].tight
            and rest[-1].text in variables
            and not marks
        ):
            self.warn(node.typed + rest[-1].text, "a derivative", f"{node.typed} {rest[-1].text}")
            trailing.append(rest[-1].text)
            marks = list(rest.pop().marks)
        for name in trailing:
            mark = spanning("d", [Node("name", name, node.first, node.last)])
            value = calculus.differentiated(builder, value, mark, self.frame.variables)
        arguments = arguments_after(rest[-1] if rest else None)
        if arguments and rest[-1].tight and all(argument.name in variables for argument in arguments):
            marks += rest.pop().marks
        return builder.marked(value, node, marks, rest)

    def finished(self, value: sp.Expr) -> sp.Expr:
        """With the derivatives carried out, and each component and its derivatives as a symbol."""
        value = value.replace(
            lambda node: isinstance(node, sp.Derivative), lambda node: node.expr.diff(*node.variable_count)
        )
        value = value.replace(lambda node: isinstance(node, sp.Subs), lambda node: node.doit(integrals=False))
        names = {call: self.components[call] for call in value.atoms(AppliedUndef) if call in self.components}
        for derivative in value.atoms(sp.Derivative):
            if (label := self.components.get(derivative.expr)) is not None:
                order = "".join(
                    v.name * int(dict(derivative.variable_count).get(v, 0)) for v in self.frame.variables
                )
                if isinstance(label, sp.Indexed):
                    names[derivative] = sp.IndexedBase(f"{label.base}_{order}")[label.indices]
                else:
                    names[derivative] = sp.Symbol(f"{label}_{order}")
        return value.xreplace(names)
