import threading

import mpmath
import pytest

from adomian.errors import TimeLimitError
from adomian.timelimit import attempt, last_resort, run_limited


def forever():
    while True:
        pass


def stubborn():
    while True:
        try:  # noqa: SIM105
            forever()
        except Exception:
            pass


def test_finished_work_gives_its_value():
    assert run_limited(60, lambda: 7) == attempt(60, lambda: 7) == 7


def test_errors_of_the_work_pass_through():
    with pytest.raises(ZeroDivisionError):
        attempt(60, lambda: 1 / 0)


def test_code_that_catches_every_exception_is_stopped():
    assert attempt(0.02, stubborn) is None


def test_an_inner_limit_does_not_swallow_the_outer():
    with pytest.raises(TimeLimitError):
        run_limited(0.02, lambda: attempt(600, forever))


def test_the_outer_work_goes_on_after_an_inner_limit():
    assert run_limited(600, lambda: (attempt(0.02, forever), "went on")) == (None, "went on")


def test_the_limit_holds_in_a_thread():
    found = []
    worker = threading.Thread(target=lambda: found.append(attempt(0.02, forever)), daemon=True)
    worker.start()
    worker.join(60)
    assert found == [None]


def test_precision_is_restored_after_an_interruption():
    def work():
        mpmath.mp.prec = 999
        forever()

    before = mpmath.mp.prec
    attempt(0.02, work)
    assert mpmath.mp.prec == before


def test_a_last_resort_that_fails_gives_nothing():
    assert last_resort(60, lambda: None.primitive) is None
