"""Small synthetic data sets in the plane. A point is (x₁, x₂, class)."""

import numpy as np

from wwsvm_core.support.errors import InputError
from wwsvm_core.walkthrough.descent import MAX_POINTS

Point = tuple[float, float, str]

# Named after their symbols, since a number would be taken for j and a letter for C.
CLASS_NAMES = ("circle", "square", "diamond", "triangle", "plus", "star", "cross", "hexagon")
REACH = 3.0  # The canvas shows −REACH to REACH on each axis.


def _clusters(centres: np.ndarray, each: int, spread: float) -> tuple[Point, ...]:
    generator = np.random.default_rng(0)
    return tuple(
        (float(x1), float(x2), name)
        for name, centre in zip(CLASS_NAMES, centres, strict=False)
        for x1, x2 in np.clip(generator.normal(centre, spread, (each, 2)), -REACH, REACH).round(2)
    )


def _ring(k: int, radius: float) -> np.ndarray:
    angles = np.pi / 2 + 2 * np.pi * np.arange(k) / k
    return radius * np.column_stack([np.cos(angles), np.sin(angles)])


POINT_SETS = {
    "Four classes, close together": _clusters(_ring(4, 1.5), 6, 0.65),
    "Three classes, well apart": _clusters(_ring(3, 1.8), 5, 0.4),
    "Two classes": _clusters(np.array([[-1, 1], [1, -0.8]]), 8, 0.7),
    "Eight classes in a ring": _clusters(_ring(8, 2.2), 4, 0.25),
    "Three in a line: needs the offset": _clusters(np.array([[-2, -1], [0, 0], [2, 1]]), 6, 0.35),
    "Empty: place your own": (),
}


def add_point(points: tuple[Point, ...], x1: float, x2: float, name: str) -> tuple[Point, ...]:
    if len(points) >= MAX_POINTS:
        raise InputError(f"There are {MAX_POINTS} points already, which is the limit.")
    x1, x2 = (round(min(max(x, -REACH), REACH), 2) for x in (x1, x2))
    return (*points, (x1, x2, name))
