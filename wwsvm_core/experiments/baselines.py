"""scikit-learn's linear classifiers, on the same folds and the same features.

They run in a process of their own: a thread cannot stop their fits, and Crammer-Singer ignores `max_iter`.
"""

import os
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, wait
from functools import partial

import psutil
from joblib.externals.loky import ProcessPoolExecutor
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC
from threadpoolctl import threadpool_limits

from wwsvm_core.experiments.folds import Fold, Score
from wwsvm_core.support.interruption import checkpoint

_SVM_GRID = [4.0**power for power in range(-4, 4)]
BASELINES = {
    "One-vs-rest SVM": (LinearSVC, _SVM_GRID),
    "Crammer-Singer SVM": (partial(LinearSVC, multi_class="crammer_singer"), _SVM_GRID),
    "Logistic regression": (
        partial(LogisticRegression, max_iter=1000),
        [4.0**power for power in range(-2, 6)],
    ),
}
POLL_SECONDS = 0.05

_folds: list[Fold] = []  # In the worker, which is sent them once.


def _receive(folds: Sequence[Fold]) -> int:
    _folds[:] = folds
    threadpool_limits(1)
    return os.getpid()


def _fit(model: str, C: float, place: int, seed: int) -> Score:
    X, y, scoring_X, scoring_y = _folds[place].matrices()
    classifier = BASELINES[model][0](C=C, fit_intercept=False, random_state=seed % 2**32)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        started = time.process_time()
        classifier.fit(X, y)
        seconds = time.process_time() - started
    converged = not any(issubclass(warning.category, ConvergenceWarning) for warning in caught)
    accuracy = float((classifier.predict(scoring_X) == scoring_y).mean())
    return Score(model, C, _folds[place].number, accuracy, seconds, converged)


def _await(future: Future, seconds: float, process: psutil.Process | None = None) -> float:
    """Wait for at most this long, not counting time at checkpoints. Return what is left."""
    while not future.done() and seconds > 0:
        if process:
            process.suspend()  # While its job is stopped or waits for a core, so does the fit.
        checkpoint()
        if process:
            process.resume()
        started = time.monotonic()
        wait([future], POLL_SECONDS)
        seconds -= time.monotonic() - started
    return seconds


def baseline_scores(model: str, folds: Sequence[Fold], seed: int, time_cap: float) -> Iterator[Score]:
    """From the smallest C up, which is from the quickest fit up, until the grid or the time is used."""
    worker = ProcessPoolExecutor(max_workers=1)
    try:
        received = worker.submit(_receive, folds)
        _await(received, float("inf"))
        process = psutil.Process(received.result())
        for C in BASELINES[model][1]:
            for place in range(len(folds)):
                score = worker.submit(_fit, model, C, place, seed)
                time_cap = _await(score, time_cap, process)
                if not score.done():
                    return
                yield score.result()
    finally:
        worker.shutdown(kill_workers=True)
