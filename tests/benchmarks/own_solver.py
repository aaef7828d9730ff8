"""What it costs to race a function in place of the built-in Walrus: python tests/benchmarks/own_solver.py"""

import statistics

import numpy as np

from wwsvm_core import experiments
from wwsvm_core.subproblem.walrus import sweep
from wwsvm_core.training.own_block import OwnBlock
from wwsvm_core.training.run import new_run
from wwsvm_core.training.settings import Settings

REPEATS = 7
SETTINGS = Settings(C=1, solver="walrus", tol=0, max_epochs=10)


def same_code(v, C, b):
    """Walrus's own sweep. Its heap shrinks as its ranks grow, so both fit into b, from opposite ends."""
    gamma = sweep(v, C, b, b[::-1])
    for j in range(len(v)):
        b[j] = min(max(v[j] - gamma, 0.0), C)


def allocating(v, C, b):
    work = np.empty((2, len(v)))
    gamma = sweep(v, C, work[0], work[1])
    for j in range(len(v)):
        b[j] = min(max(v[j] - gamma, 0.0), C)


def time_ratios(rows, blocks):
    """The runs take turns, an epoch each, so that the machine's load falls on all alike."""
    runs = [new_run(rows.X, rows.y, SETTINGS) for _ in range(1 + len(blocks))]
    for run, block in zip(runs[1:], blocks, strict=True):
        run.use_block(block)
    *_, (built_in, *others) = zip(*(run.epochs() for run in runs), strict=True)
    assert all(other.dual == built_in.dual for other in others)
    return [other.seconds / built_in.seconds for other in others]


if __name__ == "__main__":
    blocks = [OwnBlock(function, function.__name__) for function in (same_code, allocating)]
    print("| set | classes | the same code | with an allocation |\n| --- | --- | --- | --- |")
    for sample in "dna", "satimage", "digits", "letter", "synthetic":
        rows, _ = experiments.load_sample(sample, classes=100)
        repeats = [time_ratios(rows, blocks) for _ in range(REPEATS)]
        medians = " | ".join(f"{statistics.median(ratios):.2f}" for ratios in zip(*repeats, strict=True))
        print(f"| {sample} | {len(np.unique(rows.y))} | {medians} |")
