"""Which data a visitor works on. An upload replaces the last once it is read and has a label."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from wwsvm_core.support.errors import InputError
from wwsvm_ui.data.reading import turn_to_read
from wwsvm_ui.data.source import RowsFile, Source
from wwsvm_ui.visit.visit import File, Part, visitors


@dataclass
class Choice:
    picked: Source | None = None  # Until the visitor picks, each page shows the sample that suits it.
    own: Source | None = None
    # Uploads that are not in use yet: refused, with an open label, or a test file before its training file.
    new_training: Source | None = None
    new_test: RowsFile | None = None
    account_open: bool = False
    settings: dict[type, Any] = field(default_factory=dict)
    _samples: dict[str, Source] = field(default_factory=dict)

    def sample(self, name: str) -> Source:
        return self._samples.setdefault(name, Source(sample=name))

    def pick(self, source: Source) -> None:
        self.new_training = None  # The visitor has moved on from a refused upload.
        if self.picked and self.picked is not source:
            self.picked.free_memory()
        self.picked = source

    def offer_training(self, file: File) -> None:
        self.new_training = Source(file=file)

    def offer_test(self, file: File) -> None:
        self.new_test = RowsFile(file)

    @property
    def test_is_waiting(self) -> bool:
        return self.new_test is not None and (
            self.own is None or self.picked is not self.own or bool(self.new_training)
        )

    def accept_readable_uploads(self) -> None:
        """Those that are refused stay on offer, since other options may make them readable."""
        with suppress(InputError):
            if (source := self.new_training) and source.file:
                # One turn for all the steps, so that the next visitor sees all that this file takes.
                with turn_to_read(len(source.file.data)):
                    self._accept_training(source)
            if self.own and self.new_test and not self.test_is_waiting:
                self.own.test_dataset(self.new_test)
                self.own.test, self.new_test = self.new_test, None

    def _accept_training(self, source: Source) -> None:
        if not source.label_candidates():
            source.chosen()
            if self.picked:
                self.settings.clear()  # They were made for other data.
            self.pick(source)
            self.own, self.account_open = source, True


def for_this_file(kind: type[Part]) -> Part:
    """Like `visitors`, for settings that the next uploaded file must not inherit."""
    settings = visitors(Choice).settings
    if kind not in settings:
        settings[kind] = kind()
    part: Part = settings[kind]
    return part
