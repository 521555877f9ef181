"""From a problem with claims to a mark for each line."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import sympy as sp

from adomian import progress
from adomian.checking.ansatz import Ansatz
from adomian.checking.closed_forms import ClosedForms
from adomian.checking.coefficients import Coefficients
from adomian.checking.comparison import same
from adomian.checking.components import Components
from adomian.checking.eigenvalues import EIGENVALUE_NAMES, Eigenvalues
from adomian.checking.grid import Grid, ReadNumber
from adomian.checking.marks import Mark, undecided
from adomian.checking.partial_sums import PartialSums
from adomian.checking.power_series import mark_power_series
from adomian.checking.references import integer, require_resolved
from adomian.checking.script import Line, Script
from adomian.checking.series import Series
from adomian.checking.statements import mark_statement
from adomian.checking.subjects import FourierSubject, SolutionSubject, Subject
from adomian.checking.topics import topic
from adomian.checking.values import Values, against_exact
from adomian.derivation import Derivation, sentence
from adomian.errors import InputError, Unsupported
from adomian.problem.model import At, Condition, Equation, Problem
from adomian.timelimit import attempt

_SECONDS_FOR_A_LINE = 12.0

# SymPy reports mathematics that it cannot handle with any of these.
_FAILURES = (ArithmeticError, NotImplementedError, TypeError, ValueError)


def marked_lines(problem: Problem, read_number: ReadNumber, derivation: Derivation) -> Iterator[Line]:
    """Each line once it has its mark. Only warnings are written to the derivation."""
    if not problem.claims:
        raise InputError(
            "there is no work to check",
            'Add a line "work:" after the problem, then your own lines, such as u_1 = -x t.',
        )
    if problem.equations:
        return _Markers(problem, read_number).run()
    if nonlinear := _as_nonlinear_problem(problem):
        return _Markers(nonlinear, read_number).run()
    return _exercise(problem, read_number, derivation)


def _as_nonlinear_problem(problem: Problem) -> Problem | None:
    """N(u) = u^2 with claims on A_n asks for the polynomials alone."""
    functions = [item for item in problem.definitions if len(item.arguments) == 1]
    if problem.domains or not functions or not all(claim.name == "A" for claim in problem.claims):
        return None
    (argument,), t = functions[-1].arguments, sp.Symbol("tau", real=True)
    unknown = sp.Function(argument.name, real=True)(t)
    equation = Equation(unknown.diff(t) + functions[-1].value.xreplace({argument: unknown}), sp.S.Zero)
    start = Condition(At(unknown, sp.Tuple(t), sp.Tuple(0)), sp.Symbol("c", positive=True))
    return replace(
        problem,
        unknowns=(unknown,),
        variables=(t,),
        equations=(equation,),
        conditions=(start,),
        definitions=(),
    )


def _exercise(problem: Problem, read_number: ReadNumber, derivation: Derivation) -> Iterator[Line]:
    """On 0 < x < L with no kind stated, the user's lines may show that they mean a half-range series."""
    best = _Markers(problem, read_number)
    subject = best.subject
    assert isinstance(subject, FourierSubject)
    for warning in subject.steps.warnings:
        derivation.warn(warning)
    is_open = (
        "series" not in problem.options
        and subject.expansion.exercise.low == 0
        and not any(d.period for d in problem.definitions)
    )
    if not is_open:
        yield from best.run()
        return
    full = chosen = list(best.run())
    for kind in ("sine", "cosine"):
        if _faults(chosen):
            other = list(
                _Markers(replace(problem, options={**problem.options, "series": kind}), read_number).run()
            )
            if _explains_better(other, chosen, full):
                chosen, name = other, kind
    if chosen is not full:
        derivation.warn(
            f'Your lines were marked as the half-range {name} series. Add "series: full" if you meant the full one.'
        )
    elif _faults(full):
        derivation.warn(
            'Your lines were marked as the full series. Add "series: sine" or "series: cosine" if you meant a half-range one.'
        )
    yield from chosen


def _faults(lines: list[Line]) -> int:
    return sum(line.mark is not None and line.mark.verdict in ("wrong", "undecided") for line in lines)


def _explains_better(lines: list[Line], rival: list[Line], full: list[Line]) -> bool:
    """A coefficient that vanishes in every half-range series of a kind is no evidence for that kind."""
    changes = [
        (new.value, new.mark, old.mark) for new, old in zip(lines, full, strict=True) if new.mark and old.mark
    ]
    gained = any(
        value != 0 and new.verdict in ("correct", "follows") and old.verdict in ("wrong", "undecided")
        for value, new, old in changes
    )
    nearer = any(
        old.verdict == "wrong" and old.expected == 0 and new.expected != 0 for _, new, old in changes
    )
    return (_faults(lines) < _faults(rival) and gained) or (
        _faults(lines) == _faults(rival)
        and nearer
        and rival is full
        and not any(new.verdict == "wrong" and old.verdict == "correct" for _, new, old in changes)
    )


class _Markers:
    def __init__(self, problem: Problem, read_number: ReadNumber) -> None:
        self._script = script = Script(problem)
        for line in script.lines:
            line.topic = self._topic(line)
            if line.topic == "name" or (
                line.topic == "eigenvalue"
                and line.name not in (*EIGENVALUE_NAMES, *script.unknowns)
                and line.is_general
            ):
                script.abbreviate(line)
            if line.topic == "eigenvalue" and line.index is None:
                line.index = integer("n")
        self._components = Components(script, self._about("component"))
        self._sums = PartialSums(script, self._components)
        self._closed_forms = ClosedForms(script, self._about("closed form"), self._sums)
        self._values = Values(script, self._sums)
        self._eigenvalues = Eigenvalues(script, self._about("eigenvalue"))
        self._grid = Grid(script, read_number)
        if self._about("grid"):
            self._grid.marker  # noqa: B018 (options that are missing refuse the whole script)

    def run(self) -> Iterator[Line]:
        lines = self._script.lines
        for done, line in enumerate(lines):
            progress.report("marking", done, len(lines))
            line.mark = attempt(_SECONDS_FOR_A_LINE, partial(self._guarded, line)) or undecided(
                "It could not be decided in the time allowed for one line."
            )
            yield line

    @cached_property
    def subject(self) -> Subject:
        script = self._script
        return SolutionSubject(script, script.series_answer()) if script.unknowns else FourierSubject(script)

    @cached_property
    def _ansatz(self) -> Ansatz:
        return Ansatz(self._script, self.subject)

    @cached_property
    def _coefficients(self) -> Coefficients:
        return Coefficients(
            self._script, self.subject, self._ansatz, self._about("coefficient"), self._about("series")
        )

    def _about(self, *topics: str) -> list[Line]:
        return [line for line in self._script.lines if line.topic in topics]

    def _topic(self, line: Line) -> str:
        try:
            return topic(line, self._script)
        except Unsupported:
            return "partial sum"

    def _guarded(self, line: Line) -> Mark:
        try:
            return self._marker(line.topic)(line)
        except InputError as refusal:
            return Mark(
                "undecided",
                hint=sentence(
                    "{}", f"This line could not be checked: {refusal.cause}. {refusal.remedy}".strip()
                ),
            )
        except _FAILURES:
            return undecided("The value to compare it with could not be worked out.")

    def _marker(self, topic: str) -> Callable[[Line], Mark]:
        script, values = self._script, self._values
        markers: dict[str, Callable[[Line], Mark]] = {
            "component": self._components.mark,
            "partial sum": self._sums.mark,
            "closed form": self._closed_forms.mark,
            "power series": lambda line: mark_power_series(
                line, script, self._closed_forms, self._components
            ),
            "coefficient": lambda line: self._coefficients.mark(line),
            "series": lambda line: Series(script, self.subject, self._ansatz, self._coefficients).mark(line),
            "eigenvalue": self._eigenvalues.mark,
            "value": values.at_point if script.unknowns else self._series_value,
            "steady": values.steady,
            "no solution": lambda _: values.no_solution(),
            "grid": self._grid.mark,
            "scheme": self._grid.scheme_constant,
            "statement": lambda line: mark_statement(line, script, self._components, values),
            "name": lambda _: undecided(
                "The problem gives this name no value. Other lines that use it take it from here."
            ),
        }
        return markers[topic]

    def _series_value(self, line: Line) -> Mark:
        """What the series converges to, or the function's own value where that is defined and differs."""
        from adomian.fourier.identities import value_at_point
        from adomian.fourier.smoothness import Smoothness

        subject, script = self.subject, self._script
        assert isinstance(subject, FourierSubject)
        expansion = subject.expansion
        if len(line.claim.arguments) != 1 or line.claim.arguments[0].has(expansion.variable):
            raise Unsupported("the function is checked at a single point")
        (place,) = line.claim.arguments
        claimed = require_resolved(line.value)
        if line.order is not None:
            return against_exact(
                line,
                claimed,
                sp.Add(*expansion.partial_terms(line.order)).subs(expansion.variable, place),
                script,
            )
        found = value_at_point(expansion, Smoothness(expansion), place)
        if found.value is None:
            raise Unsupported("the series has no finite sum there")
        mark = against_exact(line, claimed, found.value, script)
        if mark.verdict == "wrong" and found.left != found.right:
            own = expansion.function.subs(expansion.variable, place)
            if (
                line.name == expansion.exercise.name
                and expansion.function.has(sp.Piecewise)
                and not own.has(sp.nan)
                and same(claimed, own, script.region)
            ):
                return Mark(
                    "correct",
                    own,
                    sentence(
                        "That is the function's own value; its series converges to {} there.", found.value
                    ),
                )
            return replace(
                mark,
                hint=sentence(
                    "At a jump the series converges to the mean of the two limits, {} and {}.",
                    found.left,
                    found.right,
                ),
            )
        return mark
