"""Time limits that hold in any thread and on any system.

A watchdog thread raises an exception inside the limited thread. That interrupts Python code at once; a
call into C ends first, so callers bound the size of what they hand to FLINT or NumPy.
"""

import ctypes
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from types import FrameType
from typing import TypeVar

from adomian.errors import TimeLimitError

T = TypeVar("T")

_RETRY_SECONDS = 0.02

# A half-done import or lock operation would leave the process broken, so those are waited for.
_DELICATE = frozenset({"importlib._bootstrap", "threading"})


class _Expired(BaseException):
    """Not an Exception, so that no ``except Exception`` in a library swallows it."""


def _report_unless_expired(
    report: Callable[["sys.UnraisableHookArgs"], object], unraisable: "sys.UnraisableHookArgs"
) -> None:
    """A signal that lands in a destructor is lost and sent again; Python must not print it."""
    if not issubclass(unraisable.exc_type, _Expired):
        report(unraisable)


sys.unraisablehook = partial(_report_unless_expired, sys.unraisablehook)


def _callees(thread: int, caller: FrameType) -> list[str] | None:
    """The modules of the frames above ``caller``, innermost first; None if it has returned."""
    modules = []
    frame = sys._current_frames().get(thread)
    while frame is not None and frame is not caller:
        modules.append(frame.f_globals.get("__name__", ""))
        frame = frame.f_back
    return None if frame is None else modules


def _run(seconds: float, work: Callable[[], T], clock: Callable[[], float]) -> list[T]:
    """The value of ``work`` in a list, which is empty if the time passed first."""

    class Expired(_Expired):
        """One class for each limit, so that a nested limit catches only its own."""

    thread, caller, deadline = threading.get_ident(), sys._getframe(), clock() + seconds
    running = [True]
    wake = threading.Lock()
    wake.acquire()

    def watch() -> None:
        while not wake.acquire(timeout=min(max(deadline - clock(), _RETRY_SECONDS), 3600)):
            if clock() < deadline:
                continue
            if (modules := _callees(thread, caller)) is None or not running:
                return
            # Nor may a signal land in the clean-up of this limit, or of one nested in it.
            if modules and modules[0] != __name__ and not _DELICATE.intersection(modules):
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Expired))

    mpmath = sys.modules.get("mpmath")
    precision = mpmath.mp.prec if mpmath else 0
    outcome: list[T] = []
    watchdog = threading.Thread(target=watch, daemon=True)
    try:
        try:
            watchdog.start()
            outcome.append(work())
        finally:
            running.clear()
            wake.release()
            # A signal sent in the last instant arrives here, where it is still caught.
            watchdog.join()
    except Expired:
        running.clear()
        if mpmath:
            mpmath.mp.prec = precision
    return outcome


def run_limited(seconds: float | None, work: Callable[[], T]) -> T:
    """Run ``work`` under a limit on wall time, raising TimeLimitError when it passes."""
    if seconds is None:
        return work()
    outcome = _run(seconds, work, time.monotonic)
    if not outcome:
        raise TimeLimitError(seconds)
    return outcome[0]


def attempt(seconds: float, work: Callable[[], T]) -> T | None:
    """A bounded try: None once ``work`` has used ``seconds``.

    It counts processor time, so that a busy machine gives the same answer as an idle one.
    """
    outcome = _run(seconds, work, time.process_time)
    return outcome[0] if outcome else None


def last_resort(seconds: float, work: Callable[[], T]) -> T | None:
    """A bounded try of one of SymPy's heuristics, which give up with errors of every kind."""
    try:
        return attempt(seconds, work)
    except Exception:
        return None
