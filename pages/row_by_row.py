"""Where v comes from: Algorithm 1 on points in the plane."""

from functools import partial

import streamlit as st

from wwsvm_core.figures.rows import objectives_figure, points_figure, regions_figure
from wwsvm_core.walkthrough.descent import MAX_EPOCHS, Descent, Visit
from wwsvm_core.walkthrough.point_sets import CLASS_NAMES, REACH
from wwsvm_ui.teaching.point_inputs import point_inputs
from wwsvm_ui.teaching.rows_state import RowsState
from wwsvm_ui.teaching.sweep_view import open_in_sweep
from wwsvm_ui.teaching.update_table import visit_table
from wwsvm_ui.visit.visit import visitors
from wwsvm_ui.widgets.chart import chart
from wwsvm_ui.widgets.clicker import clicker
from wwsvm_ui.widgets.fields import Binding, button, symbol_field, toggle
from wwsvm_ui.widgets.header import page_header
from wwsvm_ui.widgets.messages import refusals

page_header(
    "Row by row",
    "Each **epoch** of training visits every row **x** once, in a random order. A row’s **margin** over a "
    "wrong class is its own class’s score minus that one’s; the margins give **v**, and the sweep turns v "
    "into the row’s dual variables **β**, between 0 and the penalty **C**. The **primal** is the SVM’s "
    "objective and the **dual** a lower bound on it, so the model is optimal when they meet.",
    "2_block_coordinate_descent.ipynb",
)
rows = visitors(RowsState)
clicker("rows", rows.move)


def name_row(descent: Descent, visit: Visit) -> str:
    x = ", ".join(f"{value:g}" for value in descent.X[visit.row]).replace("-", "−")
    return f"x = ({x}) of class “{rows.labels[visit.row]}”"


def open_this_v() -> None:
    descent = rows.descent()
    if visits := descent.visits(rows.count):
        row, epoch = name_row(descent, visits[-1]), (rows.count - 1) // descent.n + 1
        open_in_sweep(visits[-1].v, descent.C, f"This v comes from the row {row}, in epoch {epoch}.")


def explain(descent: Descent, visit: Visit) -> None:
    epoch, place = divmod(rows.count - 1, descent.n)
    limit = f" This page stops at {MAX_EPOCHS} epochs." if rows.count == descent.max_visits else ""
    st.markdown(
        f"**Epoch {epoch + 1}, visit {place + 1} of {descent.n}:** the ringed row, "
        f"{name_row(descent, visit)}, with ‖x‖² = {descent.norms[visit.row]:.4g}. "
        f"Dotted lines are the boundaries before this visit.{limit}"
    )
    visit_table(descent, visit)


def training_panel(descent: Descent) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        button("Restart", lambda: rows.move(-rows.count))
        button("‹ Back", partial(rows.move, -1))
        button("Next row ›", partial(rows.move, 1), primary=True)
        button("Finish epoch »", rows.finish_epoch)
        button("Open this v in Sweep", open_this_v, disabled=rows.count == 0)
    with st.container(), st.spinner("Compiling Walrus, once…"):
        visits = descent.visits(rows.count)
    with st.container(gap="xsmall"):
        if visits:
            explain(descent, visits[-1])
        else:
            st.markdown("**Start.** Every β is 0, so every score is 0 and no class has a region yet.")
    chart(objectives_figure(descent, rows.count), key="rows_objectives")


with st.container(horizontal=True, vertical_alignment="center"):
    point_inputs(rows)
    symbol_field("C", Binding("rows_C", rows.C, partial(rows.edit, "C")), width=130)
    toggle(
        "Offset: add a constant feature", Binding("rows_offset", rows.offset, partial(rows.edit, "offset"))
    )

canvas, panel = st.columns([2, 3], gap="medium")
figure = points_figure(rows.X, rows.labels, CLASS_NAMES, 1.05 * REACH)
with panel, refusals():
    if len(set(rows.labels)) < 2:
        st.info("Click or tap on the canvas to place points of at least two classes.")
    else:
        training_panel(rows.descent())
        figure = regions_figure(rows.descent(), rows.count, CLASS_NAMES, 1.05 * REACH)
with canvas:
    chart(figure, key="rows_canvas", on_click=rows.add_clicked)
