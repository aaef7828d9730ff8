"""Where v comes from: Algorithm 1 on points in the plane."""

from collections.abc import Callable

import streamlit as st
from streamlit import session_state as state

from wwsvm_core.figures.rows import objectives_figure, points_figure, regions_figure
from wwsvm_core.walkthrough.descent import MAX_EPOCHS, Descent
from wwsvm_core.walkthrough.point_sets import CLASS_NAMES, REACH
from wwsvm_ui.teaching.point_inputs import place_point, point_inputs
from wwsvm_ui.teaching.sweep_view import open_in_sweep
from wwsvm_ui.teaching.update_table import visit_table
from wwsvm_ui.widgets.chart import chart
from wwsvm_ui.widgets.clicker import clicker_counter
from wwsvm_ui.widgets.fields import symbol_field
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
visited = clicker_counter("rows")


def move(to: Callable[[int], int]) -> None:
    visited.value = to(visited.value)


with st.container(horizontal=True, vertical_alignment="center"):
    points = point_inputs()
    C = symbol_field("C", "rows_C", "1", width=130)
    offset = st.toggle("Offset: add a constant feature", key="rows_offset", persist_state="session")
X, labels = [point[:2] for point in points], [point[2] for point in points]
canvas, panel = st.columns([2, 3], gap="medium")

descent = None
with panel:
    if len(set(labels)) < 2:
        st.info("Click on the canvas to place points of at least two classes.")
    else:
        with refusals():
            if state.get("rows_problem") != (points, C, offset):
                state.rows_descent = Descent(X, labels, C, offset)
                visited.value, state.rows_problem = 0, (points, C, offset)
            descent = state.rows_descent
if descent is None:
    with canvas:
        chart(points_figure(X, labels, CLASS_NAMES, 1.05 * REACH), key="rows_canvas", on_click=place_point)
    st.stop()

with panel:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Restart", on_click=move, args=[lambda count: 0])
        st.button("‹ Back", on_click=move, args=[lambda count: count - 1])
        st.button("Next row ›", on_click=move, args=[lambda count: count + 1])
        st.button("Finish epoch »", on_click=move, args=[descent.end_of_epoch])
        count = visited.value = min(max(visited.value, 0), descent.max_visits)
        open_it = st.button("Open this v in Sweep", disabled=count == 0)

    with st.container(), st.spinner("Compiling Walrus, once…"):
        visits = descent.visits(count)
    with st.container(gap="xsmall"):
        if visits:
            visit, (epoch, place) = visits[-1], divmod(count - 1, descent.n)
            x = ", ".join(f"{value:g}" for value in descent.X[visit.row]).replace("-", "−")
            row = f"x = ({x}) of class “{labels[visit.row]}”"
            st.markdown(
                f"**Epoch {epoch + 1}, visit {place + 1} of {descent.n}:** the ringed row, {row}, with "
                f"‖x‖² = {descent.norms[visit.row]:.4g}. Dotted lines are the boundaries before this visit."
                + f" This page stops at {MAX_EPOCHS} epochs."
                * (count == descent.max_visits)
            )
            visit_table(descent, visit)
            if open_it:
                open_in_sweep(visit.v, descent.C, f"This v comes from the row {row}, in epoch {epoch + 1}.")
        else:
            st.markdown("**Start.** Every β is 0, so every score is 0 and no class has a region yet.")
    chart(objectives_figure(descent, count), key="rows_objectives")

with canvas:
    chart(regions_figure(descent, count, CLASS_NAMES, 1.05 * REACH), key="rows_canvas", on_click=place_point)
