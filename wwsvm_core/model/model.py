"""A trained model: the one thing that turns rows into scores and classes."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from wwsvm_core.data.dataset import Dataset
from wwsvm_core.data.preparing.preparation import NewRows, Preparation
from wwsvm_core.model.weights import Weights
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.matrices import Matrix, as_matrix


@dataclass(frozen=True, eq=False)
class Model:
    weights: Weights = field(repr=False)
    classes: np.ndarray
    training: dict[str, Any]  # its settings, and how the run ended
    preparation: Preparation | None = field(default=None, repr=False)
    columns: list[str] | None = field(default=None, repr=False)  # of the DataFrame that it was trained on
    row_marks: np.ndarray | None = field(default=None, repr=False)  # See provenance.py.

    @property
    def W(self) -> np.ndarray:
        return self.weights.W

    @property
    def intercept(self) -> np.ndarray:
        return self.weights.intercept

    def predict(self, rows: Any, **file_options: Any) -> np.ndarray:
        """The class of each row of a raw file (a path or bytes), a DataFrame, a data set or a matrix.

        All but a matrix go through the stored preparation. `file_options` are `read_dataset`'s sheet,
        header, delimiter, encoding and decimal.
        """
        return self.classes[self.best_classes(self.matrix(rows, **file_options))]

    def decision_function(self, rows: Any, **file_options: Any) -> np.ndarray:
        """n × k scores, for the same kinds of rows as `predict`."""
        X = self.matrix(rows, **file_options)
        scores = np.empty((X.shape[0], len(self.classes)))
        for place, block in self.score_blocks(X):
            scores[place] = block
        return scores

    def accuracy(self, rows: Any, y: ArrayLike) -> float:
        return float(np.mean(self.predict(rows) == np.asarray(y)))

    def score_blocks(self, X: Matrix) -> Iterator[tuple[slice, np.ndarray]]:
        """The scores of a prepared and checked matrix, some rows at a time."""
        return self.weights.score_blocks(X)

    def best_classes(self, X: Matrix) -> np.ndarray:
        """For a prepared and checked matrix, the position of each row's class."""
        return np.concatenate([scores.argmax(axis=1) for _, scores in self.score_blocks(X)])

    def matrix(self, rows: Any, **file_options: Any) -> Matrix:
        """Any kind of rows, prepared and checked."""
        X = as_matrix(self._prepared(rows, file_options))
        if X.shape[1] != self.weights.features:
            raise InputError(f"The model has {self.weights.features:,} features, but X has {X.shape[1]:,}.")
        if not np.isfinite(X if isinstance(X, np.ndarray) else X.data).all():
            raise InputError("X holds NaN or infinite values. Fill them in, or drop those rows.")
        return X

    def read_rows(self, source: Any, **file_options: Any) -> NewRows:
        if self.preparation is None:
            raise InputError(
                "This model is without its preparation, so it can predict a matrix but cannot read a "
                "file. Save it with save_model(model, path, data=the training data set)."
            )
        return self.preparation.read_rows(source, **file_options)

    def _prepared(self, rows: Any, file_options: dict[str, Any]) -> Any:
        if isinstance(rows, Dataset):
            if self.preparation is None:
                return rows.X
            if rows.schema != self.preparation.schema:
                raise InputError(
                    f"{rows.name} was not read like the training data. Give the file's path instead."
                )
            return self.preparation.transform(rows.features)
        if isinstance(rows, pd.DataFrame):
            return self.read_rows(rows).X if self.preparation else self._in_column_order(rows)
        if isinstance(rows, str | bytes | os.PathLike) or hasattr(rows, "read"):
            return self.read_rows(rows, **file_options).X
        return rows

    def _in_column_order(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Columns are matched by name, if those of the training rows had names."""
        if not self.columns:
            return frame
        if absent := [name for name in self.columns if name not in frame]:
            raise InputError(f"The model needs the column {absent[0]!r}, which these rows lack.")
        return frame[self.columns]

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "W" in state:  # pickled by the first release
            weights = Weights(state["W"], state["intercept"])
            facts = state["classes"], state["training"], state["_preparation"], state["_columns"]
            state = vars(Model(weights, *facts))
        vars(self).update(state)
