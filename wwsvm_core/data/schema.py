"""How a training file was read: all that is needed to read another file the same way."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from wwsvm_core.data.texts import Texts


@dataclass(frozen=True)
class Schema:
    label: str
    classes: tuple[int, ...] | tuple[str, ...] | tuple[bool, ...]
    # A table's columns, in the file's order. Those in no role are left out.
    columns: tuple[str, ...] = ()
    numeric: tuple[str, ...] = ()
    categorical: tuple[str, ...] = ()
    has_header: bool = False
    decimal: str = "."
    # A LIBSVM file has indices instead.
    indices: range | None = None
    sparse: bool = False
    trim_labels: bool = True
    merge_spellings: bool = True
    text: tuple[str, ...] = ()  # columns whose words are features

    @property
    def class_type(self) -> type:
        return type(self.classes[0])

    @property
    def numeric_count(self) -> int:
        return len(self.numeric if self.indices is None else self.indices)

    @property
    def feature_columns(self) -> tuple[str, ...]:
        return self.numeric + self.categorical + self.text

    def numeric_names(self, most: int | None = None) -> list[str]:
        if self.indices is None:
            return list(self.numeric[:most])
        return [f"feature {index}" for index in self.indices[:most]]

    def ignored_names(self) -> list[str]:
        used = {self.label, *self.feature_columns}
        return [name for name in self.columns if name not in used]


@dataclass(frozen=True, eq=False)
class Features:
    """Raw values, in the schema's order: nothing is filled, scaled or encoded yet."""

    numbers: np.ndarray | sparse.csr_matrix  # NaN where missing
    categories: tuple[pd.Categorical, ...] = ()
    texts: tuple[Texts, ...] = ()

    def take(self, rows: np.ndarray) -> "Features":
        categories = tuple(column[rows] for column in self.categories)
        return Features(self.numbers[rows], categories, tuple(column[rows] for column in self.texts))

    def empty(self) -> np.ndarray:
        """Whether each row has no value at all. A sparse row has none if it stores none."""
        if isinstance(self.numbers, np.ndarray):
            empty = np.asarray(np.isnan(self.numbers).all(axis=1))
        else:
            values_so_far = np.concatenate([[0], np.cumsum(~np.isnan(self.numbers.data))])
            empty = np.diff(values_so_far[self.numbers.indptr]) == 0
        for missing in self._missing_words():
            empty &= missing
        return empty

    def incomplete(self) -> np.ndarray:
        """Whether each row lacks a value."""
        if isinstance(self.numbers, np.ndarray):
            lacking = np.asarray(np.isnan(self.numbers).any(axis=1))
        else:
            lacking = np.zeros(self.numbers.shape[0], bool)
            gaps = np.flatnonzero(np.isnan(self.numbers.data))
            lacking[np.searchsorted(self.numbers.indptr, gaps, side="right") - 1] = True
        for missing in self._missing_words():
            lacking |= missing
        return lacking

    def _missing_words(self) -> list[np.ndarray]:
        return [column.codes < 0 for column in self.categories] + [column.codes < 0 for column in self.texts]
