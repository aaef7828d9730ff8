"""The Train page's runs: the visitor's current one, and the curves of the earlier ones."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field

import pandas as pd
import streamlit as st

from wwsvm_core.experiments.diagnosis import Diagnosis, diagnose
from wwsvm_core.experiments.racing import Race, race
from wwsvm_core.training.stopping import MAX_EPOCHS, StoppingRule
from wwsvm_ui.data.choice import ChosenData
from wwsvm_ui.visit.departure import Held
from wwsvm_ui.visit.jobs import Job
from wwsvm_ui.widgets.progress import start_job

MOST_EARLIER = 8


@dataclass(frozen=True)
class Settings:
    """The keywords of `race`."""

    C: float
    solvers: tuple[str, ...]
    tol: float = 1e-3
    gap_decay: float | None = None
    max_epochs: int = MAX_EPOCHS
    seed: int = 0

    def __post_init__(self) -> None:
        StoppingRule(self.tol, self.gap_decay)

    def __str__(self) -> str:
        rule = f"gap ≤ {self.tol:g} × primal" if self.gap_decay is None else f"δ = {self.gap_decay:g}"
        limit = f", at most {self.max_epochs:,} epochs" if self.max_epochs != MAX_EPOCHS else ""
        return f"C = {self.C:g}, {rule}, seed {self.seed}{limit}"


@dataclass(frozen=True)
class EarlierTrial:
    number: int
    description: str
    settings: Settings
    history: pd.DataFrame
    standings: pd.DataFrame


@dataclass
class Trial(Held):
    number: int
    data: ChosenData
    settings: Settings
    job: Job[Race]
    _diagnosis: dict[tuple[str, int], Diagnosis] = field(default_factory=dict)

    @property
    def description(self) -> str:
        """Plain text, which holds the user's names."""
        return f"{describe_data(self.data)}; {self.settings}"

    def as_earlier(self, contest: Race) -> EarlierTrial:
        """Its curves without its data and models, which are the large part."""
        return EarlierTrial(self.number, self.description, self.settings, contest.history, contest.standings)

    def diagnosis(self, contest: Race, solver: str) -> Diagnosis:
        key = solver, int(contest.standings.epoch.sum())
        if key not in self._diagnosis:
            self._diagnosis = {key: diagnose(contest.results[solver], self.data.train, self.data.test)}
        return self._diagnosis[key]


def describe_data(data: ChosenData) -> str:
    train = data.train
    label = "" if train.schema.indices is not None else f", label {train.label}"
    sizes = f"{len(train):,} training rows, {train.preparation.feature_count:,} prepared features"
    return f"{train.name} ({sizes}{label}, {'scaled' if train.scale else 'unscaled'})"


def nearest_optimum_first(contest: Race) -> list[str]:
    """The solvers, by their gaps. The first has the model that is shown until another is chosen."""
    return list(contest.standings.sort_values("gap").solver)


def current_trial() -> Trial | None:
    return st.session_state.get("trial")


def earlier_trials() -> list[EarlierTrial]:
    return st.session_state.setdefault("earlier_trials", [])


def start_trial(data: ChosenData, settings: Settings) -> None:
    def work(publish: Callable[[Race], None]) -> Race:
        test = (data.test.X, data.test.y) if data.test else None
        return race(data.train.X, data.train.y, test=test, callback=publish, **asdict(settings))

    last, earlier = current_trial(), earlier_trials()
    job = start_job("train", work)
    if last and (contest := last.job.value):
        earlier.append(last.as_earlier(contest))
        del earlier[:-MOST_EARLIER]
    st.session_state["trial"] = Trial(last.number + 1 if last else 1, data, settings, job)
