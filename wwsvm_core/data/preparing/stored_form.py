"""A preparation as plain data. Model files hold it for good, so a change here needs a new version."""

import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from wwsvm_core.data import limits
from wwsvm_core.data.schema import Schema
from wwsvm_core.support.errors import InputError

VERSION = 1


class Fitted(NamedTuple):
    """A numeric value x becomes (x − centre) / spread, after `fill` has replaced a missing one."""

    fill: np.ndarray | None
    centre: np.ndarray | None
    spread: np.ndarray | None
    categories: tuple[tuple[str | None, ...], ...]  # None is the category "missing"
    constant: bool


def to_stored(schema: Schema, fitted: Fitted) -> dict[str, Any]:
    def numbers(values: np.ndarray | None) -> list[float] | None:
        return None if values is None else list(values.tolist())

    return {
        "version": VERSION,
        "label": schema.label,
        "classes": list(schema.classes),
        "indices": None if schema.indices is None else [schema.indices[0], schema.indices[-1]],
        "columns": list(schema.columns),
        "numeric": list(schema.numeric),
        "categorical": list(schema.categorical),
        "has_header": schema.has_header,
        "decimal": schema.decimal,
        "sparse": schema.sparse,
        "trim_labels": schema.trim_labels,
        "merge_spellings": schema.merge_spellings,
        "fill": numbers(fitted.fill),
        "centre": numbers(fitted.centre),
        "spread": numbers(fitted.spread),
        "categories": [list(values) for values in fitted.categories],
        "constant": fitted.constant,
    }


def from_stored(stored: Any) -> tuple[Schema, Fitted]:
    if not isinstance(stored, dict):
        raise _damaged("version")

    def get(key: str, is_valid: Callable[[Any], object]) -> Any:
        if key not in stored or not is_valid(stored[key]):
            raise _damaged(key)
        return stored[key]

    def flag(key: str) -> bool:
        return bool(get(key, lambda value: type(value) is bool))

    if get("version", lambda value: type(value) is int and value > 0) > VERSION:
        raise InputError(
            f"The preparation has version {stored['version']}, "
            f"and this wwsvm reads up to {VERSION}. Upgrade wwsvm."
        )
    span = get("indices", lambda value: value is None or _is_span(value))
    columns = get("columns", lambda value: _distinct(value, str) and bool(value) == (span is None))
    label = get("label", lambda value: type(value) is str and (span or value in columns))
    free = set(columns) - {label}
    numeric = get("numeric", lambda value: _distinct(value, str) and free.issuperset(value))
    free -= set(numeric)
    schema = Schema(
        label,
        tuple(
            get("classes", lambda value: (_distinct(value, str) or _distinct(value, int)) and len(value) > 1)
        ),
        tuple(columns),
        tuple(numeric),
        tuple(get("categorical", lambda value: _distinct(value, str) and free.issuperset(value))),
        flag("has_header"),
        get("decimal", lambda value: value in (".", ",")),
        None if span is None else range(span[0], span[1] + 1),
        get("sparse", lambda value: value is True or (value is False and span is None)),
        flag("trim_labels"),
        flag("merge_spellings"),
    )

    def numbers(key: str, *, required: bool = False, allowed: bool = True, above: float = -math.inf) -> Any:
        def is_valid(value: Any) -> bool:
            if value is None:
                return not required
            return allowed and _are_numbers(value, schema.numeric_count, above)

        return None if get(key, is_valid) is None else np.array(stored[key], dtype=float)

    def are_categories(value: Any) -> bool:
        return (
            type(value) is list
            and len(value) == len(schema.categorical)
            and all(_distinct(values, str, type(None)) for values in value)
        )

    return schema, Fitted(
        numbers("fill", required=span is None),
        numbers("centre", allowed=not schema.sparse),
        numbers("spread", above=0),
        tuple(map(tuple, get("categories", are_categories))),
        flag("constant"),
    )


def _distinct(value: Any, *types: type) -> bool:
    return (
        type(value) is list and all(type(item) in types for item in value) and len(set(value)) == len(value)
    )


def _is_span(value: Any) -> bool:
    if type(value) is not list or [type(item) for item in value] != [int, int]:
        return False
    return bool(value[0] in (0, 1) and value[0] <= value[1] <= limits.FEATURES)


def _are_numbers(value: Any, count: int, above: float) -> bool:
    return (
        type(value) is list
        and len(value) == count
        and all(
            type(item) in (int, float) and above < item and abs(item) <= sys.float_info.max for item in value
        )
    )


def _damaged(key: str) -> InputError:
    return InputError(
        f'The stored preparation is damaged: "{key}" is absent or not valid. Save the model again.'
    )
