"""The order of a pass: every row with a live pair once, and those that have been gaining most again.

A few rows, such as near-duplicates with different labels, can hold most of what is left to gain.
"""

import numpy as np

from wwsvm_core.jit.compiling import kernel
from wwsvm_core.training.fast.working_set import WorkingSet

KEENNESS = 0.7  # The visits earned by an average gain. Under 1, so a pass is under twice the rows.
MOST_VISITS = 20.0


@kernel
def plan_visits(
    pairs: WorkingSet,
    gains: np.ndarray,
    live_rows: np.ndarray,
    visits: np.ndarray,
    is_extra: np.ndarray,
    state: np.uint64,
) -> tuple[int, int, int]:
    """Compact `live_rows` and fill `visits`. Return the numbers of live rows, visits and pairs visited.

    `is_extra` marks all but one of a row's visits.
    """
    n_live, total_gain = 0, 1e-300
    for i in live_rows:
        if pairs.ends[i] > pairs.starts[i]:
            live_rows[n_live] = i
            n_live, total_gain = n_live + 1, total_gain + gains[i]

    n_visits, n_pairs, owed = 0, 0, 0.0
    for i in live_rows[:n_live]:
        earned = KEENNESS * n_live * (gains[i] / total_gain)
        if earned > 1:
            owed += min(earned, MOST_VISITS) - 1
        extra = int(owed)
        for place in range(n_visits, n_visits + 1 + extra):
            visits[place], is_extra[place] = i, place > n_visits
        owed, n_visits = owed - extra, n_visits + 1 + extra
        n_pairs += (1 + extra) * (pairs.ends[i] - pairs.starts[i])

    for p in range(n_visits - 1, 0, -1):  # Fisher-Yates, on the high bits of Knuth's 64-bit generator
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        q = ((state >> np.uint64(32)) * np.uint64(p + 1)) >> np.uint64(32)
        visits[p], visits[q] = visits[q], visits[p]
        is_extra[p], is_extra[q] = is_extra[q], is_extra[p]
    return n_live, n_visits, n_pairs
