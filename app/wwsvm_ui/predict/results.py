"""The Predict page's account of its model, and the predictions."""

import streamlit as st

from wwsvm_core.experiments.grids import format_C
from wwsvm_core.model.predictions import accuracy_sentence
from wwsvm_core.support.wording import Caution, listed
from wwsvm_ui.data.source import RowsFile
from wwsvm_ui.predict.inputs import NamedModel, PredictionInputs
from wwsvm_ui.widgets.downloads import csv_with_source, download_button, file_name
from wwsvm_ui.widgets.messages import escape_markdown

MOST_SHOWN = 10_000


def show_model(named: NamedModel) -> None:
    model = named.model
    facts = [
        f"{named.source}.",
        f"It has the classes {listed(model.classes.tolist(), 4)}, {len(model.W):,} prepared features and "
        f"C = {format_C(model.training['C'])}.",
    ]
    if not model.training["converged"]:
        facts.append("It was stopped before it converged.")
    st.markdown(f"**Model:** {escape_markdown(' '.join(facts))}")


def show_predictions(inputs: PredictionInputs, model: NamedModel, rows: RowsFile) -> None:
    table, notes = inputs.predictions(model, rows)
    name = rows.file.name
    st.success(f"Predicted {len(table):,} rows of {escape_markdown(name)}. {accuracy_sentence(table) or ''}")
    for note in notes:
        (st.warning if isinstance(note, Caution) else st.markdown)(escape_markdown(note))
    download_button(
        "Predictions",
        file_name(name.partition(".")[0], "predictions", ending="csv"),
        lambda: csv_with_source(table, f"{name}, predicted by {model.source}"),
    )
    predictions, counts = st.columns([3, 2], gap="medium")
    predictions.dataframe(table.head(MOST_SHOWN).set_index("line").astype("string"))
    if len(table) > MOST_SHOWN:
        predictions.caption(f"The first {MOST_SHOWN:,} rows. The download has them all.")
    counts.dataframe(table.predicted.astype(str).value_counts().rename("rows"))
