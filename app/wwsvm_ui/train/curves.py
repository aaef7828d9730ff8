"""A run's verdict, live curves and standings, beside those of earlier runs."""

import pandas as pd
import streamlit as st

from wwsvm_core import figures
from wwsvm_core.experiments.names import SOLVER_NAMES
from wwsvm_core.experiments.racing import Race
from wwsvm_ui.train.trials import EarlierTrial, Trial, earlier_trials
from wwsvm_ui.widgets.chart import chart
from wwsvm_ui.widgets.fields import remembered
from wwsvm_ui.widgets.messages import escape_markdown
from wwsvm_ui.widgets.progress import show_progress

_AXES = {"seconds": "Against time", "epoch": "Against epochs"}


def show_curves(trial: Trial) -> None:
    contest = trial.job.value
    with st.container(gap="xsmall"):
        _status(trial, contest)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.container().markdown(f"**Run {trial.number}:** {escape_markdown(trial.description)}")
        earlier = {f"run {run.number}": run for run in earlier_trials()}
        names = _overlay_control(earlier) if earlier else []
        x = st.segmented_control(
            "Horizontal axis",
            list(_AXES),
            format_func=_AXES.__getitem__,
            required=True,
            label_visibility="collapsed",
            **remembered("train_axis", "seconds"),
        )
    if contest is None:
        return
    history = pd.concat(
        [*(earlier[name].history.assign(run=name) for name in names), contest.history.assign(run="")]
    )
    drawn = {
        "objectives": figures.objectives(history, x),
        "gaps": figures.gaps(history, x, contest.target_gap),
    }
    if trial.data.test:
        drawn["accuracies"] = figures.accuracies(history, x)
    for column, (name, figure) in zip(st.columns(len(drawn)), drawn.items(), strict=True):
        with column:
            # The visitor's zoom lasts until the run or the axis changes.
            chart(figure, key=f"train_{name}", uirevision=f"{trial.number} {x}", height=310)


def _overlay_control(runs: dict[str, EarlierTrial]) -> list[str]:
    kept = [name for name in st.session_state.get("train_overlay", []) if name in runs]
    st.session_state["train_overlay"] = kept
    labels = {name: f"{name}: C = {run.settings.C:g}, {run.description}" for name, run in runs.items()}
    with st.popover("Overlay earlier runs"):
        return st.multiselect(
            "Earlier runs", list(runs), format_func=labels.__getitem__, width=560, key="train_overlay"
        )


def _status(trial: Trial, contest: Race | None) -> None:
    job = trial.job
    if contest is None:
        show_progress(job, 0.0, "")
        if job.state in ("paused", "cancelled"):
            st.info("Stopped before the first epoch ended.")
        return
    standings = contest.standings
    positions = " · ".join(
        f"{SOLVER_NAMES[row.solver]}: "
        + ("done" if row.converged else f"epoch {row.epoch:,}, gap {row.gap:.3g}")
        for row in standings.itertuples()
    )
    show_progress(job, contest.progress, positions)
    if job.state == "done":
        accuracy = standings.accuracy[standings.gap.idxmin()]
        verdict = contest.verdict + f" **Test accuracy: {accuracy:.1%}.**" * bool(pd.notna(accuracy))
        (st.warning if contest.notes else st.success)("  \n".join([verdict, *contest.notes]))
    elif job.state == "paused":
        st.info(f"Stopped. {positions}. Resume goes on from here.")
    elif job.state == "cancelled":
        st.info(f"Ended when the connection was lost. {positions}.")


def show_comparison(trial: Trial, contest: Race) -> None:
    runs = [trial.as_earlier(contest), *reversed(earlier_trials())]
    table = pd.concat([run.standings.assign(run=run.number, C=run.settings.C) for run in runs])
    number = st.column_config.NumberColumn
    st.dataframe(
        table.assign(solver=table.solver.map(SOLVER_NAMES), accuracy=100 * table.accuracy),
        hide_index=True,
        column_order=["run", "C", *contest.standings],
        column_config={
            "epoch": "epochs",
            "seconds": number(format="%.3f"),
            "accuracy": number("test accuracy", format="%.1f%%"),
            **{name: number(format="%.6g") for name in ("C", "primal", "dual", "gap")},
        },
    )
    st.markdown("  \n".join(f"**Run {run.number}:** {escape_markdown(run.description)}" for run in runs))
