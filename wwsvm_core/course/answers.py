"""Checking a student's answer, without giving the right one away."""

import html
from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np

from wwsvm_core.figures.style import FAILS, HOLDS, MUTED
from wwsvm_core.subproblem.exact import read_number, read_vector
from wwsvm_core.support.errors import InputError

_TRUTH = {"yes": True, "true": True, "no": False, "false": False}


@dataclass(frozen=True, repr=False)
class Verdict:
    passed: bool
    message: str
    answered: bool = True

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        colour = HOLDS if self.passed else FAILS if self.answered else MUTED
        style = f"border-left: 4px solid {colour}; padding: 0.3em 0.8em"
        return f'<div role="status" style="{style}">{html.escape(self.message)}</div>'


_RIGHT = Verdict(True, "✓ Right.")
_UNANSWERED = Verdict(False, "Not answered yet. Put your answer in place of the three dots.", answered=False)


def _wrong(*sentences: str) -> Verdict:
    return Verdict(False, " ".join(filter(None, ["✗ Not yet.", *sentences])))


def _close(numbers: Any, expected: Any, tolerance: float) -> bool:
    try:
        got, wanted = np.asarray(numbers, dtype=float), np.asarray(expected, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return False
    return got.shape == wanted.shape and np.allclose(got, wanted, rtol=tolerance, atol=tolerance)


def _word(text: object) -> str:
    return " ".join(str(text).casefold().replace("-", " ").strip(" .'\"").split())


def _agrees(answer: Any, expected: Any, tolerance: float) -> bool:
    if isinstance(expected, bool | np.bool_):
        if _word(answer) not in _TRUTH:
            raise InputError("Answer yes or no.")
        return _TRUTH[_word(answer)] == bool(expected)
    if isinstance(expected, str):
        return _word(answer) == _word(expected)
    if np.ndim(expected) == 0:
        number = read_number(answer, "Your answer")
        is_a_count = isinstance(expected, int | np.integer)
        return bool(number == int(expected)) if is_a_count else _close(number, expected, tolerance)
    if np.ndim(expected) > 1:
        return _close(answer, expected, tolerance)
    numbers = read_vector(answer, "your answer")
    if len(numbers) != len(expected):
        raise InputError(f"The answer is a list of {len(expected)} numbers, and yours has {len(numbers)}.")
    return _close(numbers, expected, tolerance)


def check(answer: Any, expected: Any, hint: str = "", tolerance: float = 1e-3) -> Verdict:
    """Compare a number, a list of numbers, a word, or yes or no. The answer may be text, as in "47/30"."""
    if answer is ...:
        return _UNANSWERED
    try:
        return _RIGHT if _agrees(answer, expected, tolerance) else _wrong(hint)
    except InputError as error:
        return _wrong(str(error))


def _shown(value: Any) -> str:
    return str(value.tolist() if isinstance(value, np.ndarray) else value)


def check_function(
    function: Callable[..., Any],
    reference: Callable[..., Any],
    cases: Iterable[Sequence[Any]],
    hint: str = "",
    tolerance: float = 1e-6,
) -> Verdict:
    """Compare what two functions return for each tuple of arguments, and tell of the first difference."""
    for number, arguments in enumerate(cases):
        call = f"For ({', '.join(map(_shown, arguments))}), yours"
        try:
            got = function(*deepcopy(arguments))
        except Exception as error:
            return _wrong(f"{call} raises {type(error).__name__}: {error}.", hint)
        if number == 0 and (got is None or got is ...):
            return _UNANSWERED
        expected = reference(*deepcopy(arguments))
        if not _close(got, expected, tolerance):
            return _wrong(f"{call} returns {_shown(got)}, where {_shown(expected)} is right.", hint)
    return _RIGHT
