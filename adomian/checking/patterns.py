"""Naming the slip in a formula for every n, from the comparisons that were made for each n."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from adomian.algebra.tidy import tidy
from adomian.algebra.zero import is_zero
from adomian.checking.comparison import Outcome, Pair, compare_pairs, is_undefined
from adomian.checking.decimals import exact
from adomian.checking.hints import Scope, diagnose, name_slip
from adomian.checking.marks import joined
from adomian.derivation import Sentence, sentence
from adomian.display import Listed, chain


def compare_for_every_n(pairs: Sequence[Pair], scope: Scope) -> Outcome:
    """A value that differs makes a better witness than one that is missing."""
    return compare_pairs(sorted(pairs, key=lambda pair: is_undefined(exact(pair.claimed))), scope.region)


def explain(pairs: Sequence[Pair], failed: Pair, scope: Scope) -> Sentence | None:
    """``pairs`` are labelled with their index, a number or a residue in symbols; ``failed`` is one that differs."""
    if len(failed.label) == 1 and (found := _in_n(pairs, failed, scope)):
        return found
    if is_undefined(exact(failed.claimed)):
        return sentence("It has no finite value at {}.", _where(failed))
    opening = _within(failed.subject) if failed.subject else sentence("At {}:", _where(failed))
    return joined(opening, _continued(diagnose(failed.claimed, failed.expected, scope)))


def _within(subject: Sentence) -> Sentence:
    return Sentence(("In ", *subject.parts, ":"))


def _where(pair: Pair) -> sp.Basic:
    return Listed(*(chain(name, "=", value) for name, value in pair.label.items()))


def _continued(hint: Sentence) -> Sentence:
    first = str(hint.parts[0])
    return replace(hint, parts=(first[0].lower() + first[1:], *hint.parts[1:]))


def _in_n(pairs: Sequence[Pair], failed: Pair, scope: Scope) -> Sentence | None:
    (n,) = failed.label
    family = [pair for pair in pairs if pair.label.keys() == {n} and pair.group == failed.group]
    large = [pair for pair in family if not pair.label[n].is_Integer]
    bad = [pair for pair in family if compare_pairs([pair], scope.region).no]
    bad_large = [pair for pair in large if pair in bad]
    if large and not bad_large and all(compare_pairs([pair], scope.region).yes for pair in large):
        return _exceptional(bad or [failed], n, scope)
    small = [pair for pair in family if pair not in large and pair.label[n] > 1]
    if len(small) > 3 and all(is_zero(exact(p.claimed)) != is_zero(p.expected) for p in small):
        if len({p.label[n] % 2 for p in small if is_zero(p.expected)}) == 1 and any(
            is_zero(exact(p.claimed)) for p in small
        ):
            return sentence("Odd and even {} are swapped.", n)
    slips = [_general_slip(pair, n, scope) for pair in bad_large]
    if not slips or slips[0] is None:
        return None
    others = [pair for pair in large if pair not in bad_large and not is_zero(pair.expected)]
    if len(large) == 2 and (others or len(set(slips)) > 1 or is_zero(bad_large[0].expected)):
        parity = "odd" if bad_large[0].label[n].is_odd else "even"
        return joined(sentence("For {} {}:", parity, n), _continued(slips[0]))
    return slips[0]


def _exceptional(bad: Sequence[Pair], n: sp.Symbol, scope: Scope) -> Sentence | None:
    first = bad[0]
    where = chain(n, "=", Listed(*(pair.label[n] for pair in bad)))
    if is_undefined(exact(first.claimed)):
        return sentence(
            "It is right for every {} but {}, where it has no value; worked out by itself, that case gives {}.",
            n,
            where,
            first.expected,
        )
    detail = sentence(
        "It is right for every {} but {}, where it should be {}.",
        n,
        where,
        Listed(*(pair.expected for pair in bad)),
    )
    if first.subject is None:
        return detail
    opening = joined(sentence("Only the term for {} differs.", where), _within(first.subject))
    return joined(opening, _continued(diagnose(first.claimed, first.expected, scope)))


def _general_slip(pair: Pair, n: sp.Symbol, scope: Scope) -> Sentence | None:
    index = pair.label[n]
    (large,) = index.free_symbols
    back = {large: (n - index.subs(large, 0)) / index.diff(large)}
    claimed, expected = (
        _in_terms_of(exact(side).xreplace(back), n) for side in (pair.claimed, pair.expected)
    )
    return name_slip(claimed, expected, replace(scope, n=n))


def _in_terms_of(expr: sp.Expr, n: sp.Symbol) -> sp.Expr:
    factors = (tidy(factor, n) if factor.has(n) else factor for factor in sp.Mul.make_args(expr))
    return sp.Mul(*factors)
