"""Predict: apply a saved model to new rows."""

import streamlit as st

from wwsvm_core.data.csv_export import safe_csv
from wwsvm_core.model import accuracy_sentence
from wwsvm_core.support.wording import Caution, listed
from wwsvm_ui.predict.inputs import prediction_inputs
from wwsvm_ui.widgets.downloads import download_button
from wwsvm_ui.widgets.header import page_header
from wwsvm_ui.widgets.messages import escape_markdown, refusals

MOST_SHOWN = 10_000

page_header(
    "Predict",
    "Upload a model from the Train page or from `wwsvm train`, and a file of new rows. They go through the "
    "training file's preparation, with columns matched by name. Labels are optional.",
    "4_your_own_data.ipynb",
)
inputs = prediction_inputs()

with refusals(stop=True):
    if inputs.model_file is None:
        st.info("Choose a model: a file, or your last run on the Train page.")
        st.stop()
    model = inputs.model()
    classes = escape_markdown(listed(model.classes.tolist(), 4))
    facts = f"classes {classes}; {len(model.W):,} prepared features; C = {model.training['C']:g}"
    st.markdown(
        f"**Model:** {facts}."
        + ("" if model.training["converged"] else " It was stopped before it converged.")
    )
    if inputs.rows_file is None:
        st.info("Upload the rows to predict.")
        st.stop()
    table, notes = inputs.predictions()

st.success(f"Predicted {len(table):,} rows. {accuracy_sentence(table) or ''}")
for note in notes:
    (st.warning if isinstance(note, Caution) else st.markdown)(escape_markdown(note))
download_button("Predictions", "predictions.csv", lambda: safe_csv(table))
rows, counts = st.columns([3, 2], gap="medium")
rows.dataframe(table.head(MOST_SHOWN).set_index("line").astype("string"))
if len(table) > MOST_SHOWN:
    rows.caption(f"The first {MOST_SHOWN:,} rows. The download has them all.")
counts.dataframe(table.predicted.astype(str).value_counts().rename("rows"))
