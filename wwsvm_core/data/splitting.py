"""Stratified splits. Unlike scikit-learn's, they take classes of any size: each keeps a row in training."""

from numbers import Real
from typing import NamedTuple

import numpy as np

from wwsvm_core.data.dataset import Dataset, require_dataset
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.wording import Caution, counted, listed


class HoldOut(NamedTuple):
    train: Dataset
    test: Dataset | None  # prepared as `train` is
    notes: list[str]


class Folds(NamedTuple):
    splits: list[tuple[np.ndarray, np.ndarray]]  # positions of the training and the validation rows
    notes: list[str]


def hold_out(dataset: Dataset, share: float = 0.2, seed: int = 0) -> HoldOut:
    """Set aside `share` of each class for testing. A share of 0 sets nothing aside."""
    require_dataset("dataset", dataset)
    if not (isinstance(share, Real) and 0 <= share < 1):
        raise InputError(f"The share to hold out must be at least 0 and below 1, such as 0.2, not {share}.")
    if share == 0:
        return HoldOut(dataset, None, [])
    groups, notes = _shuffled_classes(dataset.y, seed)
    sizes = np.array([len(rows) for rows in groups])
    # Rounding the running total keeps the share right when every class is small.
    counts = np.diff(np.floor(share * sizes.cumsum() + 1e-9).astype(int), prepend=0)
    held = np.zeros(len(dataset), bool)
    for rows, count in zip(groups, counts, strict=True):
        held[rows[: min(count, len(rows) - 1)]] = True
    if not held.any():
        note = "There are too few rows to hold any out, so accuracy is measured on the training rows."
        return HoldOut(dataset, None, [Caution(note)])
    train = dataset.take(~held)
    return HoldOut(train, dataset.take(held, like=train), notes)


def stratified_folds(y: np.ndarray, count: int = 5, seed: int = 0) -> Folds:
    """Folds for cross-validation of rows with the labels `y`. There are fewer if the rows are too few."""
    if count < 2:
        raise InputError(f"Cross-validation needs at least 2 folds, not {count}.")
    groups, notes = _shuffled_classes(np.asarray(y), seed)
    if not groups:
        raise InputError("Every class has one row, so none can be left out for cross-validation. Add rows.")
    dealt = np.concatenate(groups)
    if len(dealt) < count:
        count = len(dealt)
        notes.append(f"There are only enough rows for {count} folds.")
    elif small := sum(len(rows) < count for rows in groups):
        notes.append(
            f"{counted(small, 'class has', 'classes have')} too few rows to be scored in every fold."
        )
    folds = [np.sort(dealt[fold::count]) for fold in range(count)]
    return Folds([(np.delete(np.arange(len(y)), rows), rows) for rows in folds], notes)


def _shuffled_classes(y: np.ndarray, seed: int) -> tuple[list[np.ndarray], list[str]]:
    """The rows of each class that has several. The order does not depend on how classes are spelled."""
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    order = np.random.RandomState(seed % 2**32).permutation(len(y))  # a stream that NumPy never changes
    classes, first, codes, sizes = np.unique(
        y[order], return_index=True, return_inverse=True, return_counts=True
    )
    groups = np.split(order[np.argsort(codes, kind="stable")], sizes.cumsum()[:-1])
    lone = classes[sizes == 1].tolist()
    notes = [f"A class with one row stays in training, and is never tested: {listed(lone)}."] if lone else []
    return [groups[code] for code in np.argsort(first) if sizes[code] > 1], notes
