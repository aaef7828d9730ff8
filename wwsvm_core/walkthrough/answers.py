"""Marks a student's answer to an exercise in a lesson."""

import copy
import html
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wwsvm_core.subproblem.exact import read_vector
from wwsvm_core.support.errors import InputError

RIGHT, WRONG, MISSING = "Right.", "Not yet.", "Not answered yet."
_BORDERS = {RIGHT: "#24994f", WRONG: "#e0443e", MISSING: "#868b94"}
_TRUTHS = {"yes": True, "true": True, "no": False, "false": False}


@dataclass(frozen=True, repr=False)
class Reply:
    verdict: str
    advice: str = ""

    @property
    def passed(self) -> bool:
        return self.verdict == RIGHT

    def __repr__(self) -> str:
        return f"{self.verdict} {self.advice}".strip()

    def _repr_html_(self) -> str:
        look = f"border-left: 4px solid {_BORDERS[self.verdict]}; padding: 0.3em 0.8em; margin: 0"
        return f'<p role="status" style="{look}"><b>{self.verdict}</b> {html.escape(self.advice)}</p>'


def check_answer(
    answer: Any,
    expected: Any,
    *,
    on: Iterable[Sequence[Any]] = (),
    hint: str = "",
    mistakes: Iterable[tuple[Any, str]] = (),
    tolerance: float = 1e-3,
) -> Reply:
    """Say whether `answer` is `expected`: a number, an array, a word, a list of words, or True or False.

    The answer may be typed text, such as "1, 1/2" or "yes". `...`, None and "" count as no answer.
    With `on`, both are functions, and are compared on each tuple of arguments in it.
    `mistakes` pairs likely wrong answers with what to say to each; any other gets `hint`.
    The reply shows itself in a notebook, and has `passed`.
    """
    if _is_missing(answer):
        return Reply(MISSING, "Write your answer above, and check it again.")
    if calls := list(on):
        return _check_function(answer, expected, calls, hint, list(mistakes), tolerance)
    if isinstance(answer, str):
        try:
            answer = _read_typed(answer, expected)
        except InputError as error:
            return Reply(WRONG, str(error))
    if _agree(answer, expected, tolerance):
        return Reply(RIGHT)
    advice = next((why for mistake, why in mistakes if _agree(answer, mistake, tolerance)), "")
    return Reply(WRONG, advice or _wrong_form(answer, expected) or hint)


def _check_function(
    answer: Any,
    expected: Callable[..., Any],
    calls: list[Sequence[Any]],
    hint: str,
    mistakes: list[tuple[Callable[..., Any], str]],
    tolerance: float,
) -> Reply:
    if not callable(answer):
        return Reply(WRONG, "The answer must be a function.")
    results = []
    for arguments in calls:
        try:
            results.append(answer(*copy.deepcopy(arguments)))  # It may write to them.
        except Exception as error:
            return Reply(WRONG, f"{_show_call(answer, arguments)} raised {type(error).__name__}: {error}")
    if all(map(_is_missing, results)):
        return Reply(MISSING, "Make the function return your answer, and run both cells.")

    def behaves_like(function: Callable[..., Any]) -> bool:
        outcomes = (function(*copy.deepcopy(arguments)) for arguments in calls)
        return all(_agree(got, wanted, tolerance) for got, wanted in zip(results, outcomes, strict=True))

    for arguments, got in zip(calls, results, strict=True):
        wanted = expected(*copy.deepcopy(arguments))
        if not _agree(got, wanted, tolerance):
            advice = next((why for mistake, why in mistakes if behaves_like(mistake)), hint)
            failure = f"{_show_call(answer, arguments)} gave {_show(got)}, and should give {_show(wanted)}."
            return Reply(WRONG, f"{failure} {advice}")
    return Reply(RIGHT, "It passed every case that was tried.")


def _is_missing(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return any(entry is ... for entry in answer)
    if isinstance(answer, str):
        return answer.strip() in ("", "...")
    return answer is ... or answer is None


def _read_typed(text: str, expected: Any) -> Any:
    """Text, as the kind of value that is expected."""
    words = re.findall(r"[^\s,;'\"\[\]()]+", text.casefold())
    if isinstance(expected, bool | np.bool_):
        return _TRUTHS.get(" ".join(words), text)
    if _comparable(expected).dtype == float:
        return read_vector(text, "your answer")
    return " ".join(words) if isinstance(expected, str) else words


def _comparable(value: Any) -> np.ndarray:
    """Floats if it is numbers, and otherwise words in lower case."""
    try:
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        entries = value if isinstance(value, list | tuple | np.ndarray) else [value]
        return np.array([str(entry).casefold().replace("-", " ").strip(" .") for entry in entries])


def _agree(answer: Any, expected: Any, tolerance: float) -> bool:
    if _wrong_form(answer, expected):
        return False
    given, wanted = _comparable(answer), _comparable(expected)
    if wanted.dtype == float:
        share = 0 if np.asarray(expected).dtype.kind == "i" else tolerance  # 1,001 is not a count of 1,000.
        return bool(np.allclose(given, wanted, rtol=share, atol=tolerance))
    return bool(np.all(given == wanted))


def _wrong_form(answer: Any, expected: Any) -> str:
    given, wanted = _comparable(answer), _comparable(expected)
    if isinstance(expected, bool | np.bool_) and given.dtype != float:
        return "The answer must be yes or no."
    if wanted.dtype == float and given.dtype != float:
        return "The answer must be numbers, such as 0.5 or [1, 2]."
    if wanted.dtype != float and given.dtype == float:
        return "The answer must be words, in quotes."
    if given.size != wanted.size:
        return f"The number of entries must be {wanted.size}, and yours is {given.size}."
    if given.size > 1 and given.shape != wanted.shape:
        return f"The shape must be {wanted.shape}, and yours is {given.shape}."
    return ""


def _show(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        return np.array2string(np.asarray(value), precision=6, separator=", ", threshold=12)
    return "..." if value is ... else repr(value)


def _show_call(function: Any, arguments: Sequence[Any]) -> str:
    return f"{getattr(function, '__name__', 'your function')}({', '.join(map(_show, arguments))})"
