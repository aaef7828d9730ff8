"""The order of a pass: every row with a live pair once, and those that have been gaining most again.

A few rows, such as near-duplicates with different labels, can hold most of what is left to gain.
"""

import numpy as np

from wwsvm_core.jit.compiling import kernel
from wwsvm_core.training.fast.working_set import WorkingSet

KEENNESS = 0.5  # The visits earned by an average gain. Under 1, so a pass is under twice the rows.
MOST_VISITS = 20.0


@kernel
def plan_visits(
    pairs: WorkingSet,
    gains: np.ndarray,
    live_rows: np.ndarray,
    visits: np.ndarray,
    state: np.uint64,
) -> tuple[int, int, int]:
    """Compact `live_rows` and fill `visits`. Return the numbers of live rows, visits and pairs visited.

    A visit is twice its row's number, plus 1 for all but one of that row's visits.
    """
    n_live, total_gain = 0, 1e-290
    for i in live_rows:
        is_live = pairs.ends[i] > pairs.starts[i]
        live_rows[n_live] = i
        n_live, total_gain = n_live + is_live, total_gain + is_live * gains[i]

    n_visits, n_pairs, owed = 0, 0, 0.0
    for i in live_rows[:n_live]:
        earned = gains[i] * (KEENNESS * n_live / total_gain)
        owed += min(max(earned, 1.0), MOST_VISITS) - 1
        extra = int(owed)
        visits[n_visits], visits[n_visits + 1] = 2 * i, 2 * i + 1  # The second may be written over.
        for place in range(n_visits + 2, n_visits + 1 + extra):
            visits[place] = 2 * i + 1
        owed, n_visits = owed - extra, n_visits + 1 + extra
        n_pairs += (1 + extra) * (pairs.ends[i] - pairs.starts[i])

    for p in range(n_visits - 1, 0, -1):  # Fisher-Yates, on the high bits of Knuth's 64-bit generator
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        q = ((state >> np.uint64(32)) * np.uint64(p + 1)) >> np.uint64(32)
        visits[p], visits[q] = visits[q], visits[p]
    return n_live, n_visits, n_pairs
