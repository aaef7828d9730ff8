"""Writing a file so that it is either whole or left as it was."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from wwsvm_core.support.errors import InputError


def require_writable(path: str | os.PathLike[str]) -> None:
    """Raise what writing would raise, so that it is known before the long work and not after."""
    target = Path(path)
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {path}: the folder {target.parent} does not exist.")
    with _errors_naming(path):
        if target.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES))
        if not _is_device_or_pipe(target):
            trial = _partial_beside(target.resolve())  # Only trying tells, on Windows and on shared drives.
            trial.touch(exist_ok=False)
            trial.unlink()


@contextmanager
def written_atomically(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that is replaced keeps its mode. A device or a pipe is written to as it is."""
    require_writable(path)
    target = Path(path)
    with (
        _errors_naming(path),
        target.open("wb") if _is_device_or_pipe(target) else _replacing(target.resolve()) as file,
    ):
        yield file


def _is_device_or_pipe(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _partial_beside(target: Path) -> Path:
    return target.with_name(f".wwsvm-{secrets.token_hex(4)}.partial")


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    partial = _partial_beside(target)
    try:
        with partial.open("xb") as file:
            with suppress(OSError):  # There is no old file, or its drive has no modes.
                shutil.copymode(target, partial)
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def _errors_naming(path: str | os.PathLike[str]) -> Iterator[None]:
    """The system names our partial file, or no file, where the user knows only their own path."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
