"""Marks for whole trigonometric and eigenfunction series, and for their first terms."""

from collections.abc import Iterator

import sympy as sp

from adomian.checking.ansatz import Ansatz, Comparison, compare_series
from adomian.checking.coefficients import Coefficients, steady_changes
from adomian.checking.comparison import compare, weakest
from adomian.checking.decimals import exact
from adomian.checking.harmonics import Spectrum
from adomian.checking.hints import diagnose
from adomian.checking.marks import Mark, follows, joined, undecided
from adomian.checking.patterns import explain
from adomian.checking.references import Reference, require_resolved
from adomian.checking.script import Line, Script
from adomian.checking.subjects import N, SolutionSubject, Subject
from adomian.derivation import Sentence, sentence
from adomian.display import sub
from adomian.errors import Unsupported

Own = tuple[sp.Expr, tuple[int, ...]]


class Series:
    def __init__(self, script: Script, subject: Subject, ansatz: Ansatz, coefficients: Coefficients) -> None:
        self._script, self._subject = script, subject
        self._ansatz, self._coefficients = ansatz, coefficients

    def mark(self, line: Line) -> Mark:
        marks = [self._side(line, self._with_double_coefficients(line, value)) for value in line.values]
        for verdict in ("wrong", "undecided", "follows"):
            if worst := next((mark for mark in marks if mark.verdict == verdict), None):
                return worst
        return marks[-1]

    def _side(self, line: Line, value: sp.Expr) -> Mark:
        if line.index is not None:
            return self._partial_sum(line, value)
        fit, expected = self._ansatz.fit(line, value), self._subject.shown
        outcome = fit.comparison.outcome
        if fit.own is None:
            require_resolved(value)
        if outcome.yes or fit.own is None:
            return outcome.mark(expected)
        if fit.true is not None:
            if causes := tuple(cause for other in fit.given for cause in other.causes):
                return follows(expected, causes, outcome.witness)
            if any(other.mark is None for other in fit.given):
                return Mark(
                    "correct",
                    expected,
                    sentence("The form is right; its coefficients are marked on their own lines."),
                )
        if not outcome.no:
            return undecided(
                "Its terms could not be lined up with those of the true series, and no difference was found.",
                expected=expected,
            )
        for own, causes in self._own_series(line):
            if compare_series(
                fit.own, own, self._subject, self._script, line.is_truncated, witness=False
            ).outcome.yes:
                return follows(expected, causes, outcome.witness)
        if self._has_open_letters(value, fit.given) and not fit.comparison.pairs:
            return undecided(
                "It is not clear what its letters stand for. Give each on a line of its own.",
                expected=expected,
            )
        return Mark("wrong", expected, self._hint(line, fit.own, fit.comparison), outcome.witness)

    def _has_open_letters(self, value: sp.Expr, given: tuple[Line, ...]) -> bool:
        return self._subject.roots is None and bool(
            {r.name for r in value.atoms(Reference)} - {line.name for line in given}
        )

    def _with_double_coefficients(self, line: Line, value: sp.Expr) -> sp.Expr:
        """A coefficient with two subscripts is taken at its expected value, which its own line is marked against."""
        for other in self._script.nearest(line):
            if (
                other.topic == "coefficient"
                and other.order is None
                and not other.is_general
                or isinstance(other.index, sp.Tuple)
            ):
                known = other.value
                names = [s for s in value.atoms(sp.Symbol) if s.name == f"{other.name}_{other.index}"]
                names += [s for s in value.atoms(sp.Indexed) if s.base.name == other.name]
                indices = {s.name: s for total in value.atoms(sp.Sum) for s in total.variables}
                value = value.xreplace(
                    dict.fromkeys(
                        names,
                        known.xreplace({s: indices[s.name] for s in known.free_symbols if s.name in indices}),
                    )
                )
        return value

    def _hint(self, line: Line, claimed: sp.Expr, comparison: Comparison) -> Sentence | None:
        failed, scope = comparison.outcome.pair, self._script.scope()
        if not claimed.has(sp.Sum) and not line.is_truncated and self._subject.bases:
            if compare_series(claimed, self._subject.series, self._subject, self._script, True).outcome.yes:
                return sentence('These are only the first terms of the series. End the line with "+ ...".')
        ours, theirs = (
            side.xreplace(dict.fromkeys(side.atoms(sp.Sum), sp.S.Zero))
            for side in (claimed, self._subject.series)
        )
        if claimed.has(sp.Sum) and not ours.has(Reference) and compare(ours, theirs, scope.region).no:
            if compare_series(
                claimed - ours + theirs, self._subject.series, self._subject, self._script, witness=False
            ).outcome.yes:
                if ours == 0:
                    return sentence(
                        "The sum is right, but the part {} that stands outside it is missing.", theirs
                    )
                return joined(
                    sentence("The sum is right, but the part outside it should be {}.", theirs),
                    diagnose(ours, theirs, scope),
                )
        if failed is None or not failed.label:
            return sentence(
                "Its terms are not the modes of this problem: check the frequencies against the interval and its end conditions."
            )
        return explain(comparison.pairs, failed, scope)

    def _own_series(self, line: Line) -> Iterator[Own]:
        """What the true series becomes with the user's earlier slips in it."""
        for other in reversed(self._script.before(line)):
            if (
                other.topic == "series"
                and other.causes
                and other.is_series
                and (own := self._ansatz.fit(other, other.value).own) is not None
            ):
                yield exact(own), other.causes
        if self._subject.roots is not None:
            return
        start: list[Own] = [(self._subject.series, ())]
        changed = [
            (series + gap, causes + more)
            for series, causes in start
            for gap, more in self._coefficients.departures(line)
        ]
        for series, causes in changed + start:
            for steady, more in self._with_own_steady_state(line, series, bool(causes)):
                for own, last in self._with_own_eigenvalues(line, steady):
                    if causes + more + last:
                        yield exact(own), causes + more + last

    def _with_own_steady_state(self, line: Line, series: sp.Expr, has_coefficients: bool) -> Iterator[Own]:
        for change, causes in steady_changes(self._script, self._subject, line):
            other = next(one for one in self._script.lines if one.topic == "steady" and one.causes == causes)
            assert other.mark is not None
            shifted = series + other.value - other.mark.expected
            yield shifted, causes
            for mode in () if has_coefficients else self._subject.meanings("b")[0].modes[:1]:
                yield shifted + sp.Sum(change * mode, (N, 1, sp.oo)), causes
        yield series, ()

    def _with_own_eigenvalues(self, line: Line, series: sp.Expr) -> Iterator[Own]:
        """The time factors with the user's eigenvalue in them, and the modes too if they were taken from it."""
        subject = self._subject
        slips = [
            one
            for one in self._script.before(line)
            if one.topic == "eigenvalue" and one.causes and one.is_general
        ]
        slips = [
            one
            for one in slips
            if not one.value.has(Reference, *self._script.problem.variables)
            and one.mark
            and one.mark.expected is not None
        ]
        if slips and isinstance(subject, SolutionSubject) and len(subject.bases) == 1:
            slip, basis = slips[-1], subject.bases[0]
            assert slip.mark is not None
            k = slip.formula().k
            eigenvalue = subject.answer.modes[0].eigenvalue.xreplace({subject.answer.modes[0].index: N})
            true, own = (value.xreplace({k: N}) for value in (slip.mark.expected, exact(slip.value)))
            is_root = not compare(true**2, eigenvalue**2, self._script.region).yes
            stretch = (own / true) ** (2 if is_root else 1)
            spectrum = Spectrum.of(series, basis)
            closed = series.xreplace(dict.fromkeys(series.atoms(sp.Sum), sp.S.Zero))
            t = self._script.time
            for x_scale in (
                (sp.S.One, sp.powdenest(sp.sqrt(sp.factor(stretch)), force=True)) if t is not None else ()
            ):
                for t_scale in (stretch, sp.sqrt(stretch)):
                    terms = [
                        spectrum.formula(kind, N).value.xreplace({t: t_scale * t})
                        * basis.mode(kind, N).xreplace({basis.x: x_scale * basis.x})
                        for kind in basis.kinds
                    ]
                    yield closed + sp.Sum(sp.Add(*terms), (N, 1, sp.oo)), slip.causes
        yield series, ()

    def _partial_sum(self, line: Line, value: sp.Expr) -> Mark:
        """S_3 ends with the third harmonic, or with the third term that does not vanish."""
        subject, count = self._subject, line.order
        if count is None or not subject.bases or not 0 <= count <= 200:
            raise Unsupported("a partial sum needs a whole number as its subscript, as in S_3")
        value = self._ansatz.filled(line, value)
        options = list(self._cut(subject.series, count))
        outcomes = [compare(value, option, self._script.region) for option in options]
        for outcome, option in zip(outcomes, options, strict=True):
            if outcome.yes:
                return outcome.mark(option)
        if not all(outcome.no for outcome in outcomes):
            return weakest(one for one in outcomes if not one.no).mark(options[0])
        for own, causes in self._own_series(line):
            if any(compare(value, option, self._script.region).yes for option in self._cut(own, count)):
                return follows(options[0], causes, outcomes[0].witness)
        nearest = min(options, key=lambda option: len(sp.Add.make_args(sp.expand(option - exact(value)))))
        hint = joined(
            diagnose(value, nearest, self._script.scope()),
            sentence("{} ends with harmonic {}.", sub(line.name, count), count)
            if nearest == options[0]
            else None,
        )
        return Mark("wrong", nearest, hint, outcomes[options.index(nearest)].witness)

    def _cut(self, series: sp.Expr, count: int) -> Iterator[sp.Expr]:
        basis = self._subject.bases[0]
        spectrum = Spectrum.of(series, basis)
        terms = [
            sp.Add(*(spectrum.amplitude(kind, sp.Integer(n)) * basis.mode(kind, n) for kind in basis.kinds))
            for n in range(4 * count + 1)
        ]
        yield spectrum.rest + sp.Add(*terms[: count + 1])
        yield spectrum.rest + terms[0] + sp.Add(*[term for term in terms[1:] if term != 0][:count])
