"""The Paper page's runs. Each experiment keeps its last table, and one runs at a time."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd
import streamlit as st

from wwsvm_core.data.csv_export import safe_csv
from wwsvm_ui.paper.experiments import Experiment, Plan
from wwsvm_ui.visit.jobs import Job
from wwsvm_ui.widgets.downloads import download_button
from wwsvm_ui.widgets.messages import escape_markdown
from wwsvm_ui.widgets.progress import show_progress, start_job

Progress = tuple[pd.DataFrame, float]


class ExperimentRun(NamedTuple):
    description: str
    job: Job[Progress]


def start_experiment(name: str, plan: Plan) -> None:
    def work(publish: Callable[[Progress], None]) -> Progress:
        return plan.run(callback=lambda table, share: publish((table, share))), 1.0

    st.session_state[f"paper_run_{name}"] = ExperimentRun(plan.description, start_job("paper", work))


def experiment_run(name: str) -> ExperimentRun | None:
    return st.session_state.get(f"paper_run_{name}")


def show_run(experiment: Experiment, run: ExperimentRun) -> None:
    job, description = run.job, escape_markdown(run.description)
    table, share = job.value or (pd.DataFrame(), 0.0)
    with st.container():
        show_progress(job, share, description)
        if job.state == "cancelled":
            st.markdown(f"**Stopped early:** {description}")
        elif job.state == "done":
            st.markdown(f"**Done:** {description}")
            if table.empty:
                st.info("There is nothing to draw: the first epoch already solved this problem.")
    if len(table):
        experiment.show(table, job.started)
        if not job.active:
            download_button("Table", "experiment.csv", lambda: safe_csv(table))
