"""The Tune page's settings, and the search that they start."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from wwsvm_core.experiments.folds import FOLDS
from wwsvm_core.experiments.grids import PAPER_GRID, format_C, read_floats
from wwsvm_core.experiments.tuning import Tuning, tune
from wwsvm_core.subproblem.exact import read_whole_number
from wwsvm_core.training.settings import Settings, options_of
from wwsvm_ui.data.picker import start_button
from wwsvm_ui.data.source import ChosenData
from wwsvm_ui.train.options import TypedOptions, describe
from wwsvm_ui.visit.jobs import Job
from wwsvm_ui.visit.visit import visitors
from wwsvm_ui.widgets.fields import attribute, symbol_field, text_field, toggle
from wwsvm_ui.widgets.messages import refusals
from wwsvm_ui.widgets.progress import start_job, stop_button

_CAP = "Seconds that each comparison may take"
_FIRST_OPTIONS = {name: value for name, value in options_of(tune).items() if name != "solver"}


@dataclass(frozen=True)
class TuningRun:
    data: ChosenData
    settings: Settings
    keywords: dict[str, Any]  # the other arguments of `tune`
    job: Job[Tuning]

    @property
    def description(self) -> str:
        """Plain text, which holds the user's names."""
        parts = [f"{self.keywords['folds']} folds", *describe(self.settings, _FIRST_OPTIONS)]
        return f"{self.data.description}; {', '.join(parts)}"


@dataclass
class TuneForm:
    """The controls, as typed, and the last search."""

    grid: str = ", ".join(map(format_C, PAPER_GRID))
    baselines: bool = True
    folds: str = str(FOLDS)
    time_cap: str = "20"
    options: TypedOptions = field(default_factory=lambda: TypedOptions("TuneForm", _FIRST_OPTIONS))
    run: TuningRun | None = None

    def keywords(self) -> dict[str, Any]:
        return {
            "Cs": read_floats(self.grid, "C"),
            "folds": read_whole_number(self.folds, "Folds", 2, 20),
            "baselines": self.baselines,
            "time_cap": read_whole_number(self.time_cap, _CAP, 1, 600),
        }

    def start(self, data: ChosenData, settings: Settings, keywords: dict[str, Any]) -> None:
        def work(publish: Callable[[Tuning], None]) -> Tuning:
            return tune(data.train, callback=publish, **keywords, **settings.keywords_for(tune))

        self.run = TuningRun(data, settings, keywords, start_job("tune", work))

    def search_again(self, search: TuningRun, settings: Settings) -> None:
        self.options.show(settings)
        self.start(search.data, settings, search.keywords)


def search_controls(data: ChosenData | None) -> TuningRun | None:
    form = visitors(TuneForm)
    with st.container(horizontal=True, vertical_alignment="center"):
        symbol_field("C", attribute(form, "grid"))
        toggle("Compare with scikit-learn", attribute(form, "baselines"))
        form.options.draw_model()
        with st.popover("More"):
            text_field("Folds", attribute(form, "folds"))
            text_field(_CAP, attribute(form, "time_cap"))
            form.options.draw()
        started = start_button(enabled=data is not None)
        stop_place = st.container(width="content")

    with st.container(), refusals():
        settings, keywords = form.options.settings(), form.keywords()
        if started and data:
            form.start(data, settings, keywords)
    with stop_place:
        stop_button(form.run.job if form.run else None)
    return form.run
