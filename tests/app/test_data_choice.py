from types import SimpleNamespace

import pytest

from wwsvm_core import experiments, read_dataset
from wwsvm_core.support import memory
from wwsvm_core.support.errors import InputError
from wwsvm_core.support.locations import SAMPLE_FOLDER
from wwsvm_ui.data import source as source_module
from wwsvm_ui.data.choice import Choice
from wwsvm_ui.visit.visit import File

PENGUINS = (SAMPLE_FOLDER / "penguins.csv").read_bytes()
SPARSE = b"1 1:1\n2 2:1\n"


@pytest.fixture
def choice():
    return Choice()


def upload(choice, name, data, *, test=False):
    (choice.offer_test if test else choice.offer_training)(File(name, data))
    choice.accept_readable_uploads()
    return choice.picked


def test_samples(choice):
    assert choice.sample("iris").chosen().test_source == "held out"
    dna = choice.sample("dna").chosen()
    assert (len(dna.train), len(dna.test), dna.test_source, dna.recipe.holdout) == (2000, 1186, "sample", 0)
    synthetic = choice.sample("synthetic")
    before, synthetic.classes = synthetic.chosen(), "7"
    after = synthetic.chosen()
    assert (len(after.train.classes), after.recipe.keywords) == (7, {"classes": 7})
    assert after.origin != before.origin


def test_each_option_changes_the_fingerprint_and_the_recipe_repeats_them(choice):
    source = upload(choice, "birds.csv", PENGUINS)
    steps = [source.chosen()]
    roles = {"island": "ignored", "year": "categorical"}
    for keyword in {"label": "sex"}, {"roles": roles}, {"constant": False}, {"na_is_class": True}:
        source.keywords |= keyword
        steps.append(source.chosen())
    for name, value in ("holdout_percent", 30), ("seed", "4"):
        setattr(source, name, value)
        steps.append(source.chosen())
    assert len({step.fingerprint for step in steps}) == len(steps)
    last, recipe = steps[-1], steps[-1].recipe
    assert (last.train.ignored, last.train.categorical) == (["island"], ["species", "year"])
    again = read_dataset(PENGUINS, **recipe.keywords)
    train, test, _ = experiments.hold_out(again, recipe.holdout, recipe.seed)
    assert (train.X == last.train.X).all() and (test.X == last.test.X).all() and "NA" in train.classes
    source.forget_options()
    assert source.chosen().fingerprint == steps[0].fingerprint


def test_a_file_is_parsed_once(choice, monkeypatch):
    parsed, parse = [], source_module.parse_file
    monkeypatch.setattr(source_module, "parse_file", lambda *a, **k: parsed.append(1) or parse(*a, **k))
    source = upload(choice, "birds.csv", PENGUINS)
    source.keywords["label"] = "island"
    assert source.chosen() is source.chosen() and len(parsed) == 1


def test_a_new_file_inherits_nothing_even_under_the_same_name(choice):
    first = upload(choice, "birds.csv", PENGUINS)
    upload(choice, "birds.t.csv", PENGUINS, test=True)
    first.keywords["label"], first.holdout_percent = "island", 40
    choice.settings[dict] = {"C": 8}
    old, new = first.chosen(), upload(choice, "birds.csv", PENGUINS).chosen()
    assert (new.train.label, new.recipe.holdout, new.test_source) == ("species", 0.2, "held out")
    assert old.test_source == "file" and new.origin != old.origin and not choice.settings


def test_a_refused_upload_changes_nothing(choice):
    upload(choice, "a.svm", SPARSE)
    before = upload(choice, "a.t", b"1 1:1 5:1\n", test=True).chosen()
    assert (before.test_source, before.recipe.test_file, before.test.X.shape) == ("file", "a.t", (1, 2))
    assert before.notes[-1].startswith("Test file: Ignored 1 index")
    assert upload(choice, "b.t", b"1 1:1\n2 1:x\n", test=True).chosen() is before
    assert upload(choice, "a.svm", b"1 1:1\n2 1:x\n").chosen() is before
    with pytest.raises(InputError, match="ine 2"):
        choice.new_training.dataset()
    choice.pick(choice.sample("iris"))
    assert choice.new_training is None


@pytest.mark.parametrize("earlier", [None, SPARSE])
def test_a_waiting_test_file_is_used_when_its_training_file_arrives(choice, earlier):
    if earlier:
        upload(choice, "other.svm", earlier)
    upload(choice, "birds.t.csv", PENGUINS, test=True)
    assert upload(choice, "birds.csv", PENGUINS).chosen().recipe.test_file == "birds.t.csv"


def test_an_option_for_a_column_that_has_gone_does_not_block_the_file(choice):
    source = upload(choice, "two.csv", b"u,v\nx,class\n1,a\n2,b\n")
    source.keywords |= {"header": 1, "label": "v", "roles": {"u": "categorical"}}
    assert source.dataset().label == "v"
    source.keywords["header"] = 2
    assert (source.dataset().label, source.keywords) == ("class", {"header": 2})


def test_the_budget_counts_what_others_hold_and_have_reserved(monkeypatch):
    process = SimpleNamespace(memory_info=lambda: SimpleNamespace(rss=700e6))
    monkeypatch.setattr(memory.psutil, "Process", lambda: process)
    monkeypatch.setenv(memory.BUDGET_VARIABLE, "1000")
    with memory.memory_reserved(150e6, "An upload", ""):
        with pytest.raises(memory.OverBudget, match="using 850 MB of its 1 GB"):
            memory.require_memory(100e6, "A run", "")
        memory.require_memory(40e6, "A smaller run", "")
    memory.require_memory(100e6, "A run", "")
