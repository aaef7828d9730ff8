"""What training returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from wwsvm_core.support.errors import InputError
from wwsvm_core.training.problem import Matrix, as_matrix


class Epoch(NamedTuple):
    epoch: int
    seconds: float
    primal: float
    dual: float
    gap: float


def score_blocks(X: Any, W: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
    """X·W for some rows at a time, so that n × k scores are never held at once."""
    size, W = max(1, 2**21 // W.shape[1]), np.ascontiguousarray(W)
    for first in range(0, X.shape[0], size):
        rows = slice(first, first + size)
        yield rows, X[rows] @ W


def checked_rows(X: Any, features: int) -> Matrix:
    X = as_matrix(X)
    if X.shape[1] != features:
        raise InputError(f"The model has {features:,} features, but X has {X.shape[1]:,}.")
    if not np.isfinite(X if isinstance(X, np.ndarray) else X.data).all():
        raise InputError("X holds NaN or infinite values. Fill them in, or drop those rows.")
    return X


def in_column_order(X: Any, columns: list[str] | None) -> Any:
    """A DataFrame's columns are matched by name, if those of the training rows had names."""
    if not (columns and isinstance(X, pd.DataFrame)):
        return X
    if absent := [name for name in columns if name not in X]:
        raise InputError(f"The model needs the column {absent[0]!r}, which these rows lack.")
    return X[columns]


def predicted_classes(X: Any, W: np.ndarray, intercept: np.ndarray | float = 0.0) -> np.ndarray:
    """The position of each row's best class."""
    blocks = score_blocks(checked_rows(X, len(W)), W)
    return np.concatenate([(scores + intercept).argmax(axis=1) for _, scores in blocks])


@dataclass(frozen=True, eq=False)
class Result:
    """`primal` is that of `W` and `dual` that of `beta`, so the optimum lies between the two."""

    W: np.ndarray = field(repr=False)
    beta: sparse.csr_array = field(repr=False)
    classes: np.ndarray = field(repr=False)
    solver: str
    C: float
    primal: float
    dual: float
    converged: bool
    history: pd.DataFrame = field(repr=False)
    _fingerprint: tuple[float, int] = field(repr=False)
    _columns: list[str] | None = field(repr=False)

    @property
    def gap(self) -> float:
        return self.primal - self.dual

    def predict(self, X: Any) -> np.ndarray:
        return self.classes[predicted_classes(in_column_order(X, self._columns), self.W)]
