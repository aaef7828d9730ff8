"""Choose C by stratified cross-validation along a warm-started path."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import LokyBackend, get_active_backend
from numpy.typing import ArrayLike

from wwsvm_core.data.dataset import Dataset
from wwsvm_core.data.splitting import stratified_folds
from wwsvm_core.experiments.baselines import BASELINES, BaselineError, baseline_scores
from wwsvm_core.experiments.folds import Fold, Score
from wwsvm_core.experiments.grids import PAPER_GRID
from wwsvm_core.experiments.names import OUR_MODEL
from wwsvm_core.support.checks import finite_vector, positive_number, whole_number
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.matrices import as_matrix
from wwsvm_core.training.problem import make_problem
from wwsvm_core.training.run import new_run
from wwsvm_core.training.settings import Settings, takes_options


class Tuning:
    """Describes the search so far, also while another thread runs it."""

    def __init__(self, grids: dict[str, Sequence[float]], folds: int, notes: list[str]) -> None:
        self._grids, self._folds, self._notes = grids, folds, notes
        self._scores: list[Score] = []

    @property
    def progress(self) -> float:
        """The share of the fits that are done or given up."""
        if not self._scores:
            return 0.0
        model, sizes = self._scores[-1].model, [len(grid) * self._folds for grid in self._grids.values()]
        before = sum(sizes[: list(self._grids).index(model)])
        return (before + sum(score.model == model for score in self._scores[:])) / sum(sizes)

    @property
    def scores(self) -> pd.DataFrame:
        """A row for each fit: model, C, fold, accuracy, seconds and converged."""
        return pd.DataFrame(self._scores[:], columns=Score._fields)

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each model and C. Of an unfinished search, only what can be compared fairly."""
        scores = self.scores
        ours = scores.model == OUR_MODEL
        whole_fold = scores.groupby(["model", "fold"]).C.transform("size") == len(self._grids[OUR_MODEL])
        whole_C = scores.groupby(["model", "C"]).fold.transform("size") == self._folds
        fair = np.where(ours, whole_fold | ~(whole_fold & ours).any(), whole_C)
        return (
            scores[fair]
            .groupby(["model", "C"], sort=False, as_index=False)
            .agg(accuracy=("accuracy", "mean"), spread=("accuracy", "std"), seconds=("seconds", "mean"))
        )

    @property
    def best(self) -> pd.DataFrame:
        """Each model at its best C, the smallest of any that tie; with the fits and time of its search."""
        ranked = self.summary.round({"accuracy": 12}).sort_values(["accuracy", "C"], ascending=[False, True])
        totals = self.scores.groupby("model", sort=False).seconds.agg(fits="size", search_seconds="sum")
        best = ranked.drop_duplicates("model").set_index("model").join(totals)
        return best.reindex([model for model in self._grids if model in best.index]).reset_index()

    @property
    def best_C(self) -> float:
        if not self._scores:
            raise InputError("The search was stopped before its first fit ended.")
        return float(self.best.C[0])

    @property
    def verdict(self) -> str:
        if not self._scores:
            return "No fit has ended."
        best = self.best
        ours, rivals = best.iloc[0], best.iloc[1:]
        score = f"a cross-validated accuracy of {ours.accuracy:.1%}{self._our_extent(ours.fits)}"
        sentences = [f"The best C is {ours.C:g}, with {score}."]
        if not rivals.empty:
            sentences.append(_comparison(ours, rivals))
        return " ".join(sentences + self._baselines_extent(rivals))

    def _our_extent(self, fits: int) -> str:
        """What an unfinished search rests on. It runs the whole grid on one fold before the next."""
        planned = len(self._grids[OUR_MODEL])
        if fits < planned:
            return f" on the first of {self._folds} folds, after {fits} of the {planned} values of C"
        return f" on {fits // planned} of the {self._folds} folds" if fits < planned * self._folds else ""

    def _baselines_extent(self, rivals: pd.DataFrame) -> list[str]:
        """Which baselines ran, unless all of them ran to the end."""
        tried = dict(zip(rivals.model, rivals.fits // self._folds, strict=True))
        planned = {model: len(grid) for model, grid in self._grids.items() if model != OUR_MODEL}
        if tried == planned:
            return []
        if not tried:
            return ["No baseline was compared."]
        compared = [
            model if count == planned[model] else f"{model} (on {count} of its {planned[model]} values of C)"
            for model, count in tried.items()
        ]
        sentences = [f"Compared: {', '.join(compared)}."]
        if absent := [model for model in planned if model not in tried]:
            sentences.append(f"Not compared: {', '.join(absent)}.")
        return sentences

    @property
    def notes(self) -> list[str]:
        notes, scores, summary = list(self._notes), self.scores, self.summary
        for model, C in self.best[["model", "C"]].itertuples(index=False):
            tried = summary.C[summary.model == model]
            if len(tried) > 1 and C in (tried.min(), tried.max()):
                side = "smaller" if tried.min() == C else "larger"
                grid = self._grids[model]
                where = "at the grid's edge" if C in (min(grid), max(grid)) else "the last that was tried"
                notes.append(f"{model}: the best C, {C:g}, is {where}. A {side} one may be better.")
        for model, converged in scores.groupby("model", sort=False).converged:
            if failed := (~converged).sum():
                notes.append(f"{model}: {failed} of {len(converged)} fits did not converge.")
        return notes

    def __repr__(self) -> str:
        return f"<Tuning: {self.verdict}>"


def _comparison(ours: pd.Series, rivals: pd.DataFrame) -> str:
    rival = rivals.loc[rivals.accuracy.idxmax()]
    lead = rival.accuracy - ours.accuracy
    if lead == 0:
        return f"It ties with {' and '.join(rivals.model[rivals.accuracy == ours.accuracy])}."
    side = "is better, by" if lead > 0 else "comes closest of the baselines, behind by"
    doubt = ", which is within the spread over folds" if abs(lead) < ours.spread else ""
    return f"{rival.model} {side} {100 * abs(lead):.2g} points{doubt}."


@dataclass(frozen=True)
class Path:
    """Fits from the smallest C up, each starting from the one before."""

    Cs: Sequence[float]
    settings: Settings

    def scores(self, fold: Fold) -> Iterator[Score]:
        X, y, *scoring = fold.matrices()
        run = None
        for C in self.Cs:
            run = run.continued_at(C) if run else new_run(X, y, replace(self.settings, C=C))
            (last,) = deque(run.epochs(), maxlen=1)
            yield Score(OUR_MODEL, C, fold.number, run.model.accuracy(*scoring), last.seconds, run.converged)

    def all_scores(self, fold: Fold) -> list[Score]:
        return list(self.scores(fold))

    def over_folds(self, folds: Sequence[Fold], n_jobs: int | None) -> Iterator[Score]:
        backend, _ = get_active_backend()
        if effective_n_jobs(n_jobs) == 1 and isinstance(backend, LokyBackend):
            # joblib would run these here too, but hand over a fold's scores only once it has ended.
            paths = map(self.scores, folds)
        else:
            parallel = Parallel(
                n_jobs, return_as="generator" if backend.supports_return_generator else "list"
            )
            paths = parallel(delayed(self.all_scores)(fold) for fold in folds)
        return chain.from_iterable(paths)


@takes_options(without=["C", "gap_decay"], max_epochs=1000)
def tune(
    data: Any,
    y: ArrayLike | None = None,
    *,
    Cs: ArrayLike = PAPER_GRID,
    folds: int = 5,
    baselines: bool = False,
    time_cap: float = 30.0,
    n_jobs: int | None = None,
    callback: Callable[[Tuning], bool | None] | None = None,
    **options: Any,
) -> Tuning:
    """Cross-validate over `Cs`, by default the paper's 2⁻⁶ … 2³.

    Args:
        data: A data set from `read_dataset`, which is prepared inside each fold; or a matrix X, with `y`.
        baselines: Also tune scikit-learn's linear classifiers on the same folds, each on its own grid.
        time_cap: The seconds that each baseline may take.
        n_jobs: The folds run through joblib, on its active backend.
        callback: Gets the search after each fit, and stops it by returning True.

    Returns:
        A search with `best_C`, `verdict`, `notes`, `progress`, and the tables `scores`, `summary` and `best`.
    """
    grid = sorted({positive_number("Every C", C) for C in finite_vector("Cs", Cs).tolist()})
    settings, time_cap = Settings.of_call(tune, **options), positive_number("time_cap", time_cap)
    rows, labels = _rows_and_labels(data, y)
    splits, notes = stratified_folds(labels, whole_number("folds", folds, 2), settings.seed)
    parts = [Fold(number, rows, *split) for number, split in enumerate(splits, 1)]
    rivals = {model: rival_grid for model, (_, rival_grid) in BASELINES.items() if baselines}

    def every_score() -> Generator[Score, None, None]:
        yield from Path(grid, settings).over_folds(parts, n_jobs)
        for model, rival_grid in rivals.items():
            fits = 0
            try:
                for score in baseline_scores(model, parts, settings.seed, time_cap):
                    fits += 1
                    yield score
            except BaselineError as error:  # A rival's trouble must not cost the search.
                notes.append(f"{model} failed after {fits} fits: {error}")
                continue
            if (tried := fits // len(parts)) < len(rival_grid):
                notes.append(
                    f"{model} hit its cap of {time_cap:g} s after {tried} of {len(rival_grid)} values of C."
                )

    search = Tuning({OUR_MODEL: grid, **rivals}, len(parts), notes)
    with closing(every_score()) as scores:
        for score in scores:
            search._scores.append(score)
            if callback and callback(search):
                break
    return search


def _rows_and_labels(data: Any, y: ArrayLike | None) -> tuple[Dataset | tuple[Any, np.ndarray], np.ndarray]:
    if isinstance(data, Dataset) != (y is None):
        raise InputError("Give tune either a data set from read_dataset, or a matrix X together with y.")
    if y is None:
        return data, data.y
    make_problem(data, y, Settings())  # Refuses bad input by the caller's row numbers, and not by a fold's.
    return (as_matrix(data), np.asarray(y)), np.asarray(y)
