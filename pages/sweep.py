"""Step through the sweep that solves one subproblem."""

from functools import partial

import streamlit as st

from wwsvm_core.figures.sweep_player.player import Player
from wwsvm_core.subproblem.trace_table import csv_table, latex_table
from wwsvm_core.support.errors import InputError
from wwsvm_core.walkthrough.exercises import exercise_sheet
from wwsvm_core.walkthrough.link import read_step, write_query
from wwsvm_ui.teaching.sweep_inputs import drag_entry, problem_inputs
from wwsvm_ui.teaching.sweep_view import sweep_view, traced
from wwsvm_ui.widgets.header import page_header
from wwsvm_ui.widgets.messages import escape_markdown

page_header(
    "Sweep",
    "Training updates one row at a time: given **v**, a score for each wrong class j, it finds the dual "
    "variables **b** that minimise ½ bᵀ(I + 11ᵀ)b − vᵀb between 0 and the penalty **C**. "
    "The answer is v − **γ** clipped to [0, C], for the one threshold γ that equals Σ b. "
    "The sweep lowers γ until it finds it.",
    "1_sweep.ipynb",
)

controls = st.container(horizontal=True, vertical_alignment="center")
with controls:
    v, C, note = problem_inputs()
    decimals = st.toggle("Decimals", key="sweep_decimals", persist_state="session")

link_step = st.session_state.sweep_link_step
trace, step = None, 0
try:
    trace = traced(v, C)
    step = read_step(link_step or "0", last=len(trace.steps) + 1)
except InputError as error:
    st.error(escape_markdown(error if link_step is None else f"This link is broken. {error}"))
if trace is None:
    st.stop()

with controls, st.popover("Download"):
    seed = st.number_input("Seed of the exercise sheet", 0, 10**9, 1)
    for label, name, make in (
        ("Exercise sheet with answers", f"sweep-exercises-{seed}.html", lambda: exercise_sheet(seed)),
        ("This walkthrough, to use offline", "sweep.html", Player(trace, decimals, note).to_html),
        ("The trace as CSV", "sweep.csv", partial(csv_table, trace)),
        ("The trace as a LaTeX table", "sweep.tex", partial(latex_table, trace)),
    ):
        st.download_button(label, make, name, on_click="ignore", width="stretch")

sweep_view(
    v,
    C,
    decimals=decimals,
    note=note,
    query=write_query(v, C),
    opening=st.session_state.sweep_opening,
    step=step,
    on_drag=drag_entry,
)
