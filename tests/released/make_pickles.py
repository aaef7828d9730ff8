"""Run with a release on PYTHONPATH, this writes what its users could pickle, and what each predicted."""

import gzip
import pickle
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from wwsvm_core import WWSVC, experiments, load_model, race, read_dataset, save_model, train, tune

SAMPLE_FOLDER = Path(__file__).parents[2] / "sample_data"

data = read_dataset(SAMPLE_FOLDER / "penguins.csv").take(range(0, 344, 8))
frame = pd.DataFrame(data.X[:, :4], columns=list("abcd"))
result = train(data.X, data.y, 0.5)
with TemporaryDirectory() as folder:
    save_model(result, Path(folder, "model"), data=data)
    model = load_model(Path(folder, "model"))
stored = {
    "data": data,
    "result": result,
    "model": model,
    "classifier": WWSVC(warm_start=True).fit(frame, data.y),
    "binary": WWSVC().fit(frame, data.y == "Adelie"),
    "diagnosis": experiments.diagnose(result, data),
    "tuning": tune(data, Cs=[0.5, 1], folds=2),
    "race": race(data.X, data.y, gap_decay=0.1),
}
expected = {
    "X": data.X,
    "y": data.y,
    "predicted": result.predict(data.X),
    "model": model.decision_function(SAMPLE_FOLDER / "penguins.csv"),
    "classifier": stored["classifier"].decision_function(frame),
    "binary": stored["binary"].decision_function(frame),
    "beta_counts": stored["diagnosis"].beta_counts,
    "best_C": stored["tuning"].best_C,
    "primals": {name: entry.primal for name, entry in stored["race"].results.items()},
}
pickles = {name: pickle.dumps(value) for name, value in stored.items()}
Path(sys.argv[1]).write_bytes(gzip.compress(pickle.dumps((pickles, expected)), mtime=0))
