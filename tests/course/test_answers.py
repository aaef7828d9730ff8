from fractions import Fraction

import numpy as np
import pytest

from wwsvm_core.course import check, check_function


@pytest.mark.parametrize(
    "expected, right, wrong",
    [
        (
            Fraction(47, 30),
            ["47/30", 47 / 30, " 1.567 "],
            ["1.5", "1,567", "", [1, 2], "1e330", float("nan")],
        ),
        (5000, ["5000", 5000.0], ["5001", "five"]),
        (np.array([0.6, 0]), ["3/5, 0", "[0.6 0]", (0.6, 0)], ["0.6", "0, 0.6", 0.6]),
        ("One-vs-rest", ["one vs rest", "'ONE-VS-REST'"], ["walrus", 1]),
        (np.False_, ["No", False], ["yes", "perhaps", 0]),
    ],
)
def test_an_answer_counts_however_it_is_written(expected, right, wrong):
    assert all(check(answer, expected).passed for answer in right)
    assert not any(check(answer, expected).passed for answer in [*wrong, ...])


def test_a_wrong_answer_gets_the_hint_and_stays_text():
    assert repr(check(1, 2.5, hint="Add up b.")) == "✗ Not yet. Add up b."
    assert "<b>" not in check("<b>", 2.5)._repr_html_()


def test_a_function_is_told_its_first_failing_case():
    def verdict(function):
        return check_function(function, abs, [(np.array([1.0]),), (np.array([-2.0]),)])

    assert verdict(lambda x: np.abs(x, out=x)).passed
    assert "For ([-2.0]), yours returns [-2.0], where [2.0] is right" in repr(verdict(lambda x: x))
    assert "raises IndexError" in repr(verdict(lambda x: x[3]))
    assert not verdict(lambda x: None).answered
