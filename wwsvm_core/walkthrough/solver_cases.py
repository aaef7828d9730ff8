"""The subproblems on which `check_solver` tries a function, and the simpler ones that lie near each."""

import random
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from wwsvm_core.subproblem.trace import trace_sweep


class Case(NamedTuple):
    v: tuple[float, ...]
    C: float


# In each, γ is exactly an event, so a KKT check holds with nothing to spare and rounding can fail it.
_ROUNDING_TRAPS = (
    Case((3, 3, 2.9, 1.8, 0.8, 2.3), 0.7),
    Case((2.3, 2.9, 1.8, 3, 3, -0.2, 1), 0.7),
    Case((0.2, 2.3, 0.4, 3, 3, 2.9, 0.1, -0.4), 0.7),
    Case((3, 2.3, 1.1, 2.9, 1.1, 3, 1.8, 0.5), 0.7),
    Case((1.8, 1.4, 1.4, 1.4, 1.2, 0.7, 0.4, 0.4, 0.1, -0.2), 1),
)
# A short row gives a huge v. Then v − C rounds to v, and a running sum of v cancels.
_EXTREMES = (
    Case((1e17, 0.5), 1),
    Case((1e17, 1.5), 1),
    Case((1e15 + 0.125, 1e15 + 0.25, 3), 1),
    Case((1e12, 1e12), 1e-6),
    Case((-1e17, 1), 1),
    Case((3, 2.2, 1.9), 1e6),
    Case((3, 2.2, 1.9), 1e-6),
    Case((3e-6, 2.2e-6, 1.9e-6), 1),
    Case((3e-6, 2.2e-6, 1.9e-6), 6e-7),
    Case((3e9, 2.2e9, 1.9e9), 6e8),
    Case((1e15 + 0.125, 1e15 + 0.375, 1e15 + 0.625, 1e15 + 0.875, 1e15 + 1.125, 5.5), 1),
)


@cache
def all_cases() -> tuple[Case, ...]:
    """The ordinary ones come first, so that an ordinary mistake is shown on ordinary numbers."""
    ties = [Case(v, 1) for length in (1, 2, 3) for v in product((1, 2, 3, 0, -1), repeat=length)]
    generator = random.Random(0)

    def drawn(length: int, decimals: int) -> Case:
        v = tuple(round(generator.uniform(-1, 3), decimals) for _ in range(length))
        return Case(v, generator.choice((0.1, 0.3, 0.6, 0.7, 1, 2.5)))

    short = [drawn(length, decimals=1) for length in range(1, 11) for _ in range(14)]
    long = [drawn(length, decimals) for length in (15, 25, 40, 100) for decimals in (1, 12)]
    long += [Case((1.0,) * 30, 1), Case((9.0,) * 30, 0.1)]
    return (*ties, *short, *_ROUNDING_TRAPS, *long, *_EXTREMES)


@lru_cache(maxsize=1024)
def exact_answer(case: Case) -> tuple[float, ...]:
    return tuple(map(float, trace_sweep(case.v, case.C).b))


def simpler_cases(case: Case) -> Iterator[Case]:
    """With fewer entries, or else with a number that has fewer digits."""
    v, C = case
    size = len(v) // 2
    while size:
        for first in range(0, len(v), size):
            yield Case(v[:first] + v[first + size :], C)
        size //= 2
    yield from (Case(v, rounder) for rounder in _rounder_numbers(C) if rounder > 0)
    for j, value in enumerate(v):
        yield from (Case((*v[:j], rounder, *v[j + 1 :]), C) for rounder in _rounder_numbers(value))


def _rounder_numbers(number: float) -> list[float]:
    choices = [0.0, 1.0, *(float(f"{number:.{digits}g}") for digits in (1, 2, 3))]
    return [choice for choice in choices if _length(choice) < _length(number)]


def _length(number: float) -> int:
    return len(np.format_float_positional(number, trim="-"))
