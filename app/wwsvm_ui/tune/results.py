"""A search on the Tune page, as it goes and once it has ended."""

import math

import streamlit as st

from wwsvm_core import figures
from wwsvm_core.experiments.grids import format_C
from wwsvm_core.experiments.laps import format_seconds
from wwsvm_core.experiments.names import OUR_MODEL
from wwsvm_core.experiments.tuning import Tuning
from wwsvm_ui.data.choice import Choice
from wwsvm_ui.train.controls import TrainForm
from wwsvm_ui.train.trials import Trials
from wwsvm_ui.tune.controls import TuningRun
from wwsvm_ui.visit.visit import visitors
from wwsvm_ui.widgets.chart import chart
from wwsvm_ui.widgets.downloads import csv_with_source, download_button, file_name
from wwsvm_ui.widgets.fields import button
from wwsvm_ui.widgets.messages import escape_markdown
from wwsvm_ui.widgets.progress import show_progress


def show_search(search: TuningRun) -> None:
    job, found = search.job, search.job.value
    with st.container():
        last = found.scores.iloc[-1] if found else None
        text = "" if last is None else f"Last fit: {last.model}, C = {format_C(last.C)}, fold {last.fold}."
        show_progress(job, found.progress if found else 0.0, text)
        if found and job.state == "done":
            st.success(found.verdict)
        elif job.state == "paused":
            st.info(f"Stopped. {found.verdict}" if found else "Stopped before the first fit ended.")
    if found is None:
        return
    curves, table = st.columns([3, 2], gap="medium")
    with curves:
        chart(figures.cross_validation(found), key="tune_curves", uirevision=job.started, height=360)
    with table:
        st.markdown(escape_markdown(search.description))
        _best_table(found)
        if not job.active:
            _next_steps(search, found)
        elif (found.scores.model != OUR_MODEL).any():
            st.markdown(
                f"The best C is **{format_C(found.best_C)}**. "
                "To refit without the comparison, press **Stop**."
            )
    if not job.active and found.notes:
        st.warning(escape_markdown("\n".join(found.notes)))


def _best_table(found: Tuning) -> None:
    rows = [
        f"| {row.model} | {format_C(row.C)} | {row.accuracy:.1%}"
        + ("" if math.isnan(row.spread) else f" ± {100 * row.spread:.1f}")
        + f" | {format_seconds(row.search_seconds)}, {row.fits} fits |"
        for row in found.best.itertuples()
    ]
    st.markdown("\n".join(["| model | best C | accuracy ± sd | whole search |", "| - | - | - | - |", *rows]))


def _next_steps(search: TuningRun, found: Tuning) -> None:
    with st.container(horizontal=True):
        refit = button(f"Refit at C = {format_C(found.best_C)}", key="refit", primary=True)
        name = file_name(search.data.stem, "cross-validation", ending="csv")
        download_button("Scores", name, lambda: csv_with_source(found.scores, search.description))
    if refit:
        settings = search.settings.for_refit(found.best_C)
        choice = visitors(Choice)
        if choice.picked is None and (sample := search.data.recipe.sample):
            choice.pick(choice.sample(sample))  # Train would show its own first sample.
        visitors(TrainForm).show(settings, search.data)
        visitors(Trials).start(search.data, settings, [settings.solver])
        st.switch_page("../pages/train.py")
