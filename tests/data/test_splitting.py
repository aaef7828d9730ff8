import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wwsvm_core import read_dataset
from wwsvm_core.data.splitting import hold_out, stratified_folds
from wwsvm_core.support.errors import InputError

class_sizes = st.lists(st.integers(1, 25), min_size=2, max_size=8)


def dataset(sizes, names=None, **options):
    y = np.repeat(names or range(len(sizes)), sizes)
    file = "".join(f"{label} 1:{row + 1}\n" for row, label in enumerate(y))
    return read_dataset(file.encode(), check_label=False, **options)


@given(class_sizes, st.sampled_from([0.1, 0.2, 0.5, 0.9]), st.integers(0, 9))
def test_hold_out_takes_its_share_of_each_class(sizes, share, seed):
    train, test, notes = hold_out(dataset(sizes), share, seed)
    held = np.bincount(test.y if test else np.empty(0, int), minlength=len(sizes))
    assert sorted([*train.lines, *(test.lines if test else [])]) == list(range(1, sum(sizes) + 1))
    assert (held < sizes).all() and (np.abs(held - share * np.array(sizes)) <= 1).all()
    assert bool(notes) == (1 in sizes or test is None)


def test_many_small_classes_still_give_test_rows():
    assert len(hold_out(dataset([2] * 50)).test) == 20


def test_too_few_rows():
    train, test, notes = hold_out(dataset([2, 1]))
    assert (len(train), test) == (3, None) and "training rows" in notes[0]


def test_held_out_rows_are_prepared_as_the_training_rows():
    train, test, _ = hold_out(dataset([10, 10], scale=True), 0.5)
    np.testing.assert_allclose(test.X.toarray().ravel(), test.lines / train.lines.max())


def test_the_split_depends_on_the_seed_and_not_on_the_names():
    first, renamed = dataset([20, 13], ["a", "b"]), dataset([20, 13], ["z", "y"])
    assert hold_out(first).test.lines.tolist() == hold_out(renamed).test.lines.tolist()
    assert hold_out(first).test.lines.tolist() != hold_out(first, seed=1).test.lines.tolist()


@given(class_sizes.filter(lambda sizes: max(sizes) > 1), st.integers(2, 10))
def test_folds_score_each_row_once_and_train_on_every_class(sizes, count):
    y = np.repeat(range(len(sizes)), sizes)
    splits, _ = stratified_folds(y, count)
    scored = np.concatenate([rows for _, rows in splits])
    assert sorted(scored) == [row for row, label in enumerate(y) if sizes[label] > 1]
    for training, validation in splits:
        assert len(validation) and sorted([*training, *validation]) == list(range(len(y)))
        assert set(y[training]) == set(y)
    assert np.ptp([np.bincount(y[rows], minlength=len(sizes)) for _, rows in splits], axis=0).max() <= 1


def test_refusals():
    with pytest.raises(InputError, match="below 1"):
        hold_out(dataset([2, 2]), 20)
    with pytest.raises(InputError, match="at least 2 folds"):
        stratified_folds([0, 0, 1, 1], 1)
    with pytest.raises(InputError, match="Every class has one row"):
        stratified_folds([0, 1])
