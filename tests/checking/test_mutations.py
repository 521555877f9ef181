import pytest

from benchmarks.marking import mutation, outcomes


@pytest.mark.parametrize("seed", range(24))
def test_respelled_lines_stay_correct_and_the_planted_slip_is_caught(seed):
    one = mutation(seed)
    counts = outcomes(one)
    assert counts.pop("slip caught", 0) == 1, one.text
    assert set(counts) <= {"right line kept"}, one.text
