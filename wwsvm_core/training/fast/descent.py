"""Exact block steps over the working set's pairs alone."""

from typing import NamedTuple

import numpy as np

from wwsvm_core.jit.compiling import inlined, kernel
from wwsvm_core.jit.lanes import LANES, load, prefetch, splat, store
from wwsvm_core.subproblem.newton import newton_gamma
from wwsvm_core.training.fast.rescaling import pair_gaps
from wwsvm_core.training.fast.working_set import WorkingSet, freeze_pair
from wwsvm_core.training.rows import Rows, RowWork, add_row, fetch_row, fetch_weights, score_row

LOOK_AHEAD = 3
GAIN_MEMORY = 0.25  # Gains fall fast, so with a longer memory the first passes would drown the latest.
CACHED_WEIGHTS = 2**16  # A smaller W stays in the core's own cache.


class StepWork(NamedTuple):
    row: RowWork
    listed: np.ndarray
    v: np.ndarray
    sweep: np.ndarray

    @classmethod
    def sized(cls, k: int) -> "StepWork":
        return cls(RowWork.sized(k), np.zeros(k, np.int32), np.zeros(k + LANES), np.zeros((2, k)))


class Readings(NamedTuple):
    """What a pass measures as it goes, each row just before its step."""

    gaps: np.ndarray  # the working set's gap at each of the scales
    violations: np.ndarray  # the sum of the squared KKT violations, and their number
    gains: np.ndarray  # what each row's recent steps gained; kept from pass to pass


@inlined
def _review_pairs(
    pairs: WorkingSet,
    i: int,
    y: int,
    C: float,
    scores: np.ndarray,
    safe: float,
    scales: np.ndarray,
    readings: Readings,
) -> None:
    """Add the row to the readings, and freeze pairs that rest on a bound with a gradient beyond `safe`."""
    gaps, squares, n_violators = splat(0.0), 0.0, 0
    for p in range(pairs.ends[i] - 1, pairs.starts[i] - 1, -1):
        beta, margin = pairs.beta[p], scores[y] - scores[pairs.classes[p]]
        g = 1.0 - margin
        violation = max(g * (beta < C), -g * (beta > 0))
        squares, n_violators = squares + violation * violation, n_violators + (violation > 0)
        gaps = gaps + pair_gaps(load(scales, 0), margin, beta, C)
        if (abs(g) > safe) & (beta == C * (g > 0)) & (pairs.last_beta[p] == beta):
            freeze_pair(pairs, i, p)
    store(readings.gaps, 0, load(readings.gaps, 0) + gaps)
    readings.violations[0] += squares
    readings.violations[1] += n_violators


@inlined
def _block_step(
    beta: np.ndarray, classes: np.ndarray, y: int, norm: float, C: float, work: StepWork
) -> tuple[int, float]:
    """Solve the block and list the wrong classes that move. Return how many, and ‖ΔW‖² as the gain."""
    v, scores, amounts, total = work.v, work.row.scores, work.row.amounts, 0.0
    for b in beta:
        total += b
    base, inverse_norm = 1.0 - scores[y], 1.0 / norm
    for p in range(len(beta)):
        v[p] = (base + scores[classes[p]]) * inverse_norm + beta[p] + total
    gamma = (
        min(max(0.5 * v[0], 0.0), C) if len(beta) == 1 else newton_gamma(v, len(beta), C, total, work.sweep)
    )

    n_moved, moved, squares = 0, 0.0, 0.0
    for p in range(len(beta)):
        b = min(max(v[p] - gamma, 0.0), C)
        change, beta[p] = b - beta[p], b
        work.listed[n_moved], amounts[classes[p]] = classes[p], -change
        n_moved += change != 0
        moved, squares = moved + change, squares + change * change
    work.listed[n_moved], amounts[y] = y, moved
    return n_moved, (squares + moved * moved) * norm


@inlined
def _row_at(visits: np.ndarray, position: int) -> int:
    return visits[min(position, len(visits) - 1)]


@inlined
def _list_classes(pairs: WorkingSet, i: int, y: int, work: StepWork) -> int:
    """List the classes of row i's live pairs, then its own. Return how many."""
    first = pairs.starts[i]
    n_pairs = pairs.ends[i] - first
    for p in range(n_pairs):
        work.listed[p] = pairs.classes[first + p]
    work.listed[n_pairs] = y
    return n_pairs + 1


@kernel
def visit_rows(
    rows: Rows,
    labels: np.ndarray,
    norms: np.ndarray,
    costs: np.ndarray,
    pairs: WorkingSet,
    visits: np.ndarray,
    is_extra: np.ndarray,
    W: np.ndarray,
    safe: float,
    scales: np.ndarray,
    readings: Readings,
    work: StepWork,
) -> None:
    """`visits` holds rows' numbers. A row's extra visits stay out of the readings."""
    for position, i in enumerate(visits):
        # Rows come in random order, so ask early for what they need, each part once its address is known.
        far, soon = _row_at(visits, position + 2 * LOOK_AHEAD), _row_at(visits, position + LOOK_AHEAD)
        prefetch(pairs.starts, far)
        prefetch(pairs.ends, far)
        prefetch(labels, far)
        prefetch(norms, far)
        prefetch(costs, far)
        prefetch(readings.gains, far)
        fetch_row(rows, soon)
        prefetch(pairs.beta, pairs.starts[soon])
        prefetch(pairs.last_beta, pairs.starts[soon])
        prefetch(pairs.classes, pairs.starts[soon])
        if W.size > CACHED_WEIGHTS:
            following = _row_at(visits, position + 1)
            n_listed = _list_classes(pairs, following, labels[following], work)
            fetch_weights(rows, following, W, work.listed[:n_listed], work.row)

        first, y = pairs.starts[i], labels[i]
        score_row(rows, i, W, work.listed[: _list_classes(pairs, i, y, work)], work.row)
        if not is_extra[position]:
            _review_pairs(pairs, i, y, costs[i], work.row.scores, safe, scales, readings)

        live = slice(first, pairs.ends[i])
        n_moved, gain = _block_step(pairs.beta[live], pairs.classes[live], y, norms[i], costs[i], work)
        readings.gains[i] = GAIN_MEMORY * readings.gains[i] + gain
        if n_moved:
            add_row(rows, i, W, work.listed[: n_moved + 1], work.row)
