"""The training options as a visitor types them. Their labels, hints and checks are those of `Settings`."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import streamlit as st

from wwsvm_core.experiments.grids import format_C
from wwsvm_core.model.quality import METRICS
from wwsvm_core.support.errors import InputError
from wwsvm_core.training.settings import OPTIONS, Settings
from wwsvm_ui.visit.visit import visitors
from wwsvm_ui.widgets.fields import Binding, menu, text_field

MOST_EPOCHS = 50_000  # Visitors share the server.


class ModelOptions:
    """Which model is wanted, as typed. Train and Tune share these, so a choice on one holds on the other."""

    def __init__(self) -> None:
        self.texts = {
            name: _as_text(name, getattr(Settings, name))
            for name, option in OPTIONS.items()
            if option.of_model
        }


class TypedOptions:
    """A page's options: its own, which say how to solve, and those of the model, which it shares."""

    def __init__(self, form: str, values: Mapping[str, Any]) -> None:
        self._form, self._names = form, list(values)
        self._own = {
            name: _as_text(name, value) for name, value in values.items() if not OPTIONS[name].of_model
        }

    def _texts(self, name: str) -> dict[str, str]:
        return self._own if name in self._own else visitors(ModelOptions).texts

    def binding(self, name: str) -> Binding[str]:
        texts = self._texts(name)
        return Binding(f"{self._form}_{name}", texts[name], partial(texts.__setitem__, name))

    def draw_model(self) -> None:
        with st.popover("The model"):
            for name in self._names:
                if name not in self._own:
                    self._draw(name)

    def draw(self, without: Collection[str] = ()) -> None:
        """A control for each of its own options, except those that the page places itself."""
        for name in self._own:
            if name not in without:
                self._draw(name)

    def _draw(self, name: str) -> None:
        option = OPTIONS[name]
        if option.choices:
            choices = {METRICS.get(choice, choice): choice for choice in option.choices}
            menu(option.label, self.binding(name), choices, hint=option.meaning)
        else:
            text_field(option.label, self.binding(name), hint=option.meaning)

    def settings(self, without: Collection[str] = ()) -> Settings:
        names = [name for name in self._names if name not in without]
        settings = Settings(
            **{name: OPTIONS[name].read(self._texts(name)[name], OPTIONS[name].label) for name in names}
        )
        if settings.max_epochs > MOST_EPOCHS:
            raise InputError(f"{OPTIONS['max_epochs'].label} must be at most {MOST_EPOCHS} in the app.")
        return settings

    def show(self, settings: Settings) -> None:
        """A number that is not set keeps its text."""
        for name in self._names:
            if (value := getattr(settings, name)) is not None or OPTIONS[name].choices:
                self._texts(name)[name] = _as_text(name, value)


def _as_text(name: str, value: Any) -> str:
    if name == "C":
        return format_C(value)
    if value is None:
        return "none"
    return f"{value:g}" if isinstance(value, float) else str(value)


def describe(settings: Settings, usual: Mapping[str, Any]) -> list[str]:
    """The stopping rule, the seed, and whichever other option differs from its `usual` value."""
    decay = settings.gap_decay
    rule = f"gap ≤ {settings.tol:g} × primal" if decay is None else f"δ = {decay:g}"
    unusual = [
        f"{OPTIONS[name].label.lower()} {_as_text(name, getattr(settings, name)).replace('_', ' ')}"
        for name, value in usual.items()
        if name not in ("C", "tol", "gap_decay", "seed") and getattr(settings, name) != value
    ]
    return [rule, f"seed {settings.seed}", *unusual]
