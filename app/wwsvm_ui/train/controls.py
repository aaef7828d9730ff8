"""The Train page's settings and its Start, Stop and Resume."""

import streamlit as st

from wwsvm_core.experiments.grids import read_float
from wwsvm_core.experiments.names import SOLVER_NAMES
from wwsvm_core.support.errors import InputError
from wwsvm_core.training.stopping import MAX_EPOCHS
from wwsvm_ui.data.choice import ChosenData
from wwsvm_ui.data.picker import start_button
from wwsvm_ui.train.trials import Settings, current_trial, start_trial
from wwsvm_ui.widgets.fields import remembered, symbol_field
from wwsvm_ui.widgets.messages import refusals

_RULES = {"tol": "Stop at gap ≤ tol × primal", "δ": "Stop at gap ≤ δ × first gap"}
_RULE_DEFAULTS = {"tol": "0.001", "δ": "0.009"}
_SOLVERS = {**SOLVER_NAMES, "fast": "Fast (beyond the paper)"}


def preset_controls(settings: Settings) -> None:
    """Make the controls show settings that another page has chosen. The choice of solvers stays."""
    values = {"C": f"{settings.C:.12g}", "rule": "tol", "tol": f"{settings.tol:g}", "seed": settings.seed}
    values |= {"max_epochs": settings.max_epochs}
    st.session_state["train_preset"] = values


def trial_controls(data: ChosenData | None) -> None:
    for name, value in st.session_state.pop("train_preset", {}).items():
        st.session_state[f"train_{name}"] = value
    with st.container(horizontal=True, vertical_alignment="center"):
        C = symbol_field("C", "train_C", "1", width=115)
        rule = st.selectbox(
            "Stopping rule",
            list(_RULES),
            format_func=_RULES.__getitem__,
            label_visibility="collapsed",
            width=235,
            **remembered("train_rule", "tol"),
        )
        limit = symbol_field(rule, f"train_{rule}", _RULE_DEFAULTS[rule], width=130)
        solvers = st.pills(
            "Solvers",
            list(_SOLVERS),
            format_func=_SOLVERS.__getitem__,
            selection_mode="multi",
            label_visibility="collapsed",
            **remembered("train_solvers", list(_SOLVERS)),
        )
        with st.popover("More"):
            seed = st.number_input("Seed of the row order", 0, 10**9, **remembered("train_seed", 0))
            epochs = st.number_input(
                "Most epochs", 1, 5 * MAX_EPOCHS, **remembered("train_max_epochs", MAX_EPOCHS)
            )
        started = start_button(enabled=data is not None)
        pause_place = st.container(width="content")

    with st.container(), refusals():
        if not solvers:
            raise InputError("Choose at least one solver.")
        stopping = {"tol" if rule == "tol" else "gap_decay": read_float(limit, rule)}
        settings = Settings(read_float(C, "C"), tuple(solvers), max_epochs=epochs, seed=seed, **stopping)
        if started and data:
            start_trial(data, settings)

    job = trial.job if (trial := current_trial()) else None
    if job and job.state == "paused":
        pause_place.button("Resume", icon=":material/resume:", on_click=job.resume)
    else:
        running = job is not None and job.active
        pause_place.button(
            "Stop", icon=":material/stop:", disabled=not running, on_click=job.pause if job else None
        )
