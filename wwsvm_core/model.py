"""A trained model on its own: all that predicting needs."""

import os
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from wwsvm_core.data.dataset import Dataset, require_dataset
from wwsvm_core.data.preparing.preparation import NewRows, Preparation
from wwsvm_core.support.errors import InputError
from wwsvm_core.training.result import Result, checked_rows, in_column_order, predicted_classes

TRAINING_FACTS = {"solver": str, "C": float, "primal": float, "dual": float, "converged": bool}


@dataclass(frozen=True, eq=False)
class Model:
    W: np.ndarray = field(repr=False)
    intercept: np.ndarray = field(repr=False)
    classes: np.ndarray
    training: dict[str, Any]
    _preparation: Preparation | None = field(default=None, repr=False)
    _columns: list[str] | None = field(
        default=None, repr=False
    )  # of the DataFrame that a WWSVC was fitted on

    def predict(self, rows: Any, **file_options: Any) -> np.ndarray:
        """The class of each row of a raw file (a path or bytes), a DataFrame, a data set or a matrix.

        All but a matrix go through the stored preparation. `file_options` are `read_dataset`'s sheet,
        header, delimiter, encoding and decimal.
        """
        return self.classes[predicted_classes(self._matrix(rows, file_options), self.W, self.intercept)]

    def decision_function(self, rows: Any, **file_options: Any) -> np.ndarray:
        """n × k scores, for the same kinds of rows as `predict`."""
        return checked_rows(self._matrix(rows, file_options), len(self.W)) @ self.W + self.intercept

    def _matrix(self, rows: Any, file_options: dict[str, Any]) -> Any:
        if isinstance(rows, Dataset):
            if self._preparation is None:
                return rows.X
            if rows.schema != self._preparation.schema:
                raise InputError(
                    f"{rows.name} was not read like the training data. Give the file's path instead."
                )
            return self._preparation.transform(rows.features)
        if isinstance(rows, pd.DataFrame) and self._preparation:
            rows = rows.rename(columns=str).to_csv(index=False).encode()
            file_options = {"header": 1, "delimiter": ",", "decimal": ".", "encoding": "utf-8"}
        if isinstance(rows, str | bytes | os.PathLike) or hasattr(rows, "read"):
            return read_rows(self, rows, **file_options).X
        return in_column_order(rows, self._columns)


def read_rows(model: Model, source: Any, **file_options: Any) -> NewRows:
    if model._preparation is None:
        raise InputError(
            "This model was saved without its preparation, so it can predict a matrix but cannot read a "
            "file. Save it again with save_model(model, path, data=the training data set)."
        )
    return model._preparation.read_rows(source, **file_options)


def prediction_table(model: Model, rows: NewRows) -> pd.DataFrame:
    table = pd.DataFrame({"line": rows.lines, "predicted": model.predict(rows.X)})
    return table if rows.y is None else table.assign(label=rows.y)


def accuracy_sentence(table: pd.DataFrame) -> str | None:
    if "label" not in table:
        return None
    known = table.dropna(subset="label")
    return (
        f"Accuracy is {(known.label == known.predicted).mean():.1%} on the {len(known):,} rows with a label."
    )


def as_model(trained: Any, data: Dataset | None = None) -> Model:
    """From a result of `train`, a fitted WWSVC or a loaded model. `data` is what it was trained on."""
    if data is not None:
        require_dataset("data", data)
    preparation = data.preparation if data else None
    if isinstance(trained, Model):
        W, intercept, classes, training = trained.W, trained.intercept, trained.classes, trained.training
        columns, preparation = trained._columns, preparation or trained._preparation
    else:
        result = getattr(trained, "_result", trained)
        if not isinstance(result, Result):
            raise InputError(
                f"Only a result of train or a fitted WWSVC can be saved, not this {type(trained).__name__}."
            )
        W, intercept = (
            (result.W, np.zeros(len(result.classes))) if trained is result else trained._class_weights()
        )
        classes, columns = result.classes, result._columns
        training = {name: getattr(result, name) for name in TRAINING_FACTS}
        if hasattr(trained, "feature_names_in_"):
            columns = trained.feature_names_in_.tolist()
    if preparation and preparation.feature_count != len(W):
        raise InputError(
            f"The model has {len(W):,} features, but its data has {preparation.feature_count:,}."
        )
    return Model(W, intercept, classes, training, preparation, columns)
