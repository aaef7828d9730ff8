"""Train: race the solvers on a data set, then look at the model."""

from functools import partial

import streamlit as st

from wwsvm_ui.data.picker import pick_data, warn_if_other_data
from wwsvm_ui.train.controls import trial_controls
from wwsvm_ui.train.curves import show_curves
from wwsvm_ui.train.results import show_results
from wwsvm_ui.train.trials import current_trial
from wwsvm_ui.widgets.header import page_header
from wwsvm_ui.widgets.progress import live

page_header(
    "Train",
    "The **primal** comes down and the **dual** climbs; the optimum lies in the **gap** between them. "
    "Walrus and Shark visit the rows in the same order, each on its own clock. "
    "**C** is the price of a margin violation.",
    "3_walrus_against_shark.ipynb",
)
data = pick_data()
trial_controls(data)

if (trial := current_trial()) is None:
    st.info(
        "Press **Start**. Walrus solves each row's subproblem exactly and Shark greedily, both inside the "
        "paper's loop. Walrus gains with many classes: try the synthetic sample. Fast is a tuned solver for "
        "the same problem, and the one to use when you only want the model."
    )
    st.stop()

with st.container():
    warn_if_other_data(trial.data, data)
live(trial.job, partial(show_curves, trial))
if not trial.job.active and trial.job.value:
    show_results(trial, trial.job.value)
