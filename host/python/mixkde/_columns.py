"""The columns of arrays and of pandas, polars and Arrow tables, none of which is imported."""

import contextlib
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mixkde._library import Floats, InputError, as_floats, as_matrix

_MONEY = r"\(?-?[A-Z]{0,3}[$¢£¥\u20a0-\u20c0][+\-. ]*"
_MEASUREMENT = re.compile(rf"[<>=~+\-\u2212. ]*(\d|{_MONEY}\d[\d.,]*\)? *[A-Z]* *$|nan$|inf$|$)", re.I)
_NUMBER = re.compile(rf"[+\-]?({_MONEY})?\.?\d[\d.,]*(e[+\-]?\d+)?[%)]?", re.I)


class Column(NamedTuple):
    name: str
    values: Any  # a NumPy array or a pandas Series
    is_factor: bool = False  # its type says that it holds categories, and they are not numbers
    may_be_codes: bool = False  # they are numbers, in no order
    integers: Callable[[], Any] | None = None  # gives them exactly, where gaps have made `values` floats


class Columns(list[Column]):
    """A table whose columns have been taken out already."""

    row_index: Any = None


def index_of(table: Any) -> Any:
    """The index of a pandas table or column; otherwise None."""
    if isinstance(table, Columns):
        return table.row_index
    return table.index if hasattr(table, "iloc") else None


def _is_from(package: str, value: object) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def is_frame(table: object) -> bool:
    if _is_from("polars", table) and hasattr(table, "collect"):
        raise InputError("a lazy frame has no values yet; call its collect() first")
    return isinstance(table, Columns) or hasattr(table, "columns")


def is_named(table: object) -> bool:
    return is_frame(table) or getattr(table, "name", None) not in (None, "")


def _coded_column(name: str, values: Any, is_ordered: bool) -> Column:
    """Of categories that are not stored as numbers. Digits are numbers still, as read_csv leaves them as text."""
    if isinstance(next(filter(_is_known, values), None), str):
        with contextlib.suppress(InputError):
            as_floats(values, name)
            return Column(name, values, False, not is_ordered)
    return Column(name, values, True)


def _arrow_column(source: Any, name: str) -> Column:
    coded = hasattr(source.type, "index_type")
    kind = str(source.type.value_type if coded else source.type)
    if coded and "string" in kind:  # not every kind of string can be decoded by a cast
        return _coded_column(name, np.array(source.to_pylist(), object), source.type.ordered)
    values = np.asarray(source.cast(source.type.value_type) if coded else source)
    numeric, integers = values.dtype.kind in "iufb", source.to_pylist if re.match("u?int[0-9]", kind) else None
    return Column(name, values, coded and not numeric, coded and numeric and not source.type.ordered, integers)


def _pandas_column(source: Any, name: str) -> Column:
    levels = getattr(source.dtype, "categories", None)
    kind = (source if levels is None else levels).dtype.kind
    coded, numeric = levels is not None, kind in "iufb"
    if coded and not numeric:
        return _coded_column(name, source, source.dtype.ordered)
    integers = source.tolist if kind in "iu" else None
    return Column(name, source, False, coded and not source.dtype.ordered, integers)


def _unwrapped(source: Any) -> Any:
    """A pandas column that holds an Arrow one is read as that."""
    is_wrapped = hasattr(getattr(source, "dtype", None), "pyarrow_dtype")
    return getattr(source, "array", source).__arrow_array__() if is_wrapped else source


def column_of(given: Any, name: str) -> Column:
    source = _unwrapped(given)
    if hasattr(source, "isna") and hasattr(source, "dtype"):
        return _pandas_column(source, name)
    if _is_from("polars", source):
        if source.dtype.base_type().__name__ in ("Categorical", "Enum"):
            return _coded_column(name, source.to_numpy(), False)
        return Column(name, source.to_numpy(), False, False, source.to_list if source.dtype.is_integer() else None)
    if _is_from("pyarrow", source):
        return _arrow_column(source, name)
    if isinstance(source, str):
        raise InputError(f"{name} is the text {source!r}; pass the column itself, as in table[{source!r}]")
    if isinstance(source, Mapping):
        raise InputError(f"{name} is a dictionary; make a data frame of it first")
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
            if any(not isinstance(each, np.ndarray | list) and _is_known(each) for each in vectors):
                raise InputError(f"{column.name} mixes vectors with single values")
            values = as_matrix([each if isinstance(each, np.ndarray | list) else gap for each in vectors], column.name)
    return [column] if values.ndim == 1 else [Column(f"{column.name}_{k}", each) for k, each in enumerate(values.T, 1)]


def _plain_columns(given: Any, name: str) -> Iterator[Column]:
    """A record gives a column for each field."""
    source = _unwrapped(given)
    if _is_from("polars", source) and hasattr(source.dtype, "fields"):
        fields = [(each.name, each) for each in source.struct.unnest()]
    elif _is_from("pyarrow", source) and str(source.type).startswith("struct"):
        fields = [(field.name, each) for field, each in zip(source.type, source.flatten(), strict=True)]
    else:
        fields = []
        yield from _spread(column_of(source, name))
    for field, each in fields:
        yield from _plain_columns(each, f"{name}.{field}")


def frame_names(table: Any) -> list[str]:
    return [str(name) for name in getattr(table, "column_names", None) or table.columns] if len(table.columns) else []


def frame_column(table: Any, k: int, name: str) -> list[Column]:
    if hasattr(table, "iloc"):
        source = table.iloc[:, k]
    elif _is_from("pyarrow", table):
        source = table.column(k)
    else:
        source = table.to_series(k) if _is_from("polars", table) else table[table.columns[k]]
    return list(_plain_columns(source, name))


def default_names(table: object, count: int, stem: str) -> list[str]:
    if count == 1:
        return [str(getattr(table, "name", None)) if is_named(table) else stem]
    return [f"{stem}{k + 1}" for k in range(count)]


def columns_of(table: Any, stem: str) -> Columns:
    if isinstance(table, Columns):
        return table
    if is_frame(table):
        return Columns(each for k, name in enumerate(frame_names(table)) for each in frame_column(table, k, name))
    if _is_from("polars", table) or _is_from("pyarrow", table):
        return Columns(_plain_columns(table, default_names(table, 1, stem)[0]))
    whole = column_of(table, default_names(table, 1, stem)[0])
    if whole.values.ndim not in (1, 2):
        raise InputError(f"{stem} must have one or two dimensions, not {whole.values.ndim}")
    if whole.values.ndim == 1:
        return Columns(_spread(whole))
    return Columns(map(Column, default_names(table, whole.values.shape[1], stem), whole.values.T))


def one_column(given: Any, name: str) -> Column:
    columns = columns_of(given, name) if is_frame(given) else [column_of(given, name)]
    if len(columns) != 1:
        raise InputError(f"{name} must be one column, not {len(columns)}")
    return columns[0]


def time_unit(column: Column) -> str | None:
    kind = column.values.dtype
    return (getattr(kind, "unit", None) or np.datetime_data(kind)[0]) if kind.kind in "mM" else None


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
    """Most of its values are text, and not measurements written badly, such as 12 kg or $20."""
    if column.values.dtype.kind in "iufb":
        return False
    values = [
        value
        for value in np.asarray(column.values, object)[:: len(column.values) // 1000 + 1]
        if isinstance(value, str | int | float) and value == value
    ]
    return 2 * sum(isinstance(value, str) and not _MEASUREMENT.match(value) for value in values) > len(values)


def count_numbers(texts: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(text)) for text in texts)


def _is_known(value: Any) -> bool:
    equal = value == value  # pandas' NA is neither equal to itself nor not
    return value is not None and isinstance(equal, bool | np.bool_) and bool(equal)


def codes_of(column: Column) -> tuple[NDArray[np.int32], list[str]]:
    """Codes from 0, with -1 for a missing value, and the text of each."""
    values = np.asarray(column.values)
    if values.ndim != 1:
        raise InputError(f"{column.name} must have one dimension, not {values.ndim}")
    if column.integers and values.dtype.kind == "f":
        values = np.array([int(each) if _is_known(each) else None for each in column.integers()], object)
    if hasattr(column.values, "isna"):
        known = ~np.asarray(column.values.isna())
    else:
        known = np.fromiter(map(_is_known, values), bool) if values.dtype == object else values == values
        known &= ~np.ma.getmaskarray(column.values)
    kept = values[known]
    names, found = np.unique(kept.astype(str) if kept.dtype == object else kept, return_inverse=True)
    codes = np.full(len(values), -1, np.int32)
    codes[known] = found
    return codes, [str(each) for each in names]
