"""The Predict page's two files, and what they lead to."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from wwsvm_core.model import Model, as_model, prediction_table, read_rows
from wwsvm_core.model_file import load_model, model_bytes
from wwsvm_ui.data.options import file_controls
from wwsvm_ui.train.trials import current_trial, nearest_optimum_first
from wwsvm_ui.visit.departure import Held, free_memory_on_leaving
from wwsvm_ui.widgets.uploads import FORMS, Upload, kept_file


@dataclass
class PredictionInputs(Held):
    model_file: Upload | None = None
    rows_file: Upload | None = None
    options: dict[str, Any] = field(default_factory=dict)
    _model: Model | None = None
    _predictions: tuple[dict[str, Any], pd.DataFrame, list[str]] | None = None

    def set_model_file(self, file: Upload | None) -> None:
        self.model_file, self._model, self._predictions = file, None, None

    def set_rows_file(self, file: Upload | None) -> None:
        self.rows_file, self.options, self._predictions = file, {}, None

    def model(self) -> Model:
        assert self.model_file
        self._model = self._model or load_model(self.model_file.data)
        return self._model

    def predictions(self) -> tuple[pd.DataFrame, list[str]]:
        assert self.rows_file
        if self._predictions is None or self._predictions[0] != self.options:
            rows = read_rows(self.model(), self.rows_file.data, **self.options)
            self._predictions = dict(self.options), prediction_table(self.model(), rows), rows.notes
        return self._predictions[1:]


def prediction_inputs() -> PredictionInputs:
    free_memory_on_leaving()
    inputs: PredictionInputs = st.session_state.setdefault("prediction", PredictionInputs())
    model, rows = st.columns(2)
    with model:
        kept_file("model", "Model file", "A .wwsvm file.", inputs.model_file, inputs.set_model_file)
        _offer_trained_model(inputs)
    with rows:
        kept_file("rows", "New rows", FORMS, inputs.rows_file, inputs.set_rows_file)
        if inputs.rows_file:
            with st.popover("File options"), st.container(width=520):
                file_controls("rows", inputs.options, None)
    return inputs


def _offer_trained_model(inputs: PredictionInputs) -> None:
    trial = current_trial()
    if trial is None or trial.job.active or (contest := trial.job.value) is None:
        return

    def use(name: str) -> None:
        model = as_model(contest.results[nearest_optimum_first(contest)[0]], trial.data.train)
        inputs.set_model_file(Upload.of(name, model_bytes(model)))

    name = f"run{trial.number}.wwsvm"
    st.button(f"Use the model of run {trial.number}, from Train", on_click=partial(use, name))
