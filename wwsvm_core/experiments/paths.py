"""A path is the fits of one model on one fold, from the smallest C up. Paths can run side by side."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import LokyBackend, get_active_backend

from wwsvm_core.experiments.folds import Fold, Score
from wwsvm_core.model.quality import Quality
from wwsvm_core.training.run import new_run
from wwsvm_core.training.settings import Settings


@dataclass(frozen=True)
class Path:
    """Each fit starts from the one before, and with a kernel it takes over that one's kernel rows."""

    model: str
    Cs: Sequence[float]
    settings: Settings
    fold: Fold

    def scores(self) -> Iterator[Score]:
        X, y, scoring_X, scoring_y = self.fold.matrices()
        run = None
        for C in self.Cs:
            run = run.continued_at(C) if run else new_run(X, y, replace(self.settings, C=C))
            (last,) = deque(run.epochs(), maxlen=1)
            quality = Quality.of(scoring_y, run.model.predict(scoring_X))
            score = Score.of(self.model, C, self.fold.number, quality, last.seconds, run.converged)
            yield score._replace(gamma=run.problem.kernel.gamma if run.problem.kernel else math.nan)

    def all_scores(self) -> list[Score]:
        return list(self.scores())


def scores_along(paths: Sequence[Path], n_jobs: int | None) -> Iterator[Score]:
    """In the order of the paths, however many run at once."""
    backend, _ = get_active_backend()
    if effective_n_jobs(n_jobs) == 1 and isinstance(backend, LokyBackend):
        # joblib would run these here too, but hand over a path's scores only once it has ended.
        return chain.from_iterable(path.scores() for path in paths)
    parallel = Parallel(n_jobs, return_as="generator" if backend.supports_return_generator else "list")
    return chain.from_iterable(parallel(delayed(path.all_scores)() for path in paths))
