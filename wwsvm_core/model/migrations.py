"""Bring a model file of any released version up to today's, one version at a time."""

from collections.abc import Callable
from typing import Any, NamedTuple

from wwsvm_core.support.errors import InputError


class StoredModel(NamedTuple):
    header: dict[str, Any]  # model.json
    members: dict[str, bytes]  # the archive's other files, by name


def _to_version_2(stored: StoredModel) -> StoredModel:
    """Version 2 only adds fields, and a file without them means what it meant."""
    return stored


# The first step turns version 1 into version 2, and so on. Adding a step is what makes a new version.
STEPS: list[Callable[[StoredModel], StoredModel]] = [_to_version_2]


def current_version() -> int:
    return len(STEPS) + 1


def migrated(stored: StoredModel) -> StoredModel:
    version = stored.header["version"]
    if type(version) is not int or version < 1:
        raise ValueError(f"there is no format version {version!r}")
    if version > current_version():
        raise InputError(
            f"The model file has format version {version}, which is newer than this wwsvm's "
            f"version {current_version()}. Upgrade wwsvm to open it."
        )
    for step in STEPS[version - 1 :]:
        stored = step(stored)
    return stored
