"""Cross-validation's folds, and the score of one fit on one of them."""

import math
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from wwsvm_core.data.dataset import Dataset
from wwsvm_core.model.quality import Quality
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.matrices import as_matrix
from wwsvm_core.training.settings import Settings

FOLDS = 5
Rows = Dataset | tuple[Any, np.ndarray]


def rows_to_fold(function: str, data: Any, y: ArrayLike | None) -> Rows:
    if isinstance(data, Dataset) != (y is None):
        raise InputError(
            f"Give {function} either a data set from read_dataset, or a matrix X together with y."
        )
    if y is None:
        return data
    # Imported late: the baselines' process imports this module, and has no use for numba.
    from wwsvm_core.training.problem import make_problem

    make_problem(data, y, Settings())  # Refuses bad input by the caller's row numbers, and not by a fold's.
    return as_matrix(data), np.asarray(y)


def labels_of(rows: Rows) -> np.ndarray:
    return rows.y if isinstance(rows, Dataset) else rows[1]


class Score(NamedTuple):
    model: str
    C: float
    fold: int
    accuracy: float
    seconds: float
    converged: bool
    balanced_accuracy: float = math.nan
    f1_macro: float = math.nan
    quality: Quality | None = None  # the counts behind the three scores
    gamma: float = math.nan  # of its kernel, if it has one
    advice: str = ""  # why it did not converge

    @classmethod
    def of(cls, model: str, C: float, fold: int, quality: Quality, seconds: float, converged: bool) -> Self:
        others = quality.balanced_accuracy, quality.f1_macro
        return cls(model, C, fold, quality.accuracy, seconds, converged, *others, quality)


class Fold(NamedTuple):
    number: int
    data: Rows
    fitting: np.ndarray
    scoring: np.ndarray

    def matrices(self) -> tuple[Any, np.ndarray, Any, np.ndarray]:
        """X and y to fit on, then X and y to score. The preparation never sees the rows to score."""
        if isinstance(self.data, Dataset):
            fitting = self.data.take(self.fitting)
            scoring = self.data.take(self.scoring, like=fitting)
            return fitting.X, fitting.y, scoring.X, scoring.y
        X, y = self.data
        return X[self.fitting], y[self.fitting], X[self.scoring], y[self.scoring]

    def feature_names(self) -> list[str] | None:
        return self.data.take(self.fitting).feature_names if isinstance(self.data, Dataset) else None
