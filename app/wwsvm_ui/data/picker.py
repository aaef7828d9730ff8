"""Choose a sample or upload a file, and see what was understood. The pages that train share the choice."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import streamlit as st

from wwsvm_core.data.samples import MOST_SYNTHETIC_CLASSES, SAMPLES, SYNTHETIC
from wwsvm_core.support.errors import InputError
from wwsvm_ui.data.account import show_account, show_summary
from wwsvm_ui.data.choice import UPLOAD, Choice, ChosenData, visitors_choice
from wwsvm_ui.data.options import label_control, options_panel
from wwsvm_ui.widgets.fields import bound
from wwsvm_ui.widgets.messages import escape_markdown
from wwsvm_ui.widgets.uploads import FORMS, kept_file, uploader

Result = TypeVar("Result")


def pick_data() -> ChosenData | None:
    """Draw the controls and the account. None means that the data cannot be used, and the page says why."""
    choice = visitors_choice()
    refusals: list[str] = []

    def attempt(step: Callable[[], Result]) -> Result | None:
        try:
            return None if refusals else step()
        except InputError as error:
            refusals.append(str(error))
            return None

    with st.container(key="data_picker", gap="xsmall"):  # One element, so that what follows keeps its place.
        st.html(Path(__file__).with_suffix(".css"))
        source, label, training, testing = st.columns([3, 3, 4, 4])
        with source:
            _source_control(choice)
        with training:
            uploader("train", "Or upload a training file", FORMS, choice.set_train_file)
        with testing:
            _test_file_control(choice)
        with label, st.spinner("Reading…"):
            contents, dataset, chosen = (
                attempt(choice.contents),
                attempt(choice.dataset),
                attempt(choice.chosen),
            )
        with label:
            if choice.source == SYNTHETIC:
                classes = bound("classes", choice.classes, lambda count: setattr(choice, "classes", count))
                st.number_input("Classes, k", 2, MOST_SYNTHETIC_CLASSES, step=10, **classes)
            else:
                label_control(choice, contents, dataset)
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.popover("Data options"), st.container(width=520):
                own_test = not choice.upload and len(SAMPLES[choice.source].files) != 1
                options_panel(choice, contents, dataset, own_test)
            if dataset is not None:
                show_summary(choice, dataset, chosen)
        for refusal in refusals:
            st.error(
                escape_markdown(
                    f"{choice.upload.name}: {refusal}" if choice.upload and dataset is None else refusal
                )
            )
        if dataset is not None:
            show_account(choice, dataset, chosen.notes if chosen else dataset.notes)
    return chosen


def start_button(enabled: bool) -> bool:
    """Also folds the account of the data away, so that the charts take its place on the screen."""

    def fold() -> None:
        visitors_choice().account_open = False

    return st.button(
        "Start", type="primary", icon=":material/play_arrow:", disabled=not enabled, on_click=fold
    )


def warn_if_other_data(used: ChosenData, shown: ChosenData | None) -> None:
    if shown is None or shown.fingerprint != used.fingerprint:
        name = escape_markdown(used.train.name)
        st.warning(f"The data above has changed. What follows is still about **{name}** as it was then.")


def _source_control(choice: Choice) -> None:
    own = {f"{choice.train_file.name} (your file)": UPLOAD} if choice.train_file else {}
    sources = own | {name: name for name in SAMPLES}
    shown = next(shown for shown, source in sources.items() if source == choice.source)
    st.selectbox(
        "Data set",
        list(sources),
        help="\n".join(f"- **{name}**: {sample.description}" for name, sample in SAMPLES.items()),
        **bound("source", shown, lambda shown: setattr(choice, "source", sources[shown])),
    )


def _test_file_control(choice: Choice) -> None:
    waiting = choice.test_file and not choice.upload
    label = "Test file, waiting for your training file" if waiting else "Test file (optional)"
    meaning = "Rows to score on, with the columns of your training file. Without it, some rows are held out."
    kept_file("test", label, meaning, choice.test_file, choice.set_test_file)
