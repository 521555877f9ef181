"""A solution as a closed part and sums, and how it is assembled from its blocks."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import sympy as sp

from adomian.algebra.tidy import tidy
from adomian.display import chain
from adomian.separation.context import Context
from adomian.separation.expansion import Block, Expansion
from adomian.separation.family import ranges_of

Limits = tuple[tuple[sp.Symbol, int, sp.Expr], ...]


@dataclass(frozen=True)
class Summand:
    """``term`` summed over ``limits``, which may be none. It counts only where ``when`` holds."""

    term: sp.Expr
    limits: Limits = ()
    when: sp.Basic = sp.true

    @property
    def is_infinite(self) -> bool:
        return any(last == sp.oo for _, _, last in self.limits)

    @property
    def expr(self) -> sp.Expr:
        return sp.Sum(self.term, *reversed(self.limits)) if self.limits else self.term


@dataclass(frozen=True)
class Series:
    summands: tuple[Summand, ...] = ()

    def __add__(self, other: "Series") -> "Series":
        return Series(self.summands + other.summands)

    @staticmethod
    def of(expr: sp.Expr) -> "Series":
        return Series((Summand(expr),) if expr != 0 else ())

    def times(self, factor: sp.Expr, when: sp.Basic = sp.true) -> "Series":
        return Series(tuple(Summand(s.term * factor, s.limits, s.when & when) for s in self.summands))

    def merged(self) -> "Series":
        """Summands over the same range as one."""
        terms: dict[tuple[Limits, sp.Basic], sp.Expr] = {}
        for summand in self.summands:
            key = summand.limits, summand.when
            terms[key] = terms.get(key, sp.S.Zero) + summand.term
        return Series(tuple(Summand(term, *key) for key, term in terms.items() if term != 0))

    @property
    def is_closed(self) -> bool:
        return not any(summand.limits for summand in self.summands)

    @property
    def expr(self) -> sp.Expr:
        gated: dict[sp.Basic, sp.Expr] = {}
        for summand in self.summands:
            gated[summand.when] = gated.get(summand.when, sp.S.Zero) + summand.expr
        return sp.Add(
            *(
                v if w == sp.true else sp.Piecewise((v, w), (0, True), evaluate=False)
                for w, v in gated.items()
            )
        )


@dataclass
class Outcome:
    """``lifted`` is the part of the series that is no sum of the ``expansions``' modes.

    ``free`` lists the functions of which any multiple may be added. There is a solution only if each of
    ``demands`` is zero, and none at all if ``series`` is None.
    """

    series: Series | None = Series()
    lifted: Series = Series()
    expansions: list[Expansion] = field(default_factory=list)
    free: list[sp.Expr] = field(default_factory=list)
    demands: list[sp.Expr] = field(default_factory=list)
    steady: sp.Expr | None = None


def assembled(terms: Iterable[tuple[Block, sp.Expr]], context: Context) -> Series:
    """The sum of a term for each block, leaving out the even or the odd modes where they all vanish."""
    summands = [
        Summand(
            term if ranges_of(block.choice) or block.choice[-1].function != 1 else sp.expand_mul(term),
            ranges_of(block.choice),
            block.when,
        )
        for block, term in terms
    ]
    return Series(
        tuple(_reindexed(summand, context) for summand in Series(tuple(summands)).merged().summands)
    )


def _reindexed(summand: Summand, context: Context) -> Summand:
    term, limits = summand.term, []
    for place, (n, first, last) in enumerate(summand.limits):
        letter = ("k", "j", "p")[len(summand.limits) - 1 - place]
        k = sp.Symbol(
            context.name(letter, "m", "j", "p", "q", key=("half index", letter)), integer=True, positive=True
        )
        for vanishing, left in ((2 * k, 2 * k - 1), (2 * k - 1, 2 * k)):
            if (
                last == sp.oo
                and term.has(sp.S.NegativeOne**n, sp.S.NegativeOne ** (n + 1), sp.sin(n * sp.pi / 2))
                and _at(term, n, vanishing) == 0
            ):
                if context.is_new(("reindexed", n, left)):
                    parity = "odd" if left != 2 * k else "even"
                    context.derivation.say(
                        "Only the {} {} contribute, so write {}.", parity, n, chain(n, "=", left)
                    )
                term, n, first = _at(term, n, left), k, (first + 1 + (left != 2 * k)) // 2
                break
        limits.append((n, first, last))
    return Summand(term, tuple(limits), summand.when)


def _at(term: sp.Expr, n: sp.Symbol, value: sp.Expr) -> sp.Expr:
    signs = [p for p in term.atoms(sp.Pow) if p.base == -1 and p.has(n)]
    signs += [f for f in term.atoms(sp.sin, sp.cos) if (2 * f.args[0] / (sp.pi * n)).is_Integer]
    return term.xreplace({sign: tidy(sign.xreplace({n: value})) for sign in signs} | {n: value})
