"""A first look at the statements, which reports how each name is used."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from adomian.notation.statements import Statement
from adomian.notation.tree import Node, letters, stem
from adomian.problem.evidence import DOT, PRIME, SPACE, USUAL_VARIABLES, Call, Evidence

_ROMAN = {"iii": 3, "iv": 4, "v": 5, "vi": 6, "vii": 7, "viii": 8}


def arguments_after(following: Node | None) -> tuple[Node, ...]:
    """What stands in the brackets after a name, if those could hold its arguments."""
    if following is None or following.joint:
        return ()
    return following.kids if following.is_group("(") or (following.is_group("[") and following.tight) else ()


def bracketed_order(mark: Node) -> int:
    """The 4 of y^(4) or y^(iv), else 0."""
    outer = mark.kids[0] if mark.kind == "^" and not mark.text else mark
    inner = outer.content
    spelling = "".join(factor.name for factor in inner.factors).lower()
    if outer.kind == "group" and len(spelling) > 1 and spelling in _ROMAN:
        return _ROMAN[spelling]
    rounded = outer.is_group("(") or (outer.is_group("{") and outer.kids[0].is_group("("))
    return (
        int(inner.text)
        if rounded and inner.kind == "number" and inner.text.isdigit() and not inner.marks
        else 0
    )


@dataclass
class Survey:
    """``bracketed`` holds the order of each y^(4), and whether its spelling shows it to be a derivative."""

    evidence: Evidence
    letters: frozenset[str] = frozenset(USUAL_VARIABLES)
    bracketed: list[tuple[str, int, bool]] = field(default_factory=list)
    _bound: frozenset[str] = frozenset()
    _order: dict[str, int] = field(default_factory=dict)

    def add(self, statements: Iterable[Statement]) -> None:
        statements = list(statements)
        subscripts = [letters(n) for s in statements for n in s.clause.walk() if n.kind == "_"]
        self.letters |= {parts[0] for parts in subscripts if len(parts) > 1 and len(set(parts)) == 1}
        for statement in statements:
            self.evidence.count += 1
            self.visit(statement.clause)
            if statement.guard:
                self.visit(statement.guard)
            if statement.is_equality:
                self.sides(statement)

    def brackets_are_orders(self, name: str) -> bool:
        """Whether y^(4) is a derivative: by its spelling, or because the conditions call for that order."""
        found = [(order, sure) for other, order, sure in self.bracketed if other == name]
        if not found or any(sure for _, sure in found):
            return True
        highest, primes = max(order for order, _ in found), self._order.get(name, 0)
        return highest > primes and (primes == 0 or len(self.evidence.uses[name].heads) >= highest)

    def full_name(self, node: Node) -> str:
        """With a subscript that is a label, as in T_a; one that may be a derivative is left off."""
        name, marks = stem(node)
        parts = next((letters(mark) for mark in marks if mark.kind == "_"), ())
        primed = any(mark.kind in ("'", "d") for mark in marks)
        return f"{name}_{''.join(parts)}" if parts and (primed or not set(parts) <= self.letters) else name

    def sides(self, statement: Statement) -> None:
        """Note the sides that are a name or a call and nothing more."""
        evidence, sides = self.evidence, statement.clause.kids
        at_point = statement.guard is not None and any("=" in n.relations for n in statement.guard.walk())
        calls = [(side, self.whole_call(side)) for side in sides]
        names = [self.full_name(side.factors[0]) for side, call in calls if call]
        if not at_point and not self.has_point(sides[0]):
            evidence.equations.add(evidence.count)
        for k, (side, call) in enumerate(calls):
            head, others = side.factors[0], [*sides[:k], *sides[k + 1 :]][-1:]
            if head.kind != "name" or (k == len(sides) - 1 and not (call and not all(call.names))):
                continue
            usage = evidence.uses[self.full_name(head)]
            needs = {self.full_name(n) for n in others[0].walk() if n.kind == "name"}
            plain = (
                len(head.marks) == len(head.marked("_")) and self.full_name(head) != head.text
            ) or not head.marks
            if call and all(call.names) and (not plain or self.repeats(head, others[0])):
                continue
            if call and not (
                k == len(sides) - 1 and names[:1] != [self.full_name(head)] and not self.is_zero(sides[0])
            ):
                if (
                    not all(call.names)
                    and self.repeats(head, others[0])
                    and len(call.names) == 1
                    and side.names() & self.letters
                ):
                    continue
                usage.heads.append(call)
                usage.calls.append(call)
                if all(call.names):
                    usage.needs |= needs - set(call.names)
                    usage.needs_integral |= any(n.is_a("function", "int") for n in others[0].walk())
                    if self.full_name(head) not in needs and k == 0:
                        evidence.equations.discard(evidence.count)
            elif side is head and plain and not at_point:
                usage.assigned = True
                usage.needs |= needs

    def is_zero(self, side: Node) -> bool:
        return side.kind == "number"

    def repeats(self, head: Node, other: Node) -> bool:
        """Whether the other side is the same function again, as in f(x) = f(x + 2pi)."""
        term = other.kids[0] if other.kind == "sum" and len(other.kids) == 1 else other
        return self.whole_call(term) is not None and term.factors[0].text == head.text

    def whole_call(self, side: Node) -> Call | None:
        if len(side.factors) != 2 or side.factors[0].kind != "name" or side.factors[1].marks:
            return None
        head, brackets = side.factors
        arguments = arguments_after(brackets)
        product = head.text in brackets.names() or (head.name in ("e", "pi", "x", "t") and brackets.names())
        if not arguments or (len(arguments) == 1 and product and not brackets.content.name):
            return None
        call = self.call(head, brackets)
        return (
            call
            if call.certain or not (head.marked("^") or (arguments[0].kind == "sum" and head.marks))
            else None
        )

    def has_point(self, side: Node) -> bool:
        """Whether a function is set at a point in it."""
        return any(
            head.kind == "name"
            and (parts := arguments_after(brackets))
            and not all(p.names() & self.letters for p in parts)
            and self.call(head, brackets).certain
            for node in side.walk()
            for head, brackets in zip(node.factors, node.factors[1:], strict=False)
        ) or any(node.kind == "|" for node in side.walk())

    def call(self, head: Node, brackets: Node) -> Call:
        arguments = brackets.kids
        names = tuple(self.plain_name(argument) for argument in arguments)
        lone = arguments[0]
        simple = bool(names[0]) or lone.name in self._bound or (lone.kind == "number" and not lone.marks)
        certain = len(arguments) > 1 or (simple and (brackets.tight or bool(head.marks)))
        return Call(names, certain, _order(head), head.place)

    def plain_name(self, node: Node) -> str:
        return node.name if node.name not in (*self._bound, "pi", "oo", "e") else ""

    def visit(self, node: Node) -> None:
        if node.relations and not set(node.relations) & {"=", ":=", "->"}:
            self.evidence.ranged += [name for side in node.kids for name in side.names()]
        factors, outer = node.factors, self._bound
        for k, factor in enumerate(factors):
            following = factors[k + 1] if k + 1 < len(factors) else None
            before = factors[k - 1] if k else None
            for mark in factor.marks:
                self.visit_mark(factor, mark, following)
            if factor.is_a("function", "int", "sum"):
                self._bound |= _bound_names(factor, factors[k + 1 :])
            elif factor.is_a("function", "diff", "derivative", "caputo", "laplacian") or factor.name == "D":
                self.visit_diff(factor, arguments_after(following))
            if factor.kind == "name" and not (factor.name == "d" and self._bound):
                self.visit_name(factor, before, following)
            elif factor.kind in ("operator", "laplacian"):
                self.visit_operator(factor, following)
            else:
                for kid in factor.kids:
                    self.visit(kid)
        self._bound = outer

    def visit_mark(self, factor: Node, mark: Node, following: Node | None) -> None:
        if mark.kind == "^" and not (factor.kind == "name" and bracketed_order(mark)):
            exponent = mark.kids[0]
            if exponent.kind == "name" and mark is factor.marks[-1] and following and following.content.name:
                self.visit_name(exponent, None, following)
            self.visit(exponent)
        elif mark.kind == "|" or (mark.kind == "_" and factor.kind == "function"):
            self.visit(mark.kids[0])
        elif factor.kind != "name":
            parts = letters(mark) if mark.kind == "_" else ()
            self.evidence.differentials += (
                parts if set(parts) <= self.letters and parts else _differentials(mark)
            )

    def visit_name(self, node: Node, before: Node | None, following: Node | None) -> None:
        name, (short, marks) = self.full_name(node), stem(node)
        if name in self._bound:
            return
        usage = self.evidence.use(name)
        for mark in marks:
            usage.differentials += _differentials(mark)
            if mark.kind == "_" and letters(mark):
                self.evidence.use(short).subscripts.append(letters(mark))
        usage.order = max(usage.order, _order(node))
        arguments = arguments_after(following)
        call = self.call(node, following) if following and arguments else None
        if call and following and (following.tight or call.certain or any(call.names)):
            usage.calls.append(call)
            usage.integrated |= bool(self._bound & following.names())
        else:
            usage.bare = usage.bare or not any(mark.kind == "_" for mark in marks) or name != short
        at_point = call is not None and call.certain and not set(call.names) & self.letters
        if not at_point:
            self._order[name] = max(self._order.get(name, 0), _order(node))
        for mark in marks:
            if order := bracketed_order(mark):
                sure = (
                    (at_point and not self._bound)
                    or mark.kids[0].text == "{"
                    or mark.kids[0].content.kind != "number"
                )
                self.bracketed.append((name, order, sure))

    def visit_operator(self, operator: Node, operand: Node | None) -> None:
        names = [kid.text or DOT for kid in operator.kids] or [SPACE]
        for mark in (mark for kid in operator.kids for mark in kid.marked("^")):
            self.visit(mark.kids[0])
            names = [PRIME if name == DOT and mark.kids[0].content.text.isdigit() else name for name in names]
        self.differentiated(operand, names, sure=operator.kind == "operator" or operator.first.text == "∇")

    def visit_diff(self, function: Node, arguments: tuple[Node, ...]) -> None:
        if len(arguments) > 1 or (arguments and function.text == "laplacian"):
            chosen = arguments[1:2] if function.text == "caputo" else arguments[1:]
            items = [
                item
                for argument in chosen
                for item in (argument.kids if argument.kind == "group" else (argument,))
            ]
            names = [item.text for item in items if item.kind == "name"]
            self.differentiated(arguments[0], names or [SPACE], sure=True)

    def differentiated(self, operand: Node | None, names: list[str], sure: bool) -> None:
        head, *rest = operand.content.factors if operand else (None,)
        lone = (
            head is not None
            and head.kind == "name"
            and (not rest or (len(rest) == 1 and rest[0].kind == "group"))
        )
        if head is not None and lone and (sure or head.text in ("u", "v", "w")) and head.text not in names:
            self.evidence.use(self.full_name(head)).differentials += names
        elif sure:
            self.evidence.differentials += names


def _differentials(mark: Node) -> list[str]:
    if mark.kind == "d":
        return [PRIME if kid.kind == "position" else kid.text for kid in mark.kids]
    return [PRIME if mark.text[0] == "'" else DOT] if mark.kind == "'" else []


def _order(node: Node) -> int:
    return sum(len(mark.text) for mark in node.marked("'"))


def _bound_names(operator: Node, rest: tuple[Node, ...]) -> frozenset[str]:
    """The variable of an integral or a sum, in any of its spellings."""
    arguments = arguments_after(rest[0]) if rest and not operator.marks else ()
    if len(arguments) > 1:
        second = arguments[1]
        return frozenset({(second.kids[0] if second.kids else second).text})
    if operator.text == "sum":
        return frozenset(
            mark.kids[0].content.kids[0].text for mark in operator.marked("_") if mark.kids[0].content.kids
        )
    rows = [rest, *(factor.kids[0].content.factors for factor in rest if factor.kind == "fraction")]
    return frozenset(
        b.text for row in rows for a, b in zip(row, row[1:], strict=False) if a.name == "d" and b.name
    )
