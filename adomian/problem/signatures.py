"""Which names are unknowns, which are given functions, and what their variables are."""

from dataclasses import dataclass

from adomian.errors import InputError
from adomian.problem.evidence import DOT, FRACTIONAL, PRIME, SPACE, USUAL_VARIABLES, Call, Evidence, Usage

_USUAL_UNKNOWNS = ("u", "v", "w")
_USUAL_FUNCTIONS = ("f", "g", "F", "G", "phi", "psi")
_NEVER_LABELS = frozenset("xyzt")
_CONSTANTS = ("e", "pi", "i", "oo")


@dataclass(frozen=True)
class Signatures:
    """``given`` maps each defined or arbitrary function to its arguments where none are written."""

    unknowns: tuple[str, ...]
    variables: tuple[str, ...]
    given: dict[str, tuple[str, ...]]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def infer_signatures(evidence: Evidence) -> Signatures:
    derived = _derived(evidence)
    defined = _defined(evidence, derived)
    unknowns = _unknowns(evidence, derived, defined)
    notes: list[str] = []
    warnings: list[str] = []
    if unknowns:
        variables = _variables(evidence, unknowns, notes, warnings)
    else:
        variables = _free_variables(evidence, defined)
    given = _given(evidence, unknowns, variables, defined)
    return Signatures(unknowns, variables, given, tuple(notes), tuple(warnings))


def infer_nonlinearity(evidence: Evidence) -> Signatures:
    """In a lone expression the unknowns are whatever is differentiated or has an unknown's usual name."""
    uses = evidence.uses
    found = {*_derived(evidence), *(name for name in uses if name.rstrip("_0123456789") in _USUAL_UNKNOWNS)}
    found -= {
        name for name in found if uses[name].calls and all(set(c.names) & found for c in uses[name].calls)
    }
    others = [name for name, usage in uses.items() if name not in _CONSTANTS and not usage.calls]
    if not found:
        called = [name for name in uses if uses[name].calls and name not in _USUAL_FUNCTIONS]
        unusual = [name for name in others if name not in ("x", "t")]
        found = {"y"} if "y" in uses else set(unusual or called or others)
        if len(found) != 1:
            raise InputError(
                "the nonlinearity names no unknown", "Call the unknown u, and any others v and w."
            )
    unknowns = tuple(sorted(found))
    variables = _variables(evidence, unknowns, [], [])
    return Signatures(unknowns, variables, _given(evidence, unknowns, variables, {}))


def _derivative_subscripts(usage: Usage) -> list[tuple[str, ...]]:
    placed = {name for call in usage.calls if len(call.names) > 1 for name in call.names}
    return [
        letters
        for letters in usage.subscripts
        if set(letters) <= {*USUAL_VARIABLES, *placed} or (len(letters) > 1 and len(set(letters)) == 1)
        if set(letters) != {"s"} or placed
    ]


def _derived(evidence: Evidence) -> list[str]:
    """The names that are differentiated, as u is in u_t; k_x is more often a constant."""
    likely, possible = [], []
    for name, usage in evidence.uses.items():
        subscripts = _derivative_subscripts(usage)
        telling = any(len(letters) > 1 or letters == ("t",) for letters in subscripts)
        called = any(call.certain for call in usage.calls)
        if usage.differentials or (subscripts and (telling or called or name in _USUAL_UNKNOWNS)):
            likely.append(name)
        elif subscripts:
            possible.append(name)
    return likely or possible


def _is_circular(evidence: Evidence, name: str) -> bool:
    reached, waiting = set(), list(evidence.uses[name].needs)
    while waiting:
        if (other := waiting.pop()) not in reached and other in evidence.uses:
            reached.add(other)
            waiting += evidence.uses[other].needs
    return name in reached


def _defined(evidence: Evidence, derived: list[str]) -> dict[str, tuple[str, ...]]:
    """The functions with a definition, f(x) = ..., and their arguments; y(a) = 1 is a condition instead."""
    defined = {}
    for name, usage in evidence.uses.items():
        heads = [
            head
            for head in usage.heads
            if all(head.names) and len(set(head.names)) == len(head.names) and not head.order
        ]
        if not heads or _is_circular(evidence, name):
            continue
        arguments = heads[0].names
        usual = set(arguments) <= {*USUAL_VARIABLES, *usage.needs, *derived}
        alone = all(head.names == arguments and not head.order for head in usage.heads)
        others = any(other != name for other in derived)
        if name not in derived or (usual and alone and others):
            defined[name] = arguments
    return defined


def _unknowns(evidence: Evidence, derived: list[str], defined: dict[str, tuple[str, ...]]) -> tuple[str, ...]:
    uses = evidence.uses
    free = [name for name in uses if name not in defined and name not in ("pi", "oo")]
    set_somewhere = [
        name for name in free if any(head.certain or name in derived for head in uses[name].heads)
    ]
    found = {name for name in set_somewhere if name in derived or not derived or _is_shared(uses[name])}
    found |= {
        name for name in free if uses[name].calls and uses[name].assigned and _is_circular(evidence, name)
    }
    # A function that is differentiated but has no condition may be data, as f is in y' = f'(x).
    equations = {number for name in derived for number in uses[name].statements} & evidence.equations
    for name in sorted(
        (name for name in free if name in derived), key=lambda name: _is_data(name, uses[name])
    ):
        if len(found) < len(equations) or not found or not _is_data(name, uses[name]):
            found.add(name)
    if not found:
        inside = [
            name for name in free if uses[name].integrated and uses[name].statements & evidence.equations
        ]
        enclosed = [name for name in free if evidence.differentials and name in (*_USUAL_UNKNOWNS, "y")]
        found = set(sorted(inside + enclosed, key=lambda name: name not in _USUAL_UNKNOWNS)[:1])
    found |= {name for name in defined if uses[name].needs_integral and uses[name].needs & found}
    return tuple(sorted(found, key=lambda name: (_first_statement(evidence, name), list(uses).index(name))))


def _is_shared(usage: Usage) -> bool:
    return usage.bare or bool(usage.needs_integral)


def _is_data(name: str, usage: Usage) -> bool:
    written_out = bool(usage.calls) and not usage.bare
    return name not in _USUAL_UNKNOWNS and (written_out or not usage.differentials)


def _first_statement(evidence: Evidence, name: str) -> int:
    return min(evidence.uses[name].statements & evidence.equations, default=evidence.count)


def _rank(name: str) -> int:
    return USUAL_VARIABLES.index(name) if name in USUAL_VARIABLES else USUAL_VARIABLES.index("s")


def _variables(
    evidence: Evidence, unknowns: tuple[str, ...], notes: list[str], warnings: list[str]
) -> tuple[str, ...]:
    usages = [evidence.uses[name] for name in unknowns]
    marks = [*evidence.differentials, *(mark for usage in usages for mark in usage.differentials)]
    subscripts = [letters for usage in usages for letters in usage.subscripts]
    needed = {mark for mark in marks if mark not in (PRIME, DOT, FRACTIONAL, SPACE)}
    if {DOT, FRACTIONAL} & set(marks) and (subscripts or SPACE in marks) and PRIME not in marks:
        needed |= (
            {"t"} if SPACE in marks or any(set(letters) <= _NEVER_LABELS for letters in subscripts) else set()
        )
    for letters in subscripts:
        if set(letters) <= _NEVER_LABELS or (
            letters[1:] and len(set(letters)) == 1 and letters[0] in USUAL_VARIABLES[:-3]
        ):
            needed |= set(letters)
    needed -= set(unknowns)
    calls = _calls(evidence, unknowns)
    ordinary = PRIME in marks or (marks and calls and len(calls[0].names) == 1)
    possible = [] if ordinary else [x for letters in subscripts for x in letters if x not in unknowns]
    if not calls:
        needed |= {letter for letter in possible if letter in USUAL_VARIABLES and letter != "s"}
        if SPACE in marks and needed <= {"t"}:
            notes.append("The Laplacian is taken in x and y.")
            needed |= {"x", "y"}
        return tuple(sorted(needed, key=_rank)) or (
            _lone_variable(evidence, unknowns, marks, notes, warnings),
        )
    if len(needed) > len(calls[0].names):
        listed = ", ".join(sorted(needed, key=_rank))
        raise InputError(
            f"{unknowns[0]} is differentiated by {listed}, but has {len(calls[0].names)} argument(s) here",
            f"Give it a value or a name for each of {listed}.",
            calls[0].place,
        )
    slots = _placed(calls, needed, possible, unknowns, max(usage.order for usage in usages))
    if slots == [""]:
        return (_lone_variable(evidence, unknowns, marks, notes, warnings),)
    return _completed(slots, calls, unknowns)


def _calls(evidence: Evidence, unknowns: tuple[str, ...]) -> list[Call]:
    calls = [(name, call) for name in unknowns for call in evidence.uses[name].calls if call.certain]
    counts = [len(call.names) for _, call in calls]
    usual = max(counts, key=lambda count: (counts.count(count), count), default=0)
    for name, call in calls:
        if len(call.names) != usual:
            raise InputError(
                f"{name} has {len(call.names)} argument(s) here, but the unknowns have {usual} elsewhere",
                "Give every unknown the same variables, and write decimals with a point.",
                call.place,
            )
    return [call for _, call in calls]


def _placed(
    calls: list[Call], needed: set[str], possible: list[str], unknowns: tuple[str, ...], order: int
) -> list[str]:
    """The variable of each argument as far as the calls and derivatives tell, else ""."""
    columns = [
        [name for name in column if name and name not in unknowns]
        for column in zip(*(c.names for c in calls), strict=True)
    ]
    slots = [""] * len(columns)
    highest = {call.names[0] for call in calls if len(call.names) == 1 and call.order == order > 0}
    for fitting in (
        needed,
        highest,
        set(possible) & set(USUAL_VARIABLES),
        set(USUAL_VARIABLES),
        set(possible),
    ):
        for k, column in enumerate(columns):
            name = next((name for name in column if name in fitting and name not in slots), "")
            if not slots[k] and (name in needed or slots.count("") > len(needed - set(slots))):
                slots[k] = name
    optional = sorted(
        set(possible) - needed - set(slots), key=lambda name: (name not in USUAL_VARIABLES, name)
    )
    left = [*(needed - set(slots)), *optional][: slots.count("")]
    for name in sorted(left, key=_rank):
        gaps = [k for k, slot in enumerate(slots) if not slot]
        slots[gaps[-1] if name in ("t", "tau") else gaps[0]] = name
    return slots


def _completed(slots: list[str], calls: list[Call], unknowns: tuple[str, ...]) -> tuple[str, ...]:
    for k in (k for k, slot in enumerate(slots) if not slot):
        written = {call.names[k] for call in calls}
        usual = ("t", "y", "z") if k == len(slots) - 1 else ("r",) if "theta" in slots else ()
        choices = [*(written if len(written) == 1 else ()), *usual, *USUAL_VARIABLES]
        choices += [f"x_{k}"]
        slots[k] = next(name for name in choices if name and name not in (*slots, *unknowns))
    return tuple(slots)


def _lone_variable(
    evidence: Evidence, unknowns: tuple[str, ...], marks: list[str], notes: list[str], warnings: list[str]
) -> str:
    """The variable of an ordinary equation that never names it."""
    uses = evidence.uses
    seen = [name for name in ("x", "t") if name in uses and name not in unknowns and not uses[name].assigned]
    if len(seen) == 1 and (DOT not in marks or seen == ["t"]):
        return seen[0]
    choices = ("t", "x", "s") if {DOT, FRACTIONAL} & set(marks) or "x" in unknowns else ("x", "t", "s")
    variable = next(
        (name for name in choices if name not in unknowns and not (name in uses and uses[name].assigned)),
        "tau",
    )
    doubtful = [name for name in (*seen, "z", "s", "xi", "eta", "theta") if evidence.is_bare(name)]
    if not seen and evidence.is_bare("r") and ("r" in evidence.ranged or uses[unknowns[0]].order > 1):
        doubtful.append("r")
    for name in doubtful:
        if name != variable and name not in unknowns and not uses[name].assigned:
            warnings.append(
                f"The variable is taken to be {variable}, and {name} to be a constant; "
                f"write {unknowns[0]}({name}) in the equation if {name} is the variable."
            )
    return variable


def _free_variables(evidence: Evidence, defined: dict[str, tuple[str, ...]]) -> tuple[str, ...]:
    """With no unknown: the arguments of the definitions, or the name that looks most like a variable."""
    if defined:
        return tuple(dict.fromkeys(name for arguments in defined.values() for name in arguments))
    free = [name for name, usage in evidence.uses.items() if not usage.assigned and name not in _CONSTANTS]
    ranged = [name for name in free if name in evidence.ranged]
    usual = ("x", "t", "theta", *USUAL_VARIABLES)
    choices = [name for names in (ranged, free) for name in usual if name in names]
    return tuple((choices or sorted(ranged, key=evidence.ranged.count, reverse=True) or ["x"])[:1])


def _given(
    evidence: Evidence,
    unknowns: tuple[str, ...],
    variables: tuple[str, ...],
    defined: dict[str, tuple[str, ...]],
) -> dict[str, tuple[str, ...]]:
    given = {name: arguments for name, arguments in defined.items() if name not in unknowns}
    for name, usage in evidence.uses.items():
        if name in (*unknowns, *variables, *given) or (name in _CONSTANTS and not usage.differentials):
            continue
        named = [call.names for call in usage.calls if all(call.names)]
        if usage.assigned and not (usage.differentials or any(set(names) & usage.needs for names in named)):
            continue
        conventional = name.rstrip("_0123456789") in _USUAL_FUNCTIONS and not usage.bare
        spread = any(len(call.names) > 1 for call in usage.calls)
        set_somewhere = any(head.certain for head in usage.heads)
        if named:
            given[name] = named[0]
        elif spread or set_somewhere or usage.differentials or (usage.calls and conventional):
            count = len(usage.calls[0].names) if usage.calls else len(variables)
            given[name] = (*variables, *(f"s_{k}" for k in range(count)))[:count]
    return given
