import warnings

import numpy as np
import pytest
from scipy import sparse

from wwsvm_core import WWSVC, experiments, load_model, read_dataset, save_model, train
from wwsvm_core.model.file import as_model, model_bytes
from wwsvm_core.model.provenance import row_marks
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.locations import SAMPLE_FOLDER

WINE = read_dataset(SAMPLE_FOLDER / "wine.csv")
PART, HELD, _ = experiments.hold_out(WINE, 0.5, 0)
UNSCALED = read_dataset(SAMPLE_FOLDER / "wine.csv", scale=False)


@pytest.mark.parametrize("other", [WINE, HELD, UNSCALED], ids=["whole", "held out", "unscaled"])
def test_other_data_of_the_same_width_is_refused(other, tmp_path):
    for trained in train(PART.X, PART.y), WWSVC().fit(PART.X, PART.y):
        with pytest.raises(InputError, match="not trained on"):
            save_model(trained, tmp_path / "model", data=other)
    assert not list(tmp_path.iterdir())


def test_a_diagnosis_refuses_the_same_rows_prepared_another_way():
    with pytest.raises(InputError, match="not trained on"):
        experiments.diagnose(train(WINE.X, WINE.y), UNSCALED)


@pytest.mark.parametrize("form", [np.float32, sparse.csc_matrix, np.asarray])
def test_its_own_rows_are_known_in_any_order_subset_or_form(form):
    rows = np.random.default_rng(0).permutation(len(WINE))[:100]
    for trained in train(form(WINE.X[rows]), WINE.y[rows]), WWSVC().fit(form(WINE.X[rows]), WINE.y[rows]):
        assert as_model(trained, WINE).preparation is WINE.preparation


def test_very_sparse_rows_have_the_marks_of_dense_ones():
    X = sparse.random_array((20, 500), density=0.01, format="csr", random_state=0)
    np.testing.assert_allclose(row_marks(X), row_marks(X.toarray()), atol=1e-12)


def test_a_loaded_model_is_held_to_its_preparation_or_else_to_its_primal():
    result = train(PART.X, PART.y)
    with pytest.raises(InputError, match="not trained on"):
        as_model(load_model(model_bytes(as_model(result, PART))), WINE)
    bare = load_model(model_bytes(as_model(result)))
    with warnings.catch_warnings(action="error"):
        as_model(bare, PART)
    with pytest.warns(UserWarning, match="may not have been trained on"):
        as_model(bare, WINE)
