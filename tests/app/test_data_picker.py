import pytest
from streamlit.testing.v1 import AppTest

from wwsvm_core import read_dataset
from wwsvm_core.data.splitting import hold_out
from wwsvm_core.support.locations import SAMPLE_FOLDER
from wwsvm_ui.data import account as data_account
from wwsvm_ui.data import choice as data_choice

PENGUINS = (SAMPLE_FOLDER / "penguins.csv").read_bytes()


def script():
    import streamlit as st

    from wwsvm_ui.data.picker import pick_data

    if not st.session_state.get("on_another_page"):
        st.session_state["chosen"] = pick_data()


class Visitor:
    def __init__(self):
        self.app = AppTest.from_function(script, default_timeout=60).run()

    @property
    def chosen(self):
        assert not self.app.exception
        return self.app.session_state["chosen"]

    def widget(self, kind, label):
        return next(widget for widget in self.app.get(kind) if widget.label.startswith(label))

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value).run()
        return self.chosen

    def upload(self, name, data, label="Or upload"):
        return self.set("file_uploader", label, (name, data, "application/octet-stream"))


@pytest.fixture
def visitor(monkeypatch):
    monkeypatch.setattr(data_account, "chart", lambda figure, key: None)  # It needs a browser.
    return Visitor()


def test_samples(visitor):
    assert visitor.chosen.train.name == "satimage"
    assert visitor.set("selectbox", "Data set", "iris").test_source == "held out"
    dna = visitor.set("selectbox", "Data set", "dna")
    assert (len(dna.train), len(dna.test), dna.test_source, dna.recipe.holdout) == (2000, 1186, "sample", 0)
    visitor.set("selectbox", "Data set", "synthetic")
    synthetic = visitor.set("number_input", "Classes", 7)
    assert (len(synthetic.train.classes), synthetic.recipe.keywords) == (7, {"classes": 7})


def test_each_option_changes_the_fingerprint_and_the_recipe_repeats_them(visitor):
    steps = [
        visitor.upload("birds.csv", PENGUINS),
        visitor.set("selectbox", "Label", "sex"),
        visitor.set("multiselect", "Roles: columns left out", ["island"]),
        visitor.set("multiselect", "Roles: columns of categories", ["species", "year"]),
        visitor.set("checkbox", "Add a constant", False),
        visitor.set("selectbox", "A label such as NA", "Yes"),
        visitor.set("slider", "Share", 30),
        visitor.set("number_input", "Seed", 4),
    ]
    assert len({step.fingerprint for step in steps}) == len(steps)
    last, recipe = steps[-1], steps[-1].recipe
    assert (last.train.ignored, last.train.categorical) == (["island"], ["species", "year"])
    train, test, _ = hold_out(read_dataset(PENGUINS, **recipe.keywords), recipe.holdout, recipe.seed)
    assert (train.X == last.train.X).all() and (test.X == last.test.X).all() and "NA" in train.classes
    visitor.widget("button", "Undo").click().run()
    assert visitor.chosen.recipe.keywords == {}


def test_a_file_is_parsed_once_and_outlives_a_page_switch(visitor, monkeypatch):
    parsed, parse = [], data_choice.parse_file
    monkeypatch.setattr(data_choice, "parse_file", lambda *a, **k: parsed.append(1) or parse(*a, **k))
    visitor.upload("birds.csv", PENGUINS)
    before = visitor.set("selectbox", "Label", "island")
    for away in (True, False):
        visitor.app.session_state["on_another_page"] = away
        visitor.app.run()
    assert visitor.chosen is before and visitor.widget("selectbox", "Label").value == "island"
    assert len(parsed) == 1


def test_another_visitor_sees_none_of_it(visitor):
    visitor.upload("birds.csv", PENGUINS)
    assert not any("birds" in option for option in Visitor().widget("selectbox", "Data set").options)


def test_a_refusal_keeps_the_file_and_the_controls(visitor):
    visitor.upload("birds.csv", PENGUINS)
    assert visitor.set("selectbox", "Label", "bill_length_mm") is None
    assert "is this the label" in visitor.app.error[0].value
    assert visitor.set("selectbox", "Label", "island").train.label == "island"


def test_options_for_columns_that_have_gone_do_not_block_the_file(visitor):
    visitor.upload("birds.csv", PENGUINS)
    visitor.set("multiselect", "Roles: columns left out", ["year"])
    visitor.set("selectbox", "Label", "sex")
    mended = visitor.upload("birds.csv", b"x,class\n1,a\n2,b\n")
    assert (mended.train.label, mended.recipe.keywords) == ("class", {})


def test_test_file(visitor):
    visitor.upload("a.svm", b"1 1:1\n2 2:1\n")
    assert visitor.chosen.test is None and "too few rows" in visitor.chosen.notes[-1]
    assert visitor.upload("a.t", b"1 1:1\n2 1:x\n", "Test file") is None
    assert "In the test file" in visitor.app.error[0].value
    visitor.set("selectbox", "Test file", None)
    chosen = visitor.upload("a.t", b"1 1:1 5:1\n", "Test file")
    assert (chosen.test_source, chosen.recipe.test_file, chosen.test.X.shape) == ("file", "a.t", (1, 2))
    assert chosen.notes[-1].startswith("Test file: Ignored 1 index")
    assert visitor.upload("other.csv", PENGUINS).test_source == "held out"
