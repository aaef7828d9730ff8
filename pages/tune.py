"""Tune: choose C by cross-validation, beside scikit-learn's linear classifiers."""

from functools import partial

import streamlit as st

from wwsvm_core.experiments.grids import read_float, read_floats
from wwsvm_ui.data.picker import pick_data, start_button, warn_if_other_data
from wwsvm_ui.tune.searches import current_search, show_search, start_search
from wwsvm_ui.widgets.fields import remembered, symbol_field
from wwsvm_ui.widgets.header import page_header
from wwsvm_ui.widgets.messages import refusals
from wwsvm_ui.widgets.progress import live, stop_button

page_header(
    "Tune",
    "Cross-validation cuts the training rows into folds, "
    "and scores each **C** on the fold that it was not trained on. A small C gives a smoother model, "
    "and a large one fits more closely. Test rows play no part.",
    "4_your_own_data.ipynb",
)
data = pick_data()

with st.container(horizontal=True, vertical_alignment="center"):
    grid = symbol_field("C", "tune_grid", "1/64, 1/32, 1/16, 1/8, 1/4, 1/2, 1, 2, 4, 8")
    baselines = st.toggle("Compare with scikit-learn", **remembered("tune_baselines", True))
    with st.popover("More"):
        folds = st.number_input("Folds", 2, 20, **remembered("tune_folds", 5))
        tol = st.text_input("Stop each fit at gap ≤ this × primal", **remembered("tune_tol", "0.001"))
        cap = st.number_input("Seconds that each comparison may take", 1, 600, **remembered("tune_cap", 20))
        seed = st.number_input("Seed of the folds", 0, 10**9, **remembered("tune_seed", 0))
    started = start_button(enabled=data is not None)
    stop_place = st.container(width="content")

with st.container(), refusals():
    numbers = {"Cs": read_floats(grid, "C"), "tol": read_float(tol, "tol")}
    if started and data:
        start_search(data, folds=folds, baselines=baselines, time_cap=cap, seed=seed, **numbers)

search = current_search()
with stop_place:
    stop_button(search.job if search else None)
if search:
    with st.container():
        warn_if_other_data(search.data, data)
    live(search.job, partial(show_search, search))
else:
    st.info("Press **Start**. The values of C are the paper's; type your own to go further.")
