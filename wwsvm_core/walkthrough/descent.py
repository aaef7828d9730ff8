"""Algorithm 1 on a few points in the plane, keeping every visit to a row so that it can be stepped."""

from dataclasses import dataclass
from threading import Lock

import numpy as np
from numpy.typing import ArrayLike

from wwsvm_core.subproblem.exact import read_C
from wwsvm_core.support.errors import InputError
from wwsvm_core.walkthrough.algorithm_1 import block_coordinate_descent, objectives

MAX_POINTS = 150
MAX_CLASSES = 8
MAX_EPOCHS = 50
MAX_SIZE = 10**6


@dataclass(frozen=True, slots=True)
class Visit:
    """One update. `margins`, `v`, `before` and `after` have an entry for each wrong class."""

    row: int
    margins: np.ndarray
    v: np.ndarray
    before: np.ndarray
    after: np.ndarray
    W: np.ndarray
    primal: float
    dual: float


class Descent:
    """With `offset`, each row gets a constant third feature, 1."""

    def __init__(self, points: ArrayLike, labels: ArrayLike, C: object, offset: bool = False, seed: int = 0):
        self.classes, self.y = np.unique(np.asarray(labels), return_inverse=True)
        if not 2 <= len(self.classes) <= MAX_CLASSES:
            raise InputError(f"There must be points of 2 to {MAX_CLASSES} classes, not {len(self.classes)}.")
        self.points = np.asarray(points, dtype=float)
        if self.points.shape != (self.y.size, 2) or not np.all(np.abs(self.points) <= MAX_SIZE):
            raise InputError("Each label needs one point of two numbers, between −1e6 and 1e6.")
        if len(self.points) > MAX_POINTS:
            raise InputError(f"There are {len(self.points):,} points, and the limit is {MAX_POINTS}.")
        if max(exact_C := read_C(C), 1 / exact_C) > MAX_SIZE:
            raise InputError("Here C must lie between 1e-6 and 1e6.")
        self.C, self.n, self.k = float(exact_C), len(self.y), len(self.classes)
        self.X = np.column_stack([self.points, np.ones(self.n)]) if offset else self.points
        self.norms = np.sum(self.X**2, axis=1)
        if self.norms.min() < 1e-100:
            raise InputError("A point at the origin has no v, since ‖x‖² is 0. Remove it, or add the offset.")
        self.max_visits = MAX_EPOCHS * self.n
        self.first_primal = self.C * self.n * (self.k - 1)
        generator = np.random.default_rng(seed)
        order = [int(row) for _ in range(MAX_EPOCHS) for row in generator.permutation(self.n)]
        self._updates = block_coordinate_descent(self.X, self.y, self.C, order)
        self._visits: list[Visit] = []
        self._extending = Lock()  # A reload can start a page anew while its last run is still in here.

    def visits(self, count: int) -> list[Visit]:
        """The first `count` visits, of which each n make an epoch."""
        if not 0 <= count <= self.max_visits:
            raise InputError(
                f"The number of visits must be from 0 to {self.max_visits:,}: {MAX_EPOCHS} epochs."
            )
        with self._extending:
            while len(self._visits) < count:
                update = next(self._updates)
                row, margins, v, before, after, W, _ = update
                primal, dual = objectives(self.X, self.y, self.C, update)
                self._visits.append(Visit(row, margins, v, before, after, W, primal, dual))
        return self._visits[:count]

    def end_of_epoch(self, count: int) -> int:
        """The next count above `count` at which an epoch ends."""
        return (count // self.n + 1) * self.n

    def weights(self, count: int) -> np.ndarray:
        return self.visits(count)[-1].W if count else np.zeros((self.X.shape[1], self.k))

    def wrong_classes(self, row: int) -> np.ndarray:
        return np.flatnonzero(np.arange(self.k) != self.y[row])
