"""The Paper page's experiments: for each, its controls, its library call and its picture."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from wwsvm_core import experiments, figures
from wwsvm_core.experiments.grids import DELTAS, read_float, read_floats
from wwsvm_core.experiments.paper.published import CITATION
from wwsvm_core.experiments.paper.tables import Watcher
from wwsvm_core.support.errors import InputError
from wwsvm_ui.data.choice import ChosenData
from wwsvm_ui.train.trials import describe_data
from wwsvm_ui.widgets.chart import chart
from wwsvm_ui.widgets.fields import remembered, symbol_field

CHOSEN = "your file, or another sample"
_RATIO_SETS = [
    CHOSEN,
    "dna",
    "satimage",
    "letter",
    *(f"synthetic, k = {k}" for k in (10, 30, 100, 300, 1000)),
]
_RATIO_DEFAULTS = ["dna", "satimage", "letter", "synthetic, k = 100", "synthetic, k = 1000"]
_HEIGHT = 330  # What is left of a projector's screen.


class Plan(NamedTuple):
    description: str  # plain text
    run: Callable[..., pd.DataFrame]  # takes `callback`


class Experiment(NamedTuple):
    question: str
    plan: Callable[[ChosenData | None], Plan]  # draws the controls
    show: Callable[[pd.DataFrame, object], None]  # gets the table and a mark of the run, to keep the zoom by
    uses_data: Callable[[], bool] = lambda: True


def _needed(data: ChosenData | None) -> ChosenData:
    if data is None:
        raise InputError("This experiment needs the data above, which cannot be used as it is.")
    return data


def _listed(values: list[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)


def _deltas(key: str, default: list[float]) -> list[float]:
    label = "δ = {:g}".format
    options = remembered(key, default)
    return st.pills(
        "δ", DELTAS, selection_mode="multi", format_func=label, label_visibility="collapsed", **options
    )


def _plan_trajectories(data: ChosenData | None) -> Plan:
    typed = symbol_field("C", "paper_1_C", "1", 130), symbol_field("δ", "paper_1_delta", "0.009", 130)
    C, delta, chosen = read_float(typed[0], "C"), read_float(typed[1], "δ"), _needed(data)
    run = partial(experiments.trajectories, chosen.train, C, delta=delta)
    return Plan(f"{describe_data(chosen)}; C = {C:g}, δ = {delta:g}", run)


def _show_trajectories(table: pd.DataFrame, run: object) -> None:
    for column, draw in zip(st.columns(2), (figures.objectives, figures.gaps), strict=True):
        with column:
            chart(draw(table), key=f"paper_{draw.__name__}", uirevision=run, height=_HEIGHT)


def _plan_ratios(data: ChosenData | None) -> Plan:
    options = remembered("paper_2_sets", _RATIO_DEFAULTS)
    names = st.container(key="own_line").pills(
        "Data sets",
        _RATIO_SETS,
        selection_mode="multi",
        label_visibility="collapsed",
        width="stretch",
        **options,
    )
    with st.popover("Seeds"):
        seeds = st.number_input("Runs of each set and C", 1, 10, **remembered("paper_2_seeds", 2))
    grid, deltas = symbol_field("C", "paper_2_C", "1/16, 1", 220), _deltas("paper_2_deltas", [0.09, 0.009])
    Cs, own = read_floats(grid, "C"), [_needed(data).train] if CHOSEN in names else []

    def run(callback: Watcher) -> pd.DataFrame:
        samples = [name.partition(", k = ") for name in names if name != CHOSEN]
        sets = own + [experiments.load_sample(name, classes=int(k or 2))[0] for name, _, k in samples]
        return experiments.time_ratios(sets, Cs=Cs, deltas=deltas, seeds=range(seeds), callback=callback)

    sets = "; ".join(own[0].name if name == CHOSEN else name for name in names)
    return Plan(f"{sets}. C = {_listed(Cs)}; seeds: {seeds}", run)


def _show_ratios(table: pd.DataFrame, run: object) -> None:
    chart(figures.time_ratios(table), key="paper_ratios", uirevision=run, height=_HEIGHT + 30)
    st.caption(
        "Each mark is the median over the seeds, and its bar their range. Hollow marks are synthetic data."
    )
    if missed := table.ratio.isna().sum():
        st.warning(f"{missed} runs have no mark: a solver ended at its epoch limit.")


def _plan_accuracies(data: ChosenData | None) -> Plan:
    grid = symbol_field("C", "paper_3_C", "1/64, 1/32, 1/16, 1/8, 1/4, 1/2, 1, 2, 4, 8")
    deltas = _deltas("paper_3_deltas", list(DELTAS))
    Cs, chosen = read_floats(grid, "C"), _needed(data)
    return Plan(
        describe_data(chosen),
        partial(experiments.accuracy_table, chosen.train, chosen.test, Cs=Cs, deltas=deltas),
    )


def _show_accuracies(table: pd.DataFrame, run: object) -> None:
    chart(figures.accuracy_table(table), key="paper_accuracies", uirevision=run, height=_HEIGHT)
    names = {"walrus_accuracy": "Walrus", "shark_accuracy": "Shark", "published_accuracy": "published"}
    long = (
        table.rename(columns=names).melt(["C", "delta"], list(names.values()), "source", "accuracy").dropna()
    )
    wide = 100 * long.pivot_table("accuracy", ["delta", "source"], "C", sort=False).sort_index(
        level=0, ascending=False, sort_remaining=False
    )
    wide.index = pd.Index(
        [f"δ = {delta:g}, {source}" for delta, source in wide.index], name="test accuracy, %"
    )
    st.table(wide.rename(columns="C = {:g}".format).style.format("{:.2f}", na_rep=""))
    if table.published_accuracy.notna().any():
        note = " The letter sample splits the rows differently, so expect about a point's difference."
        st.caption(f"Rows marked “published” are from {CITATION}." + note * (table.data[0] == "letter"))
    else:
        st.caption("The paper has no values for this data. It has for the samples dna, satimage and letter.")


def _plan_subproblems(data: ChosenData | None) -> Plan:
    label, options = "Random v for each point", remembered("paper_4_instances", 10)
    instances = st.number_input(label, 1, 100, width=200, **options)
    description = f"{instances} standard normal v for each point; Shark starts at b = 0"
    return Plan(description, partial(experiments.subproblem_times, instances=instances))


def _show_subproblems(table: pd.DataFrame, run: object) -> None:
    for y in ("seconds", "error"):
        chart(figures.subproblem_times(table, y), key=f"paper_{y}", uirevision=run)
    st.caption(
        "Times include the call from Python, about a microsecond. Errors are against the sweep in exact "
        "fractions; an error of 0 is drawn at 10⁻¹⁷. The paper used MOSEK where this uses Clarabel."
    )


def _plan_convergence(data: ChosenData | None) -> Plan:
    typed = symbol_field("C", "paper_5_C", "1/16", 130)
    with st.popover("Epochs"):
        epochs = st.number_input("Most epochs", 4, 5000, **remembered("paper_5_epochs", 300))
    C, chosen = read_float(typed, "C"), _needed(data)
    run = partial(experiments.linear_convergence, chosen.train, C, epochs=epochs)
    return Plan(f"{describe_data(chosen)}; C = {C:g}", run)


def _show_convergence(table: pd.DataFrame, run: object) -> None:
    chart(figures.linear_convergence(table), key="paper_convergence", uirevision=run, height=_HEIGHT)
    st.caption(
        "The optimum is found first, by the tuned solver. "
        "The line ends early once Walrus is as near as that is known."
    )


EXPERIMENTS = {
    "Figure 1": Experiment(
        "**Primal and dual against time.** The paper finds the solvers level on satimage (6 classes), and "
        "Walrus ahead on sector (105).",
        _plan_trajectories,
        _show_trajectories,
    ),
    "Figure 2": Experiment(
        "**Walrus's time over Shark's, against k.** The paper finds that Walrus gains as the classes grow, "
        "most of all early in a run.",
        _plan_ratios,
        _show_ratios,
        uses_data=lambda: CHOSEN in st.session_state.get("paper_2_sets", []),
    ),
    "Accuracy": Experiment(
        "**Test accuracy for each C and δ.** The paper finds it the same for both solvers, and that stopping "
        "early hardly changes the best C.",
        _plan_accuracies,
        _show_accuracies,
    ),
    "The subproblem alone": Experiment(
        "**One block, against a general QP solver.** The paper finds Walrus faster by orders of magnitude.",
        _plan_subproblems,
        _show_subproblems,
        uses_data=lambda: False,
    ),
    "Linear convergence": Experiment(
        "**The dual's distance from the optimum.** The paper proves that every epoch shrinks it by "
        "at least a fixed factor.",
        _plan_convergence,
        _show_convergence,
    ),
}
