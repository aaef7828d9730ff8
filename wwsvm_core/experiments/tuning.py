"""Choose C by stratified cross-validation along a warm-started path."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import asdict, dataclass, replace
from functools import reduce
from itertools import chain
from operator import add
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import LokyBackend, get_active_backend
from numpy.typing import ArrayLike

from wwsvm_core.data.dataset import Dataset
from wwsvm_core.data.splitting import stratified_folds
from wwsvm_core.experiments.baselines import BASELINES, BaselineError, baseline_scores
from wwsvm_core.experiments.calibration import calibrate
from wwsvm_core.experiments.folds import FOLDS, Fold, Rows, Score, labels_of, rows_to_fold
from wwsvm_core.experiments.grids import PAPER_GRID, format_C
from wwsvm_core.experiments.names import OUR_MODEL
from wwsvm_core.model.file import as_model
from wwsvm_core.model.quality import FOLDS_ROWS, METRICS, Quality
from wwsvm_core.support.checks import finite_vector, positive_number, whole_number
from wwsvm_core.support.errors import InputError
from wwsvm_core.training.result import Result
from wwsvm_core.training.run import new_run, train
from wwsvm_core.training.settings import Settings, takes_options


class Tuning:
    """Describes the search so far, also while another thread runs it."""

    # A search that the first release pickled has neither.
    _settings = Settings()
    _rows: Rows | None = None

    def __init__(
        self,
        grids: dict[str, Sequence[float]],
        folds: int,
        notes: list[str],
        settings: Settings = _settings,
        rows: Rows | None = None,
    ) -> None:
        self._settings, self._rows = settings, rows
        self._grids, self._folds, self._notes = grids, folds, notes
        self._scores: list[Score] = []

    @property
    def metric(self) -> str:
        """The column of the tables that the search chooses by, and that `spread` is of."""
        return self._settings.metric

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
        """A row for each fit: model, C, fold, accuracy, seconds, converged, and the other metrics."""
        return pd.DataFrame(self._scores[:], columns=Score._fields).drop(columns="quality")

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
            .agg(
                accuracy=("accuracy", "mean"),
                spread=(self.metric, "std"),
                seconds=("seconds", "mean"),
                balanced_accuracy=("balanced_accuracy", "mean"),
                f1_macro=("f1_macro", "mean"),
            )
        )

    @property
    def best(self) -> pd.DataFrame:
        """Each model at its best C, the smallest of any that tie; with the fits and time of its search."""
        ranked = self.summary.round({self.metric: 12}).sort_values(
            [self.metric, "C"], ascending=[False, True]
        )
        totals = self.scores.groupby("model", sort=False).seconds.agg(fits="size", search_seconds="sum")
        best = ranked.drop_duplicates("model").set_index("model").join(totals)
        return best.reindex([model for model in self._grids if model in best.index]).reset_index()

    @property
    def best_C(self) -> float:
        if not self._scores:
            raise InputError("The search was stopped before its first fit ended.")
        return float(self.best.C[0])

    def refit(self) -> Result:
        """Train on all the rows at the best C. The model is calibrated, with a data set's preparation."""
        if self._rows is None:
            raise InputError("This search was saved without its rows. Call train with its best_C instead.")
        rows, options = self._rows, self._settings.for_refit(self.best_C).keywords_for(train)
        if not isinstance(rows, Dataset):
            return calibrate(train(*rows, **options), *rows, folds=self._folds)
        result = calibrate(train(rows.X, rows.y, **options), rows, folds=self._folds)
        return replace(result, model=replace(as_model(result, rows), cautions=tuple(self._cautions)))

    @property
    def quality(self) -> Quality | None:
        """Of our model at its best C, over the rows of all the folds that have run."""
        best = (OUR_MODEL, self.best_C) if self._scores else None
        folds = [
            score.quality for score in self._scores[:] if (score.model, score.C) == best and score.quality
        ]
        return reduce(add, folds) if folds else None

    @property
    def _cautions(self) -> list[str]:
        if not (quality := self.quality):
            return []
        return quality.cautions(FOLDS_ROWS, sorted(quality.rows), asdict(self._settings))

    @property
    def verdict(self) -> str:
        if not self._scores:
            return "No fit has ended."
        best = self.best
        ours, rivals = best.iloc[0], best.iloc[1:]
        score = f"a cross-validated {METRICS[self.metric]} of {ours[self.metric]:.1%}"
        sentences = [f"The best C is {ours.C:g}, with {score}{self._our_extent(ours.fits)}."]
        if not rivals.empty:
            sentences.append(_comparison(ours, rivals, self.metric))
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
        notes, scores, summary = [*self._cautions, *self._notes], self.scores, self.summary
        for model, C in self.best[["model", "C"]].itertuples(index=False):
            notes += self._note_grid(model, C, summary[summary.model == model].set_index("C"))
        for model, converged in scores.groupby("model", sort=False).converged:
            if failed := (~converged).sum():
                notes.append(f"{model}: {failed} of {len(converged)} fits did not converge.")
        return notes

    def _note_grid(self, model: str, best_C: float, tried: pd.DataFrame) -> list[str]:
        """A wider grid is advised only where the score still climbs towards its edge."""
        if len(tried) == 1:
            return []
        means, noise = tried[self.metric], np.nan_to_num(tried.spread[best_C])
        level = tried.index[means >= means[best_C] - noise - 1e-12]
        if 2 * len(level) > len(tried):
            which = "all" if len(level) == len(tried) else f"{len(level)} of the"
            span = f"from {format_C(level.min())} to {format_C(level.max())}"
            note = (
                f"{model}: {which} {len(tried)} values of C, {span}, score within the folds' noise "
                f"({100 * noise:.2g} points) of each other. Any of them will do."
            )
            return [note] if model == OUR_MODEL else []
        if best_C not in (tried.index.min(), tried.index.max()):
            return []
        side, grid = "smaller" if best_C == tried.index.min() else "larger", self._grids[model]
        where = "at the grid's edge" if best_C in (min(grid), max(grid)) else "the last that was tried"
        return [f"{model}: the best C, {best_C:g}, is {where}. A {side} one may be better."]

    def __repr__(self) -> str:
        return f"<Tuning: {self.verdict}>"


def _comparison(ours: pd.Series, rivals: pd.DataFrame, metric: str) -> str:
    rival = rivals.loc[rivals[metric].idxmax()]
    lead = rival[metric] - ours[metric]
    if lead == 0:
        return f"It ties with {' and '.join(rivals.model[rivals[metric] == ours[metric]])}."
    side = "is better, by" if lead > 0 else "comes closest of the baselines, behind by"
    doubt = ", which is within the spread over folds" if abs(lead) < ours.spread else ""
    return f"{rival.model} {side} {100 * abs(lead):.2g} points{doubt}."


@dataclass(frozen=True)
class Path:
    """Fits from the smallest C up, each starting from the one before."""

    Cs: Sequence[float]
    settings: Settings

    def scores(self, fold: Fold) -> Iterator[Score]:
        X, y, scoring_X, scoring_y = fold.matrices()
        run = None
        for C in self.Cs:
            run = run.continued_at(C) if run else new_run(X, y, replace(self.settings, C=C))
            (last,) = deque(run.epochs(), maxlen=1)
            quality = Quality.of(scoring_y, run.model.predict(scoring_X))
            yield Score.of(OUR_MODEL, C, fold.number, quality, last.seconds, run.converged)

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
    folds: int = FOLDS,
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
        Its `refit()` trains at the best C, and calibrates the model.
    """
    grid = sorted({positive_number("Every C", C) for C in finite_vector("Cs", Cs).tolist()})
    settings, time_cap = Settings.of_call(tune, **options), positive_number("time_cap", time_cap)
    rows = rows_to_fold("tune", data, y)
    splits, notes = stratified_folds(labels_of(rows), whole_number("folds", folds, 2), settings.seed)
    parts = [Fold(number, rows, *split) for number, split in enumerate(splits, 1)]
    rivals = {model: rival_grid for model, (_, rival_grid) in BASELINES.items() if baselines}

    def every_score() -> Generator[Score, None, None]:
        yield from Path(grid, settings).over_folds(parts, n_jobs)
        for model, rival_grid in rivals.items():
            fits = 0
            try:
                for score in baseline_scores(model, parts, settings, time_cap):
                    fits += 1
                    yield score
            except BaselineError as error:  # A rival's trouble must not cost the search.
                notes.append(f"{model} failed after {fits} fits: {error}")
                continue
            if (tried := fits // len(parts)) < len(rival_grid):
                notes.append(
                    f"{model} hit its cap of {time_cap:g} s after {tried} of {len(rival_grid)} values of C."
                )

    search = Tuning({OUR_MODEL: grid, **rivals}, len(parts), notes, settings, rows)
    with closing(every_score()) as scores:
        for score in scores:
            search._scores.append(score)
            if callback and callback(search):
                break
    return search
