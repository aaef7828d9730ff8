"""Whether a kernel is worth trying after a linear model, by a quick trial on a sample of the rows."""

import math

import numpy as np

from wwsvm_core.data.dataset import Dataset
from wwsvm_core.model.quality import METRICS, Quality
from wwsvm_core.training.settings import Settings

LEAST_ROWS, MOST_ROWS = 100, 2500  # A fifth of them are scored.
MOST_FEATURES = 500  # With more, flat boundaries seldom hold a model back, and the trial is slow.
GOOD_ENOUGH = 0.95
LEAST_GAIN = 0.02


def kernel_hint(data: Dataset, settings: Settings, linear_score: float) -> list[str]:
    """The trial is scikit-learn's `SVC`, since our own kernel solver may first have to be compiled."""
    n, d = data.X.shape
    if settings.kernel != "linear" or linear_score >= GOOD_ENOUGH or n < LEAST_ROWS or d > MOST_FEATURES:
        return []
    sample = np.random.RandomState(settings.seed % 2**32).permutation(n)[:MOST_ROWS]
    X, y = data.X[sample], np.unique(data.y[sample], return_inverse=True)[1]
    X, scored = X if isinstance(X, np.ndarray) else X.toarray(), len(y) // 5
    if not 2 <= len(set(y[scored:])) <= scored:
        return []
    from sklearn.svm import SVC  # Imported late: it takes longer than a small fit.

    trial = SVC(C=8, class_weight="balanced" if settings.class_weight else None, max_iter=100_000)
    predicted = trial.fit(X[scored:], y[scored:]).predict(X[:scored])
    score = Quality.of(y[:scored], predicted).score(settings.metric)
    noise = math.sqrt(linear_score * (1 - linear_score) / scored)
    if score - linear_score < max(2 * noise, LEAST_GAIN):
        return []
    return [
        f"A kernel is worth trying: an untuned RBF SVM on {len(y) - scored:,} of the rows has a held-out "
        f"{METRICS[settings.metric]} of {score:.0%}, against this linear model's {linear_score:.0%}. "
        "Run wwsvm tune with --kernel rbf."
    ]
