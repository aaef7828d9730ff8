"""The training options as a visitor types them. Their labels, hints and checks are those of `Settings`."""

from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

from wwsvm_core.experiments.grids import format_C
from wwsvm_core.support.errors import InputError
from wwsvm_core.training.settings import OPTIONS, Settings
from wwsvm_ui.widgets.fields import Binding, menu, text_field

MOST_EPOCHS = 50_000  # Visitors share the server.


class TypedOptions:
    def __init__(self, form: str, values: Mapping[str, Any]) -> None:
        self._form = form
        self._texts = {name: _as_text(name, value) for name, value in values.items()}

    def binding(self, name: str) -> Binding[str]:
        return Binding(f"{self._form}_{name}", self._texts[name], partial(self._texts.__setitem__, name))

    def draw(self, without: Collection[str] = ()) -> None:
        """A control for each option, except those that the page places itself."""
        for name, option in OPTIONS.items():
            if name not in self._texts or name in without:
                continue
            if option.choices:
                menu(option.label, self.binding(name), list(option.choices), hint=option.meaning)
            else:
                text_field(option.label, self.binding(name), hint=option.meaning)

    def settings(self, without: Collection[str] = ()) -> Settings:
        names = [name for name in self._texts if name not in without]
        settings = Settings(
            **{name: OPTIONS[name].read(self._texts[name], OPTIONS[name].label) for name in names}
        )
        if settings.max_epochs > MOST_EPOCHS:
            raise InputError(f"{OPTIONS['max_epochs'].label} must be at most {MOST_EPOCHS} in the app.")
        return settings

    def show(self, settings: Settings) -> None:
        """An option that is not set keeps its text."""
        for name in self._texts:
            if (value := getattr(settings, name)) is not None:
                self._texts[name] = _as_text(name, value)


def _as_text(name: str, value: Any) -> str:
    if name == "C":
        return format_C(value)
    return f"{value:g}" if isinstance(value, float) else str(value)


def describe(settings: Settings, usual: Mapping[str, Any]) -> list[str]:
    """The stopping rule, the seed, and whichever other option differs from its `usual` value."""
    decay = settings.gap_decay
    rule = f"gap ≤ {settings.tol:g} × primal" if decay is None else f"δ = {decay:g}"
    unusual = [
        f"{OPTIONS[name].label.lower()} {_as_text(name, getattr(settings, name))}"
        for name, value in usual.items()
        if name not in ("C", "tol", "gap_decay", "seed") and getattr(settings, name) != value
    ]
    return [rule, f"seed {settings.seed}", *unusual]
