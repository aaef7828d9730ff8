"""Small synthetic data sets in the plane. A point is (x₁, x₂, class)."""

import numpy as np

from wwsvm_core.subproblem.exact import read_number, write_decimal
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
}


def clicked_point(x1: float, x2: float, name: str) -> Point:
    """A click in the canvas's margin means its edge."""
    x1, x2 = (round(min(max(x, -REACH), REACH), 2) for x in (x1, x2))
    return x1, x2, name


def typed_point(x1: str, x2: str, name: str) -> Point:
    return _read_coordinate(x1, "x₁"), _read_coordinate(x2, "x₂"), name


def _read_coordinate(text: str, name: str) -> float:
    x = read_number(text, name)
    if abs(x) > REACH:
        raise InputError(f"{name} must lie between −{REACH:g} and {REACH:g}, and it is {write_decimal(x)}.")
    return float(x)


def add_point(points: tuple[Point, ...], point: Point) -> tuple[Point, ...]:
    if len(points) >= MAX_POINTS:
        raise InputError(f"There are {MAX_POINTS} points already, which is the limit.")
    return (*points, point)
