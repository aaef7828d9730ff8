"""What a fit with a kernel will take, in memory and in time, before it starts."""

import math

from wwsvm_core.jit.lanes import padded
from wwsvm_core.model.kernels import is_best_dense
from wwsvm_core.training.kernel.gram import whole_lines
from wwsvm_core.training.problem import Problem, kernel_rows_of
from wwsvm_core.training.settings import Settings

# How often the whole Gram matrix is typically computed, if it does not fit in the cache.
MATRICES = {"fast": 3}
PAPER_MATRICES = 100
LONG_SECONDS = 3600
TILES = 2 * 10**6  # bytes


def memory_with_kernel(problem: Problem, settings: Settings, entry_bytes: int) -> int:
    """The cache, unless all of K needs less; copies of the rows; several n × k arrays; and some tiles."""
    n, d, k = problem.shape
    rows = 40 * n * d if is_best_dense(problem.X) else 48 * problem.X.size
    cache = min(entry_bytes * n * whole_lines(n), int(1e6 * settings.cache_size))
    return cache + rows + padded(n) * ((56 + 8 * settings.threads) * k + 1000) + settings.threads * TILES


def warning_of_length(problem: Problem, solver: str) -> str | None:
    n, d, k = problem.shape
    entries = MATRICES.get(solver, PAPER_MATRICES) * n * n
    seconds = 1e-9 * entries * kernel_rows_of(problem).gram.entry_cost
    if seconds < LONG_SECONDS:
        return None
    hours = seconds / 3600
    rough = round(hours, -math.floor(math.log10(hours)))
    faster = "" if solver == "fast" else ', the solver "fast"'
    return (
        f"Training with a kernel on {n:,} rows, {d:,} features and {k:,} classes may take some {rough:,.0f} "
        f"{'hour' if rough == 1 else 'hours'}, since its time grows with the square of the rows. "
        f"For a quick answer use a sample of the rows{faster} or the linear kernel."
    )
