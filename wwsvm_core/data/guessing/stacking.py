"""Put a table's numeric columns side by side."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from wwsvm_core.data.formats.contents import SparseCells
from wwsvm_core.data.guessing.profile import Profile


def stack_numbers(
    profiles: Sequence[Profile], rows: int, as_sparse: bool, notes: list[str]
) -> np.ndarray | sparse.csr_matrix:
    found: list[str] = []
    columns = [profile.checked_numbers(found) for profile in profiles]
    notes += found[:8]
    if len(found) > 8:
        notes.append(f"There are {len(found) - 8:,} more such remarks on other numeric columns.")
    if not any(profile.is_sparse for profile in profiles):
        matrix = np.array(columns).T if columns else np.empty((rows, 0))
        return sparse.csr_matrix(matrix) if as_sparse else matrix
    places = [
        profile.cells.rows if isinstance(profile.cells, SparseCells) else np.arange(rows)
        for profile in profiles
    ]
    starts = np.cumsum([0, *map(len, places)])
    stacked = sparse.csc_matrix(
        (np.concatenate(columns), np.concatenate(places), starts), (rows, len(places))
    )
    stacked.eliminate_zeros()
    return stacked.tocsr() if as_sparse else stacked.toarray()
