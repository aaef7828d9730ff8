import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest
from oracles import blobs, gram, kernel_optimum
from scipy import sparse
from sklearn.utils import estimator_checks

from wwsvm_core import WWSVC, load_model, read_dataset, save_model, solve_subproblem, train
from wwsvm_core.experiments import diagnose
from wwsvm_core.model.file import model_bytes
from wwsvm_core.model.support_vectors import MANY_VECTORS
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.locations import SAMPLE_FOLDER

VERSION_2_RBF = Path(__file__).with_name("version_2_rbf.wwsvm")  # It must open for good.
CHECKS = [check for _, check in estimator_checks.estimator_checks_generator(WWSVC(kernel="rbf"))]
ROWS = np.array([[0.5, -1.0], [2.0, 2.0], [-1.5, 0.25]])


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("kernel", ["rbf", "poly"])
@pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.func.__name__)
def test_scikit_learns_checks(check, kernel, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")  # One check skips without it.
    exact = "sample_weight_equivalence" in check.func.__name__
    check(WWSVC(kernel=kernel, tol=0 if exact else 1e-3, max_iter=1000 if exact else 50))


@pytest.mark.parametrize("k", [2, 4])
def test_the_attributes_give_the_scores_or_say_why_they_are_absent(k):
    X, y = blobs(k=k)
    fitted = WWSVC().fit(X, y)
    with pytest.raises(AttributeError, match="only with the kernel rbf or poly"):
        fitted.support_  # noqa: B018
    fitted.set_params(kernel="rbf", gamma=0.3).fit(X, y)
    with pytest.raises(AttributeError, match="only with the linear kernel"):
        fitted.coef_  # noqa: B018
    np.testing.assert_array_equal(fitted.support_vectors_, X[fitted.support_])
    scores = gram(X, fitted.support_vectors_, "rbf", 0.3) @ fitted.dual_coef_.T + fitted.intercept_
    np.testing.assert_allclose(fitted.decision_function(X), scores.squeeze(), atol=1e-12)
    assert fitted.primal_ == train(X, y, kernel="rbf", gamma=0.3).primal


def test_the_intercept_adds_1_to_a_poly_kernel_that_has_no_constant_term():
    X, y = blobs()
    fitted, K = WWSVC(kernel="poly", gamma=0.2, tol=1e-7).fit(X, y), gram(X, X, "poly", 0.2)
    assert fitted.primal_ == pytest.approx(kernel_optimum(K + 1, y, 1), rel=1e-6)
    scores = K[:, fitted.support_] @ fitted.dual_coef_.T + fitted.intercept_
    np.testing.assert_allclose(load_model(model_bytes(fitted.model)).decision_function(X), scores, atol=1e-10)
    assert not fitted.set_params(fit_intercept=False).fit(X, y).intercept_.any()


@pytest.mark.parametrize("kernel", ["rbf", "poly"])
@pytest.mark.parametrize("layout", [np.asarray, sparse.csr_array])
def test_a_saved_model_scores_as_before(kernel, layout):
    X, y = blobs(d=30, density=0.1)
    model = train(layout(X), y, kernel=kernel, degree=2, coef0=0.5).model
    loaded = load_model(model_bytes(model))
    np.testing.assert_array_equal(loaded.decision_function(X), model.decision_function(X))
    assert (loaded.kernel, loaded.training) == (model.kernel, model.training)


def test_a_saved_model_reads_raw_files_and_knows_its_data(tmp_path):
    data = read_dataset(SAMPLE_FOLDER / "penguins.csv")
    result = train(data.X, data.y, kernel="rbf")
    save_model(load_model(model_bytes(result.model)), tmp_path / "model", data=data)
    predicted = load_model(tmp_path / "model").predict(SAMPLE_FOLDER / "penguins.csv")
    np.testing.assert_array_equal(predicted, result.predict(data.X))


def test_the_documented_format_can_be_read_without_the_library():
    with zipfile.ZipFile(VERSION_2_RBF) as archive:
        header = json.loads(archive.read("model.json"))
        vectors = np.frombuffer(archive.read("vectors.f64"), "<f8").reshape(-1, header["features"])
        A = np.frombuffer(archive.read("weights.f64"), "<f8").reshape(len(vectors), -1)
    scores = gram(ROWS, vectors, header["kernel"]["name"], header["kernel"]["gamma"]) @ A
    np.testing.assert_allclose(load_model(VERSION_2_RBF).decision_function(ROWS), scores, atol=1e-12)
    assert header["version"] == 2 and np.ptp(scores) > 1


@pytest.mark.parametrize(
    ("member", "change"),
    [
        ("model.json", lambda text: text.replace(b'"name": "rbf"', b'"name": "other"')),
        ("model.json", lambda text: text.replace(b'"gamma": 0.5', b'"gamma": -1')),
        ("vectors.f64", lambda numbers: numbers[:-8]),
        ("weights.f64", lambda numbers: np.float64("nan").tobytes() + numbers[8:]),
        ("indices.i64", lambda numbers: np.int64(99).tobytes() + numbers[8:]),
        ("starts.i64", lambda numbers: numbers[:8] + np.int64(10**6).tobytes() + numbers[16:]),
    ],
)
def test_damage_is_refused(member, change):
    X, y = blobs()
    content, packed = model_bytes(train(sparse.csr_array(X), y, kernel="rbf", gamma=0.5).model), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    with pytest.raises(InputError, match="damaged"):
        load_model(packed.getvalue())


def test_predicting_needs_neither_numba_nor_scikit_learn():
    script = f"""
import sys, wwsvm_core
wwsvm_core.load_model({str(VERSION_2_RBF)!r}).predict({ROWS.tolist()})
assert "numba" not in sys.modules and "sklearn" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_predicted_classes_are_those_of_the_float64_scores():
    X, y = blobs(600, d=3)
    model = train(X, y, kernel="rbf").model
    scores = model.decision_function(X).argmax(axis=1)
    inside, outside = X[scores == 0][:50], X[scores == 1][:50]
    for _ in range(32):  # Close in on the boundary, far nearer than float32 can tell.
        middle = (inside + outside) / 2
        is_inside = (model.decision_function(middle).argmax(axis=1) == 0)[:, None]
        inside, outside = np.where(is_inside, middle, inside), np.where(is_inside, outside, middle)
    rows = np.vstack([X, inside, outside, X * 12, X[:3] * 1e30])
    assert len(model.weights.rows) >= MANY_VECTORS
    np.testing.assert_array_equal(model.predict(rows), model.decision_function(rows).argmax(axis=1))


def test_rows_whose_kernel_overflows_are_refused():
    X, y = blobs()
    with pytest.raises(InputError, match="overflow"):
        train(X, y, kernel="poly").predict(X * 1e120)


@pytest.mark.parametrize("kernel", ["rbf", "poly"])
def test_at_the_optimum_each_subproblem_gives_the_rows_own_beta(kernel):
    data = read_dataset(SAMPLE_FOLDER / "wine.csv")
    result = train(data.X, data.y, 0.5, kernel=kernel, tol=1e-10)
    diagnosis = diagnose(result, data)
    assert diagnosis.accuracy > 0.9
    for row in result.support[:20]:
        v, beta = diagnosis.subproblem(row), result.beta[[row]].toarray()[0]
        b = solve_subproblem(v.to_numpy(), v.attrs["C"])
        np.testing.assert_allclose(b, beta[result.classes != data.y[row]], atol=1e-4)
