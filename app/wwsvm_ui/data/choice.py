"""A visitor's choice of data: what they set, and the data sets that it leads to, each worked out once."""

import hashlib
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypeVar

import streamlit as st

from wwsvm_core.data.dataset import Dataset, dataset_like, training_dataset
from wwsvm_core.data.formats.contents import Contents, Table
from wwsvm_core.data.formats.recognition import parse_file
from wwsvm_core.data.options import ColumnOptions, FileOptions
from wwsvm_core.data.samples import SYNTHETIC, SYNTHETIC_CLASSES, sample_contents, sample_options
from wwsvm_core.data.splitting import hold_out
from wwsvm_core.support.errors import InputError
from wwsvm_ui.visit.departure import Held, free_memory_on_leaving
from wwsvm_ui.widgets.uploads import Upload

Result = TypeVar("Result")

UPLOAD = "upload"
FIRST_SAMPLE = "satimage"  # The paper's, and large enough for a race to mean something.
_FILE_KEYWORDS = {option.name for option in fields(FileOptions)}


@dataclass(frozen=True)
class Recipe:
    """How to repeat the reading with the library.

    A sample: `load_sample(sample, **keywords)`. Files: `read_dataset(train_file, **keywords)` and
    `read_dataset(test_file, like=train, **test_keywords)`. Then, unless `holdout` is 0,
    `hold_out(train, holdout, seed)`.
    """

    sample: str | None
    train_file: str | None
    test_file: str | None
    keywords: dict[str, Any]
    test_keywords: dict[str, Any]
    holdout: float
    seed: int


@dataclass(frozen=True, eq=False)
class ChosenData:
    train: Dataset
    test: Dataset | None
    test_source: Literal["file", "sample", "held out"] | None
    notes: tuple[str, ...]  # plain text, of both files and the split
    fingerprint: str
    recipe: Recipe


@dataclass
class Choice(Held):
    """Lives in the visitor's session, apart from the widgets, which forget on a page switch."""

    source: str = FIRST_SAMPLE  # a sample's name, or UPLOAD
    train_file: Upload | None = None
    test_file: Upload | None = None
    classes: int = SYNTHETIC_CLASSES
    holdout_percent: int = 20
    seed: int = 0
    account_open: bool = False
    test_keywords: dict[str, Any] = field(default_factory=dict)
    keywords_by_source: dict[str, dict[str, Any]] = field(default_factory=dict)
    _steps: dict[str, tuple[str, Any]] = field(default_factory=dict)

    @property
    def keywords(self) -> dict[str, Any]:
        """Those of `read_dataset` that the visitor has set."""
        return self.keywords_by_source.setdefault(self.source, {})

    @property
    def upload(self) -> Upload | None:
        return self.train_file if self.source == UPLOAD else None

    @property
    def test_upload(self) -> Upload | None:
        return self.test_file if self.source == UPLOAD else None

    def set_train_file(self, upload: Upload) -> None:
        if self.train_file and self.train_file.name != upload.name:  # Other data, not a mended copy.
            self.set_test_file(None)
            self.keywords_by_source.pop(UPLOAD, None)
        self.source, self.train_file, self.account_open = UPLOAD, upload, True

    def set_test_file(self, upload: Upload | None) -> None:
        self.test_file, self.test_keywords = upload, {}

    def forget_options(self) -> None:
        self.keywords.clear()
        self.test_keywords.clear()

    def contents(self) -> Contents:
        upload = self.upload
        if upload is None:
            return self._once("contents", self._file_key(), lambda: self._sample()[0])
        options = {key: value for key, value in self.keywords.items() if key in _FILE_KEYWORDS}
        return self._once(
            "contents",
            self._file_key(),
            lambda: parse_file(upload.data, FileOptions(**options), name=upload.name),
        )

    def dataset(self) -> Dataset:
        """Every labelled row of the training file."""

        self._forget_lost_columns()

        def read() -> Dataset:
            options = ColumnOptions(
                **{k: value for k, value in self.keywords.items() if k not in _FILE_KEYWORDS}
            )
            return training_dataset(
                self.contents(), options if self.upload else sample_options(self.source, options)
            )

        return self._once("dataset", self._dataset_key(), read)

    def test_contents(self) -> Contents | None:
        upload = self.test_upload
        if upload is None:
            self._steps.pop("test contents", None)
            return None if self.upload else next(iter(self._sample()[1:]), None)
        names = self.dataset().schema.columns
        return self._once(
            "test contents",
            (upload, self.test_keywords, names),
            lambda: parse_file(upload.data, FileOptions(**self.test_keywords), names, upload.name),
        )

    def chosen(self) -> ChosenData:
        key = (self._dataset_key(), self.test_upload, sorted(self.test_keywords.items()))
        return self._once("chosen", (key, self.holdout_percent, self.seed), lambda: self._split(key))

    def derived(self, name: str, make: Callable[[Dataset], Result]) -> Result:
        """Something made of `dataset()`, such as a figure, kept until the data change."""
        return self._once(name, self._dataset_key(), lambda: make(self.dataset()))

    def _forget_lost_columns(self) -> None:
        """A mended file or another header may lack a column that an option names, and no control shows."""
        contents, keywords = self.contents(), self.keywords
        if "label" not in keywords and "roles" not in keywords:
            return
        names = {column.name for column in contents.columns} if isinstance(contents, Table) else set()
        if keywords.get("label") not in names:
            keywords.pop("label", None)
        if roles := {name: role for name, role in keywords.pop("roles", {}).items() if name in names}:
            keywords["roles"] = roles

    def _split(self, key: object) -> ChosenData:
        train, share, seed = self.dataset(), 0.0, 0
        source: Literal["file", "sample", "held out"] | None
        test: Dataset | None = self._own_test(train)
        if test is not None:
            source, notes = (
                "file" if self.upload else "sample",
                [type(n)(f"Test file: {n}") for n in test.notes],
            )
        else:
            share, seed = self.holdout_percent / 100, self.seed
            train, test, notes = hold_out(train, share, seed)
            source = None if test is None else "held out"
        recipe = Recipe(
            sample=None if self.upload else self.source,
            train_file=self.upload.name if self.upload else None,
            test_file=self.test_upload.name if self.test_upload else None,
            keywords=deepcopy(self.keywords)
            | ({"classes": self.classes} if self.source == SYNTHETIC else {}),
            test_keywords=dict(self.test_keywords) if self.test_upload else {},
            holdout=share,
            seed=seed,
        )
        fingerprint = hashlib.sha256(ascii((key, share, seed)).encode()).hexdigest()[:16]
        return ChosenData(train, test, source, (*train.notes, *notes), fingerprint, recipe)

    def _own_test(self, train: Dataset) -> Dataset | None:
        try:
            contents = self.test_contents()
            return None if contents is None else dataset_like(contents, train)
        except InputError as error:
            raise InputError(f"In the test file: {error}") from None

    def _sample(self) -> list[Contents]:
        return _shared_sample(self.source, self.classes if self.source == SYNTHETIC else SYNTHETIC_CLASSES)

    def _file_key(self) -> object:
        options = sorted(item for item in self.keywords.items() if item[0] in _FILE_KEYWORDS)
        return self.upload or self.source, self.source == SYNTHETIC and self.classes, options

    def _dataset_key(self) -> object:
        return self._file_key(), sorted(self.keywords.items())

    def _once(self, step: str, key: object, work: Callable[[], Result]) -> Result:
        """Keep only a step's latest result, or its refusal, so that a rerun repeats neither."""
        if step not in self._steps or self._steps[step][0] != repr(key):
            # Free what is stale before making more: the old file's cells, and all that came of them.
            for stale in list(self._steps) if step == "contents" else [step]:
                self._steps.pop(stale, None)
            try:
                self._steps[step] = repr(key), work()
            except InputError as error:
                self._steps[step] = repr(key), InputError(str(error))  # without the frames that hold the file
        result: Result = self._steps[step][1]
        if isinstance(result, InputError):
            raise InputError(str(result))
        return result


def visitors_choice() -> Choice:
    free_memory_on_leaving()
    choice: Choice = st.session_state.setdefault("data_choice", Choice())
    return choice


@st.cache_resource(max_entries=12, show_spinner=False)
def _shared_sample(name: str, classes: int) -> list[Contents]:
    return sample_contents(name, classes)
