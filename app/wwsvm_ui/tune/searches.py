"""The Tune page's search: starting it, and showing it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from wwsvm_core import figures
from wwsvm_core.data.csv_export import safe_csv
from wwsvm_core.experiments.laps import format_seconds
from wwsvm_core.experiments.names import OUR_MODEL
from wwsvm_core.experiments.tuning import Tuning, tune
from wwsvm_ui.data.choice import ChosenData
from wwsvm_ui.train.controls import preset_controls
from wwsvm_ui.train.trials import Settings, describe_data, start_trial
from wwsvm_ui.visit.departure import Held
from wwsvm_ui.visit.jobs import Job
from wwsvm_ui.widgets.chart import chart
from wwsvm_ui.widgets.downloads import download_button
from wwsvm_ui.widgets.messages import escape_markdown
from wwsvm_ui.widgets.progress import show_progress, start_job


@dataclass(frozen=True)
class Search(Held):
    data: ChosenData
    keywords: dict[str, Any]
    job: Job[Tuning]


def start_search(data: ChosenData, **keywords: Any) -> None:
    def work(publish: Callable[[Tuning], None]) -> Tuning:
        return tune(data.train, callback=publish, **keywords)

    st.session_state["search"] = Search(data, keywords, start_job("tune", work))


def current_search() -> Search | None:
    return st.session_state.get("search")


def show_search(search: Search) -> None:
    job, found, keywords = search.job, search.job.value, search.keywords
    with st.container():
        last = found.scores.iloc[-1] if found else None
        text = "" if last is None else f"Last fit: {last.model}, C = {last.C:g}, fold {last.fold}"
        show_progress(job, found.progress if found else 0.0, text)
        if found and job.state == "done":
            st.success(found.verdict)
        elif job.state == "cancelled":
            st.info(
                f"Stopped early. So far: {found.verdict}" if found else "Stopped before the first fit ended."
            )
    if found is None:
        return
    curves, table = st.columns([3, 2], gap="medium")
    with curves:
        chart(figures.cross_validation(found), key="tune_curves", uirevision=job.started, height=360)
    with table:
        rules = f"{keywords['folds']} folds, tol {keywords['tol']:g}, seed {keywords['seed']}"
        st.markdown(escape_markdown(f"{describe_data(search.data)}; {rules}"))
        _best_table(found)
        if not job.active:
            _next_steps(search, found)
        elif (found.scores.model != OUR_MODEL).any():
            st.markdown(
                f"The best C is **{found.best_C:g}**. To refit without the comparison, press **Stop**."
            )
    if not job.active and found.notes:
        st.warning(escape_markdown("\n".join(found.notes)))


def _best_table(found: Tuning) -> None:
    rows = [
        f"| {row.model} | {row.C:g} | {row.accuracy:.1%}"
        + ("" if math.isnan(row.spread) else f" ± {100 * row.spread:.1f}")
        + f" | {format_seconds(row.search_seconds)}, {row.fits} fits |"
        for row in found.best.itertuples()
    ]
    st.markdown("\n".join(["| model | best C | accuracy ± sd | whole search |", "| - | - | - | - |", *rows]))


def _next_steps(search: Search, found: Tuning) -> None:
    with st.container(horizontal=True):
        refit = st.button(f"Refit at C = {found.best_C:g}", type="primary")
        download_button("Scores", "scores.csv", lambda: safe_csv(found.scores))
    if refit:
        settings = Settings(found.best_C, ("fast",), search.keywords["tol"], seed=search.keywords["seed"])
        preset_controls(settings)
        start_trial(search.data, settings)
        st.switch_page("../pages/train.py")
