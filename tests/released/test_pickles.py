"""What users pickled with release 49eda7f opens whole. make_pickles.py wrote pickles.gz with that release."""

import gzip
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from wwsvm_core import load_model, save_model, train
from wwsvm_core.support.locations import SAMPLE_FOLDER

# scikit-learn warns about an estimator that another version of it has pickled.
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")

PICKLES, EXPECTED = pickle.loads(gzip.decompress(Path(__file__).with_name("pickles.gz").read_bytes()))
X, Y = EXPECTED["X"], EXPECTED["y"]
FRAME = pd.DataFrame(X[:, :4], columns=list("abcd"))


def opened(name):
    """Pickled again and reopened, too."""
    return pickle.loads(pickle.dumps(pickle.loads(PICKLES[name])))


def test_a_result_predicts_resumes_and_saves_with_its_data(tmp_path):
    result, data = opened("result"), opened("data")
    np.testing.assert_array_equal(data.X, X)
    np.testing.assert_array_equal(result.predict(X), EXPECTED["predicted"])
    assert train(X, Y, result.C, tol=1e-8, start=result).primal <= result.primal
    save_model(result, tmp_path / "model", data=data)
    np.testing.assert_array_equal(load_model(tmp_path / "model").W, result.W)


def test_a_loaded_model_scores_a_raw_file():
    scores = opened("model").decision_function(SAMPLE_FOLDER / "penguins.csv")
    np.testing.assert_allclose(scores, EXPECTED["model"], atol=1e-12)


@pytest.mark.parametrize("name", ["classifier", "binary"])
def test_a_classifier_predicts_and_saves(name, tmp_path):
    fitted = opened(name)
    np.testing.assert_allclose(fitted.decision_function(FRAME), EXPECTED[name], atol=1e-12)
    save_model(fitted, tmp_path / "model")
    np.testing.assert_array_equal(load_model(tmp_path / "model").predict(FRAME), fitted.predict(FRAME))


def test_a_classifier_goes_on_from_where_it_was():
    fitted = opened("classifier")
    epochs = len(fitted.history_)
    assert len(fitted.fit(FRAME, Y).history_) == epochs + fitted.n_iter_


def test_experiments_keep_their_findings():
    assert opened("diagnosis").beta_counts == EXPECTED["beta_counts"]
    assert len(opened("diagnosis").training_rows) == len(X)
    assert opened("tuning").best_C == EXPECTED["best_C"]
    contest = opened("race")
    assert {name: result.primal for name, result in contest.results.items()} == EXPECTED["primals"]
    assert contest.standings.converged.all() and "Walrus" in contest.verdict


def test_notes_open_from_the_module_that_they_were_in():
    assert pickle.loads(b"cwwsvm_core.data.wording\nCaution\n(Vtext\ntR.") == "text"
