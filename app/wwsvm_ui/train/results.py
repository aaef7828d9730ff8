"""What a run produced: its accuracy, the model's mistakes and dual, and the downloads."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from wwsvm_core import figures
from wwsvm_core.data.csv_export import safe_csv
from wwsvm_core.experiments.diagnosis import Diagnosis
from wwsvm_core.experiments.names import SOLVER_NAMES
from wwsvm_core.experiments.racing import Race
from wwsvm_core.figures.diagnosis import MOST_CLASSES
from wwsvm_core.model import as_model
from wwsvm_core.model_file import model_bytes
from wwsvm_core.support.wording import counted
from wwsvm_ui.teaching.sweep_view import open_in_sweep
from wwsvm_ui.train.curves import show_comparison
from wwsvm_ui.train.notebook import run_notebook
from wwsvm_ui.train.trials import Trial, nearest_optimum_first
from wwsvm_ui.widgets.chart import chart
from wwsvm_ui.widgets.downloads import download_button
from wwsvm_ui.widgets.messages import escape_markdown, refusals

MOST_ROWS = 100
_NAMES = dict.fromkeys(("class", "label", "predicted"), st.column_config.TextColumn(width=110))
_SHARE = st.column_config.NumberColumn(format="%.2f")


def show_results(trial: Trial, contest: Race) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        solvers, key = nearest_optimum_first(contest), f"train_model_{trial.number}"
        solver = st.selectbox("Model of", solvers, format_func=SOLVER_NAMES.__getitem__, width=130, key=key)
        diagnosis = trial.diagnosis(contest, solver)
        _accuracies(trial, diagnosis)
        st.space("stretch")
        _downloads(trial, contest, diagnosis)
    views = {
        "Mistakes": lambda: _mistakes(diagnosis),
        "Weights": lambda: _weights(diagnosis),
        "The dual, β": lambda: _dual(diagnosis),
        "A row's subproblem": lambda: _subproblem(diagnosis),
        "Compare runs": lambda: show_comparison(trial, contest),
    }
    for tab, show in zip(
        st.tabs(list(views), key="train_view", on_change="rerun"), views.values(), strict=True
    ):
        if tab.open:
            with tab:
                show()


def _accuracies(trial: Trial, diagnosis: Diagnosis) -> None:
    if diagnosis.test:
        kind = "Held-out" if trial.data.test_source == "held out" else "Test"
        st.metric(
            f"{kind} accuracy, {counted(len(diagnosis.test), 'row')}",
            f"{diagnosis.accuracy:.1%}",
            width="content",
        )
    rows = diagnosis.training_rows
    st.metric("Training accuracy", f"{(rows.label == rows.predicted).mean():.1%}", width="content")


def _downloads(trial: Trial, contest: Race, diagnosis: Diagnosis) -> None:
    name, result = f"run{trial.number}", diagnosis.result
    files: dict[str, tuple[str, Callable[[], bytes | str]]] = {
        "Model": (f"{name}.wwsvm", lambda: model_bytes(as_model(result, diagnosis.train))),
        "Predictions": (f"{name}_predictions.csv", lambda: safe_csv(diagnosis.predictions)),
        "History": (f"{name}_history.csv", lambda: safe_csv(contest.history)),
        "Download as notebook": (f"{name}.ipynb", lambda: run_notebook(trial, contest, result.solver)),
    }
    with st.container(horizontal=True, width="content", gap="xsmall"):
        for label, (file_name, make) in files.items():
            download_button(label, file_name, make)


def _class_limit(diagnosis: Diagnosis, key: str) -> int:
    k = len(diagnosis.result.classes)
    most = min(k, 200)  # More cells than this are slow to send, and smaller than a pixel.
    label = f"Show all {k} classes" if most == k else f"Show {most} classes"
    return most if k > MOST_CLASSES and st.toggle(label, key=key) else MOST_CLASSES


def _as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Classes are names, even when they are numbers."""
    return table.astype({name: str for name in ("class", "label", "predicted", "rival") if name in table})


def _mistakes(diagnosis: Diagnosis) -> None:
    scored = "test" if diagnosis.test else "training"
    matrix, tables = st.columns([3, 2], gap="medium")
    with matrix:
        st.markdown(f"**Confusion** on the {scored} rows. The diagonal is right; all else is wrong.")
        chart(
            figures.confusion(diagnosis, _class_limit(diagnosis, "train_all_confused")), key="train_confusion"
        )
    with tables:
        st.markdown("**Each class**, the worst first")
        shares = dict.fromkeys(("precision", "recall", "f1"), _SHARE)
        scores = _as_text(diagnosis.class_scores)
        st.dataframe(
            scores, hide_index=True, column_config=_NAMES | shares, height=min(38 + 35 * len(scores), 283)
        )
        download_button("Class scores", "class_scores.csv", lambda: safe_csv(scores))
        st.markdown("**The worst rows.** A margin is the label's score less the best other score.")
        worst = _as_text(diagnosis.predictions.nsmallest(MOST_ROWS, "margin"))
        st.dataframe(worst, hide_index=True, column_config=_NAMES | {"margin": _SHARE}, height=283)


def _weights(diagnosis: Diagnosis) -> None:
    figure, table = st.columns([3, 2], gap="medium")
    with figure:
        label = st.selectbox("Class", diagnosis.result.classes.tolist(), width=300)
        st.caption(
            "A positive weight speaks for this class. Weights compare only if the features share a scale."
        )
        chart(figures.weights(diagnosis, label), key="train_weights")
    with table:
        weights = diagnosis.weights[label].rename("weight")
        st.dataframe(weights[weights.abs().nlargest(10 * MOST_ROWS).index].reset_index(), hide_index=True)
        download_button("This class's weights", "weights.csv", lambda: safe_csv(weights.reset_index()))


def _dual(diagnosis: Diagnosis) -> None:
    st.markdown(
        "Each training row has a β in [0, C] for each wrong class. It is **0** where the row clears that "
        "class by a margin of 1, **in between** where it sits on the margin, and **C** where it falls short."
    )
    mass, counts = st.columns([3, 2], gap="medium")
    with mass:
        st.markdown(
            "**Dual mass:** Σβ of each label's rows against each rival. Heavy pairs are hard to tell apart."
        )
        chart(figures.dual_mass(diagnosis, _class_limit(diagnosis, "train_all_heavy")), key="train_mass")
    with counts:
        chart(figures.beta_counts(diagnosis), key="train_beta")
        st.dataframe(_as_text(diagnosis.dual_mass.head(MOST_ROWS)), hide_index=True, height=283)


def _subproblem(diagnosis: Diagnosis) -> None:
    rows = diagnosis.training_rows
    busiest = rows.nlargest(MOST_ROWS, ["between", "rivals"])
    choice, table = st.columns([2, 3], gap="medium")
    with table:
        st.markdown(
            "**The training rows with the most β between 0 and C.** Their sweeps have the most to show."
        )
        names: dict[str, Any] = {
            "margin": _SHARE,
            "mass": st.column_config.NumberColumn("Σβ", format="%.3g"),
            "rivals": "β above 0",
            "between": "in between",
        }
        st.dataframe(_as_text(busiest), hide_index=True, column_config=names, height=283)
    with choice, refusals():
        line = st.number_input("The row's line in the file", 1, value=int(busiest.line.iloc[0]))
        places = np.flatnonzero(rows.line == line)
        if not places.size:
            st.info(f"Line {line:,} is not a training row: it is a header, held out, or not in the file.")
            return
        v, label = diagnosis.subproblem(int(places[0])), rows.label[places[0]]
        rivals = ", ".join(map(str, v.index[:8])) + (", …" if len(v) > 8 else "")
        note = (
            f"Line {line:,} of “{diagnosis.train.name}” has the class {label}. v is for its rivals: {rivals}"
        )
        st.markdown(escape_markdown(note))
        if st.button("Open in Sweep", type="primary"):
            open_in_sweep(v, diagnosis.result.C, note)
