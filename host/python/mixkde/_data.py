"""From arrays and data frames to the library's description of them."""

import contextlib
import ctypes
import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mixkde._library import InputError, address, as_floats, as_matrix, is_readable_in_place, matrix_of
from mixkde._structs import Data, Texts


def _column_names(table: object, count: int, stem: str) -> list[str]:
    if hasattr(table, "columns"):
        return [str(name) for name in table.columns]
    name = getattr(table, "name", None)
    return [f"{stem}{k + 1}" for k in range(count)] if count > 1 else [stem if name is None else str(name)]


def _encode(labels: Any, name: str) -> tuple[NDArray[np.int32], list[str]]:
    """Codes from 0, with -1 for a missing label, and the text of each."""
    values = np.asarray(labels)
    if values.ndim != 1:
        raise InputError(f"{name} must have one dimension, not {values.ndim}")
    known = (
        ~np.asarray(labels.isna())
        if hasattr(labels, "isna")
        else (values == values) & np.not_equal(values, np.array(None))
    )
    names, found = np.unique(
        values[known].astype(str) if values.dtype == object else values[known], return_inverse=True
    )
    codes = np.full(len(values), -1, np.int32)
    codes[known] = found
    return codes, [str(each) for each in names]


def _texts(texts: Sequence[str]) -> Any:
    """Ended by NULL."""
    return (ctypes.c_char_p * (len(texts) + 1))(*(text.encode(errors="replace") for text in texts))


def _columns(table: Any) -> list[Any]:
    if hasattr(table, "iloc"):
        return [table.iloc[:, k] for k in range(table.shape[1])] if table.ndim == 2 else [table]
    if hasattr(table, "columns"):
        return list(table.columns if hasattr(table, "column_names") else (table[name] for name in table.columns))
    array = np.asarray(table, None if hasattr(table, "dtype") else object)
    if array.ndim not in (1, 2):
        raise InputError(f"x must have one or two dimensions, not {array.ndim}")
    return list(array.reshape(len(array), -1).T)


def _holds_words(column: Any) -> bool:
    """Most of its values are text, and not measurements written badly, such as 12 kg."""
    values = [
        value
        for value in np.asarray(column, object)[:: len(column) // 1000 + 1]
        if isinstance(value, str | int | float) and value == value
    ]
    return 2 * sum(
        isinstance(value, str) and not re.match(r"[<>=~+\-. ]*(\d|nan$|inf$|$)", value, re.I) for value in values
    ) > len(values)


def _is_factor(column: Any) -> bool:
    """A pandas column of categories that are not numbers, such as the intervals of `cut`."""
    return hasattr(column, "cat") and hasattr(column, "iloc") and column.cat.categories.dtype.kind not in "iufb"


def _with_categories(table: Any, marked: Collection[int | str]) -> tuple[NDArray[Any], list[list[str] | None]]:
    """The covariates, with codes for those that hold text or are marked by name or by position from 0."""
    if not marked:
        with contextlib.suppress(InputError):
            return table if is_readable_in_place(table) else as_matrix(table, "x"), []
    columns = _columns(table)
    names = _column_names(table, len(columns), "x")
    if unknown := [each for each in marked if each not in names and each not in range(len(names))]:
        raise InputError(f"categorical has {unknown}, but takes positions from 0, or the names {names}")
    matrix = np.empty((len(columns[0]), len(columns)))
    categories: list[list[str] | None] = [None] * len(columns)
    for k, (name, column) in enumerate(zip(names, columns, strict=True)):
        if k in marked or name in marked or _holds_words(column) or _is_factor(column):
            codes, texts = _encode(column, name)
            matrix[:, k] = np.where(codes < 0, np.nan, codes)
            categories[k] = [
                re.sub(r"^(-?\d+)\.0+$", r"\1", text.strip()) for text in texts
            ]  # as the command reads them
        else:
            try:
                matrix[:, k] = as_floats(column, name if len(columns) > 1 else "x")
            except InputError as cause:
                raise InputError(f"{cause}. If it holds categories, list it in categorical=") from cause
    return matrix, categories


class Table:
    """Holds the arrays for as long as `data` points at them."""

    def __init__(
        self,
        x: ArrayLike | None,
        y: ArrayLike | None,
        labels: ArrayLike | None,
        truth: ArrayLike | None,
        categorical: Collection[int | str] = (),
        weights: ArrayLike | None = None,
        event: ArrayLike | None = None,
    ) -> None:
        self.data = Data(size=ctypes.sizeof(Data))
        self.arrays: dict[str, NDArray[Any]] = {}
        self.names: dict[str, list[str]] = {"y": []}
        for name, table in (("x", x), ("y", y)):
            if table is not None:
                matrix, categories = (
                    _with_categories(table, categorical) if name == "x" else (as_matrix(table, name), [])
                )
                self.arrays[name] = matrix
                if categories:
                    lists = (Texts() if each is None else _texts(each) for each in categories)
                    self.data.x_categories = (Texts * len(categories))(*lists)
                self.names[name] = _column_names(table, matrix.shape[1], name)
                setattr(self.data, f"{name}_columns", matrix.shape[1])
                setattr(self.data, f"{name}_names", _texts(self.names[name]))
        self.data.x_by_position = not hasattr(x, "columns") and getattr(x, "name", None) is None
        if labels is not None:
            self.arrays["labels"], label_names = _encode(labels, "labels")
            self.data.label_names = _texts(label_names)
        if truth is not None:
            self.arrays["truth"], _ = _encode(truth, "truth")
        if weights is not None:
            self.arrays["weights"] = as_matrix(weights, "weights")
            if self.arrays["weights"].shape[1] != 1:
                raise InputError(f"weights must be one column, not {self.arrays['weights'].shape[1]}")
        if event is not None:
            self.arrays["events"] = as_matrix(event, "event")
            self.data.event_columns = self.arrays["events"].shape[1]
        lengths = {name: len(array) for name, array in self.arrays.items()}
        if len(set(lengths.values())) != 1:
            raise InputError(f"the data must have one number of rows, not {lengths}")
        for name, array in self.arrays.items():
            if name == "x":
                self.data.x_matrix = matrix_of(array)
            else:
                setattr(self.data, name, address(array))
            self.data.rows = len(array)
