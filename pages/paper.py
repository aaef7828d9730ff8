"""Paper: its experiments, run live."""

from functools import partial

import streamlit as st

from wwsvm_core.support.errors import InputError
from wwsvm_ui.data.picker import pick_data, start_button
from wwsvm_ui.paper.experiments import EXPERIMENTS
from wwsvm_ui.paper.runs import experiment_run, show_run, start_experiment
from wwsvm_ui.widgets.fields import remembered
from wwsvm_ui.widgets.header import page_header
from wwsvm_ui.widgets.messages import escape_markdown
from wwsvm_ui.widgets.progress import live, stop_button

page_header(
    "Paper",
    "The experiments of Wang and Scott (ICML 2021), run on this machine. **k** is the number of classes. A "
    "run stops once its duality gap is **δ** times the gap after its first epoch.",
    "3_walrus_against_shark.ipynb",
)
options = remembered("paper_experiment", "Figure 1")
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    name = st.segmented_control(
        "Experiment", list(EXPERIMENTS), required=True, label_visibility="collapsed", **options
    )
    experiment = EXPERIMENTS[name]
    st.container().markdown(experiment.question)
with st.container():
    data = pick_data() if experiment.uses_data() else None

with st.container(horizontal=True, vertical_alignment="bottom"):
    plan, refusal = None, ""
    try:
        plan = experiment.plan(data)
    except InputError as error:
        refusal = str(error)
    if start_button(enabled=plan is not None) and plan:
        start_experiment(name, plan)
    run = experiment_run(name)
    stop_button(run.job if run else None)

with st.container():
    if refusal:
        st.error(escape_markdown(refusal))
if run:
    live(run.job, partial(show_run, experiment, run))
