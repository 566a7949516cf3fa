"""From arrays and data frames to the library's description of them."""

import ctypes
import itertools
import re
import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixkde._columns import (
    Column,
    codes_of,
    columns_of,
    count_numbers,
    default_names,
    holds_only_numbers,
    holds_words,
    index_of,
    is_named,
    named_numbers,
    numbers_of,
    one_column,
    side_by_side,
    time_unit,
)
from mixkde._library import Floats, InputError, address, as_floats, is_readable_in_place, matrix_of
from mixkde._notices import Notice, as_records
from mixkde._structs import Data, Texts

MOST_COPIED_BYTES = 1 << 28
MANY_NUMBERS = 5
Categories = list[list[str] | None]


def _texts(texts: Sequence[str]) -> Any:
    """Ended by NULL."""
    return (ctypes.c_char_p * (len(texts) + 1))(*(text.encode(errors="replace") for text in texts))


def _describe_covariates(data: Data, values: NDArray[Any], categories: Categories) -> None:
    data.x_matrix = matrix_of(values)
    data.rows, data.x_columns = values.shape
    if any(each is not None for each in categories):
        data.x_categories = (Texts * len(categories))(
            *(Texts() if each is None else _texts(each) for each in categories)
        )


def _covariate(column: Column, is_categorical: bool) -> tuple[Floats, list[str] | None]:
    if not is_categorical and not holds_words(column):
        try:
            return as_floats(column.values, column.name), None
        except InputError as cause:
            if not column.is_factor:
                raise InputError(
                    f"{cause}. If it holds measurements, turn them into plain numbers first, with NaN for a gap. "
                    "If it holds categories, list it in categorical="
                ) from cause
    codes, texts = codes_of(column)
    as_the_command_reads = [re.sub(r"^(-?\d+)\.0+$", r"\1", text.strip()) for text in texts]
    names, merged = np.unique(as_the_command_reads, return_inverse=True)
    return np.append(merged, np.nan)[codes], [str(name) for name in names]


def _doubts(column: Column, is_fitted: bool) -> Iterator[Notice]:
    """About a covariate that is taken as numbers."""
    if unit := time_unit(column):
        yield Notice(
            "times-as-numbers",
            f"{column.name} holds times, which are taken as counts of their unit, [{unit}]. A model does not know that "
            "unit, so new rows must have the same; it is safer to turn times into numbers first.",
            subject=column.name,
        )
    if column.may_be_codes and is_fitted:
        yield Notice(
            "categories-as-numbers",
            f"{column.name} has the type of categories, but they are numbers, and are taken as such. If they are "
            "codes, list it in categorical=.",
            subject=column.name,
            option="categorical",
        )


def _response_doubts(y: object) -> Iterator[Notice]:
    for column in () if holds_only_numbers(y) else columns_of(y, "y"):
        if unit := time_unit(column):
            yield Notice(
                "times-as-numbers",
                f"{column.name} holds times, which are taken as counts of their unit, [{unit}]. Its means, bandwidths "
                "and places are in that unit; for another, turn the times into numbers first.",
                subject=column.name,
            )


def _category_doubts(name: str, texts: list[str]) -> Iterator[Notice]:
    """About a covariate that is taken as categories, though nobody asked for that."""
    count = count_numbers(texts)
    if count >= MANY_NUMBERS and 2 * count > len(texts):
        yield Notice(
            "numbers-as-categories",
            f"{name} is taken as categories, in no order, but {count} of its {len(texts)} categories are numbers. If "
            "it holds measurements, turn them into plain numbers first, with NaN for a gap; if not, list it in "
            "categorical=.",
            subject=name,
            option="categorical",
        )


def _disagree(first: Any, second: Any) -> bool:
    """The index 0, 1, ... tells nothing about the rows, except beside a reordering of itself."""
    if first.equals(second) or first.astype(object).equals(second.astype(object)):  # int64 is not Int64
        return False
    plain = np.arange(len(first))
    for one, other in ((first, second), (second, first)):
        if one.dtype.kind in "iu" and np.array_equal(one, plain):
            return other.dtype.kind in "iuf" and not other.hasnans and np.array_equal(np.sort(other), plain)
    return True


def _index_doubts(**given: object) -> list[Notice]:
    indexes = {name: index for name, each in given.items() if (index := index_of(each)) is not None}
    return [
        Notice(
            "indexes-differ",
            f"{first} and {second} have different indexes, but their rows are paired by position. If the index "
            "says which rows belong together, take both from one data frame, or align them with .loc first.",
        )
        for first, second in itertools.combinations(indexes, 2)
        if _disagree(indexes[first], indexes[second])
    ][:1]


class _Covariates(NamedTuple):
    values: NDArray[Any]
    names: list[str]
    categories: Categories
    doubts: list[Notice]


def _marked_columns(marked: Collection[int | str], names: list[str]) -> list[bool]:
    if marked and all(isinstance(each, bool | np.bool_) for each in marked):
        if len(marked) != len(names):
            raise InputError(f"categorical is a mask of {len(marked)}, but x has {len(names)} columns")
        return [bool(each) for each in marked]
    if unknown := [each for each in marked if each not in names and each not in range(len(names))]:
        raise InputError(f"categorical has {unknown}, but takes positions from 0, or the names {names}")
    return [k in marked or name in marked for k, name in enumerate(names)]


def _covariates(table: Any, marked: Collection[int | str], by_type: bool) -> _Covariates:
    """With codes for those that hold text, are marked by name or by position from 0, or are categories `by_type`."""
    if not marked and is_readable_in_place(table):
        return _Covariates(table, default_names(table, table.shape[1], "x"), [], [])
    if not marked and holds_only_numbers(table):
        return _Covariates(*named_numbers(table, "x"), [], [])
    columns = columns_of(table, "x")
    names = [column.name for column in columns]
    mask = _marked_columns(marked, names)
    read = [
        (column, *_covariate(column, is_marked or (by_type and column.is_factor)))
        for column, is_marked in zip(columns, mask, strict=True)
    ]
    doubts = [doubt for column, _, texts in read if texts is None for doubt in _doubts(column, by_type)]
    for (column, _, texts), is_marked in zip(read, mask, strict=True):
        if texts and by_type and not is_marked:
            doubts += _category_doubts(column.name, texts)
    return _Covariates(side_by_side([each[1] for each in read], "x"), names, [each[2] for each in read], doubts)


def _listed(values: object) -> list[object]:
    return list(values) if isinstance(values, Collection) and not isinstance(values, str) else [values]


def missing_text(missing: object) -> str:
    """The codes as the library takes them: a list on each line, after any column's name."""

    def joined(values: object) -> str:
        return ",".join(map(str, _listed(values)))

    if isinstance(missing, Mapping):
        return "\n".join(f"{name}={joined(values)}" for name, values in missing.items() if _listed(values))
    return "" if missing is None else joined(missing)


def _events(event: object, value: object) -> Floats:
    """1 where a column has the value or one of the values, 0 where it has another, and NaN in its gaps."""
    if value is None:
        return numbers_of(event, "event")
    wanted, found = _listed(value), []
    for column in columns_of(event, "event"):
        codes, names = codes_of(column)
        cells = np.asarray(column.values)[np.unique(codes, return_index=True)[1][int((codes < 0).any()) :]]
        is_event = [cell in wanted for cell in cells.tolist()]
        if not any(is_event):
            raise InputError(f"event_value is {value!r}, which {column.name} never is; its values are {names[:8]}")
        found.append(np.array([*is_event, np.nan])[codes])
    return side_by_side(found, "event")


class Table:
    """Holds the arrays for as long as `data` points at them."""

    def __init__(
        self,
        x: object,
        y: object = None,
        labels: object = None,
        truth: object = None,
        categorical: Collection[int | str] = (),
        weights: object = None,
        event: object = None,
        by_type: bool = True,
        counts: object = None,
        event_value: object = None,
        missing: str = "",
    ) -> None:
        self.data = Data(
            size=ctypes.sizeof(Data), x_by_position=not is_named(x), missing=missing.encode(errors="replace") or None
        )
        self.arrays: dict[str, NDArray[Any]] = {}
        self.categories: Categories = []
        doubts: list[Notice] = []
        if x is not None:
            self.arrays["x"], names, self.categories, doubts = _covariates(x, categorical, by_type)
            _describe_covariates(self.data, self.arrays["x"], self.categories)
            self.data.x_names = _texts(names)
        self.responses: list[str] = []
        if y is not None:
            self.arrays["y"], self.responses = named_numbers(y, "y")
            self.data.y_columns, self.data.y_names = len(self.responses), _texts(self.responses)
            doubts += _response_doubts(y)
        for name, given, field in (("labels", labels, "label_names"), ("truth", truth, "truth_names")):
            if given is not None:
                self.arrays[name], names = codes_of(one_column(given, name))
                setattr(self.data, field, _texts(names))
        for name, given in (("weights", weights), ("counts", counts)):
            if given is not None:
                self.arrays[name] = numbers_of(given, name)
                if self.arrays[name].shape[1] != 1:
                    raise InputError(f"{name} must be one column, not {self.arrays[name].shape[1]}")
        if event is not None:
            self.arrays["events"] = _events(event, event_value)
            self.data.event_columns = self.arrays["events"].shape[1]
        elif event_value is not None:
            raise InputError("event_value says which value of event counts, so it needs event")
        lengths = {name: len(array) for name, array in self.arrays.items()}
        if len(set(lengths.values())) != 1:
            raise InputError(f"the data must have one number of rows, not {lengths}")
        doubts += _index_doubts(x=x, y=y, labels=labels, truth=truth, weights=weights, event=event, counts=counts)
        self.data.notices, self.data.notice_count = as_records(doubts), len(doubts)
        for name, array in self.arrays.items():
            if name != "x":
                setattr(self.data, name, address(array))
            self.data.rows = len(array)


def _checksum(values: NDArray[Any]) -> int:
    checksum, step = 0, (1 << 16) // values[0].nbytes + 1
    for first in range(0, len(values), step):
        checksum = zlib.crc32(np.ascontiguousarray(values[first : first + step]).data, checksum)
    return checksum


class FittedRows:
    """The covariates, for a model that predicts by the nearest row. Large ones are not copied, but watched."""

    def __init__(self, values: NDArray[Any], categories: Categories) -> None:
        borrowed = values.nbytes > MOST_COPIED_BYTES
        self._values = np.asarray(values) if borrowed else np.array(values, order="C")
        self._checksum = _checksum(values) if borrowed else None
        self._categories = categories

    def _unchanged(self) -> NDArray[Any]:
        if self._checksum is not None and self._checksum != _checksum(self._values):
            raise InputError("x was too large to copy, and has changed since it was fitted; fit it again")
        return self._values

    def data(self) -> Data:
        data = Data(size=ctypes.sizeof(Data))
        _describe_covariates(data, self._unchanged(), self._categories)
        return data

    def __getstate__(self) -> tuple[NDArray[Any], Categories]:
        return self._unchanged(), self._categories

    def __setstate__(self, state: tuple[NDArray[Any], Categories]) -> None:
        self._values, self._checksum, self._categories = np.ascontiguousarray(state[0]), None, state[1]
