"""Flag features that give the label away. They stay in, since only the user knows if that is fair."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from wwsvm_core.data.guessing.profile import Profile
from wwsvm_core.support.wording import Caution, listed, quoted

_ROWS_TO_JUDGE = 10


def note_label_copies(
    columns: Mapping[str, np.ndarray | pd.Categorical], labels: pd.Categorical, notes: list[str]
) -> None:
    """Flag features whose values pair off with the classes."""
    classes = len(labels.categories)
    if len(labels) < max(_ROWS_TO_JUDGE, 2 * classes):
        return
    copies = []
    for name, column in columns.items():
        cells = column.codes if isinstance(column, pd.Categorical) else column
        if len(pd.unique(cells[: 20 * classes + 200])) > classes + 1:  # This clears most columns at once.
            continue
        if isinstance(column, pd.Categorical) and len(column.categories) != classes:
            continue
        values = np.where(cells < 0, np.nan, cells) if isinstance(column, pd.Categorical) else cells
        present = ~np.isnan(values) & (labels.codes >= 0)
        codes, distinct = pd.factorize(values[present])
        if (
            len(distinct) == classes
            and present.mean() > 0.5
            and _pair_off(codes, labels.codes[present], classes)
        ):
            copies.append(name)
    if copies:
        notes.append(
            Caution(
                f"{listed(copies)} looks like a copy of the label, and would give a false 100%. "
                "Leave it out unless it is known for new rows too. Option: roles."
            )
        )


def _pair_off(values: np.ndarray, labels: np.ndarray, classes: int) -> bool:
    """One value a class, but for a few slips."""
    pairs, counts = np.unique(values * classes + labels, return_counts=True)
    commonest = np.argsort(-counts)[:classes]
    one_to_one = all(len(set(part)) == classes for part in divmod(pairs[commonest], classes))
    return one_to_one and bool(counts[commonest].sum() >= 0.99 * len(values))


def note_split_label(
    label: Profile, profiles: Sequence[Profile], features: Mapping[str, np.ndarray], notes: list[str]
) -> None:
    """Flag a label that is one of several 0/1 columns, side by side, which together name the class."""

    def is_flag(numbers: np.ndarray) -> bool:
        return bool(((numbers == 0) | (numbers == 1)).all())

    if label.kind != "numeric" or label.is_sparse or len(label.numbers) < 2 * _ROWS_TO_JUDGE:
        return
    at = profiles.index(label)
    total, siblings = label.numbers, []
    for side in (profiles[:at][::-1], profiles[at + 1 :]):
        for profile in side:
            numbers = features.get(profile.name)
            if numbers is None or not (is_flag(total) and is_flag(numbers) and is_flag(total + numbers)):
                break
            total = total + numbers
            siblings.append(profile.name)
    if len(siblings) > 1 and total.all():
        notes.append(
            Caution(
                f"The class seems spread over the 0/1 columns {quoted(label.name)}, {listed(siblings)}, "
                "so the others give the label away. Join them into one column, "
                "or leave the others out. Option: roles."
            )
        )
