"""A training problem small enough to draw: a few labelled points in the plane."""

import numpy as np
from numpy.typing import ArrayLike

from wwsvm_core.subproblem.exact import read_C
from wwsvm_core.support.errors import InputError

MAX_POINTS = 150
MAX_CLASSES = 8
MAX_SIZE = 10**6


def read_plane_C(C: object) -> float:
    if max(exact_C := read_C(C), 1 / exact_C) > MAX_SIZE:
        raise InputError("Here C must lie between 1e-6 and 1e6.")
    return float(exact_C)


class PlaneProblem:
    """With `offset`, each row of X gets a constant third feature, 1. `y` numbers the classes from 0."""

    def __init__(self, points: ArrayLike, labels: ArrayLike, C: object, offset: bool):
        self.classes, self.y = np.unique(np.asarray(labels), return_inverse=True)
        if not 2 <= len(self.classes) <= MAX_CLASSES:
            raise InputError(f"There must be points of 2 to {MAX_CLASSES} classes, not {len(self.classes)}.")
        self.points = np.asarray(points, dtype=float)
        if self.points.shape != (self.y.size, 2) or not np.all(np.abs(self.points) <= MAX_SIZE):
            raise InputError("Each label needs one point of two numbers, between −1e6 and 1e6.")
        if len(self.points) > MAX_POINTS:
            raise InputError(f"There are {len(self.points):,} points, and the limit is {MAX_POINTS}.")
        self.C, self.n, self.k, self.offset = read_plane_C(C), len(self.y), len(self.classes), offset
        self.X = self.features(self.points)

    def features(self, points: np.ndarray) -> np.ndarray:
        return np.column_stack([points, np.ones(len(points))]) if self.offset else points
