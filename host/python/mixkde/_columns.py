"""The columns of arrays and of pandas, polars and Arrow tables, none of which is imported."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixkde._library import Floats, InputError, as_floats, as_matrix

MOST_CATEGORIES = 1000


class Column(NamedTuple):
    name: str
    values: Any  # a NumPy array or a pandas Series
    is_factor: bool = False  # its type says that it holds categories
    is_whole: bool = False  # it held integers, which its gaps may have turned into floats


class Columns(list[Column]):
    """A table whose columns have been taken out already."""


def _is_from(package: str, value: object) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def is_frame(table: object) -> bool:
    if _is_from("polars", table) and hasattr(table, "collect"):
        raise InputError("a lazy frame has no values yet; call its collect() first")
    return isinstance(table, Columns) or hasattr(table, "columns")


def is_named(table: object) -> bool:
    return is_frame(table) or getattr(table, "name", None) not in (None, "")


def _is_factor(kind: str, count: int, ordered: bool) -> bool:
    """Numbers that are ordered, as the points of a scale are, stay numbers. So do very many."""
    return kind not in "iufb" or not (ordered or count > MOST_CATEGORIES)


def _arrow_column(source: Any, name: str) -> Column:
    coded = hasattr(source.type, "index_type")
    kind = str(source.type.value_type if coded else source.type)
    if coded and "string" in kind:  # not every kind of string can be decoded by a cast
        return Column(name, np.array(source.to_pylist(), object), True)
    plain = source.cast(source.type.value_type) if coded else source
    values = np.asarray(plain)
    is_factor = coded and _is_factor(values.dtype.kind, len(plain.unique()), source.type.ordered)
    return Column(name, values, is_factor, bool(re.match("u?int[0-9]", kind)))


def column_of(source: Any, name: str) -> Column:
    if hasattr(source, "isna") and hasattr(source, "dtype"):
        levels = getattr(source.dtype, "categories", None)
        if levels is None:
            return Column(name, source, is_whole=source.dtype.kind in "iu")
        kind = levels.dtype.kind
        return Column(name, source, _is_factor(kind, len(levels), source.dtype.ordered), kind in "iu")
    if _is_from("polars", source):
        kind = source.dtype.base_type().__name__
        return Column(name, source.to_numpy(), kind in ("Categorical", "Enum"), source.dtype.is_integer())
    if _is_from("pyarrow", source):
        return _arrow_column(source, name)
    if hasattr(source, "toarray"):
        raise InputError(f"{name} is sparse; call its toarray() first")
    try:
        array = np.asanyarray(source)
    except ValueError as cause:
        raise InputError(f"{name} must have rows of one length") from cause
    # Among texts, NumPy would spell a list's NaN as a text too.
    return Column(name, np.asarray(source, object) if array.dtype.kind in "US" and array is not source else array)


def _spread(column: Column) -> list[Column]:
    """A column of vectors, as embeddings are stored, becomes a column for each place in them."""
    values = column.values
    if values.ndim == 1 and values.dtype == object:
        vectors = np.asarray(values)
        first = next((each for each in vectors[:1000] if isinstance(each, np.ndarray | list)), None)
        if first is not None:
            gap = np.full(len(first), np.nan)
            values = as_matrix([each if isinstance(each, np.ndarray | list) else gap for each in vectors], column.name)
    return [column] if values.ndim == 1 else [Column(f"{column.name}_{k}", each) for k, each in enumerate(values.T, 1)]


def frame_names(table: Any) -> list[str]:
    return [str(name) for name in getattr(table, "column_names", None) or table.columns] if len(table.columns) else []


def frame_column(table: Any, k: int, name: str) -> list[Column]:
    if hasattr(table, "iloc"):
        source = table.iloc[:, k]
    elif _is_from("pyarrow", table):
        source = table.column(k)
    else:
        source = table.to_series(k) if _is_from("polars", table) else table[table.columns[k]]
    return _spread(column_of(source, name))


def default_names(table: object, count: int, stem: str) -> list[str]:
    if count == 1:
        return [str(getattr(table, "name", None)) if is_named(table) else stem]
    return [f"{stem}{k + 1}" for k in range(count)]


def columns_of(table: Any, stem: str) -> Columns:
    if isinstance(table, Columns):
        return table
    if is_frame(table):
        return Columns(each for k, name in enumerate(frame_names(table)) for each in frame_column(table, k, name))
    whole = column_of(table, default_names(table, 1, stem)[0])
    if whole.values.ndim not in (1, 2):
        raise InputError(f"{stem} must have one or two dimensions, not {whole.values.ndim}")
    if whole.values.ndim == 1:
        return Columns(_spread(whole))
    return Columns(map(Column, default_names(table, whole.values.shape[1], stem), whole.values.T))


def holds_only_numbers(table: Any) -> bool:
    """Then it is converted as a whole, which is quicker than by columns."""
    if isinstance(table, np.ndarray):
        return table.dtype.kind in "iufb"
    return is_frame(table) and hasattr(table, "iloc") and all(each.kind in "iufb" for each in table.dtypes)


def side_by_side(columns: list[Floats], name: str) -> Floats:
    if not columns:
        raise InputError(f"{name} has no columns")
    return np.column_stack(columns)


def named_numbers(table: Any, stem: str) -> tuple[Floats, list[str]]:
    if holds_only_numbers(table):
        matrix = as_matrix(table, stem)
        return matrix, frame_names(table) if is_frame(table) else default_names(table, matrix.shape[1], stem)
    columns = columns_of(table, stem)
    return side_by_side([as_floats(each.values, each.name) for each in columns], stem), [each.name for each in columns]


def numbers_of(table: Any, stem: str) -> Floats:
    return named_numbers(table, stem)[0]


def holds_words(column: Column) -> bool:
    """Most of its values are text, and not measurements written badly, such as 12 kg."""
    if column.values.dtype.kind in "iufb":
        return False
    values = [
        value
        for value in np.asarray(column.values, object)[:: len(column.values) // 1000 + 1]
        if isinstance(value, str | int | float) and value == value
    ]
    return 2 * sum(
        isinstance(value, str) and not re.match(r"[<>=~+\-. ]*(\d|nan$|inf$|$)", value, re.I) for value in values
    ) > len(values)


def _is_known(value: Any) -> bool:
    equal = value == value  # pandas' NA is neither equal to itself nor not
    return value is not None and isinstance(equal, bool | np.bool_) and bool(equal)


def codes_of(column: Column) -> tuple[NDArray[np.int32], list[str]]:
    """Codes from 0, with -1 for a missing value, and the text of each."""
    values = np.asarray(column.values)
    if values.ndim != 1:
        raise InputError(f"{column.name} must have one dimension, not {values.ndim}")
    if hasattr(column.values, "isna"):
        known = ~np.asarray(column.values.isna())
    else:
        known = np.fromiter(map(_is_known, values), bool) if values.dtype == object else values == values
        known &= ~np.ma.getmaskarray(column.values)
    kept = values[known]
    names, found = np.unique(kept.astype(str) if kept.dtype == object else kept, return_inverse=True)
    codes = np.full(len(values), -1, np.int32)
    codes[known] = found
    return codes, [str(int(each) if column.is_whole else each) for each in names]
