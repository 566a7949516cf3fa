"""mixkde-arrow, which the command runs to read Parquet, Feather and Arrow files.

It reads the file from standard input, and writes tab-separated text with quotes around all that is not a number. Its
arguments are the numbers that mark a missing value.
"""

import sys
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

try:
    import pyarrow as pa
    from pyarrow import compute, feather, parquet, types
except ImportError:
    pa = None

CELLS_AT_ONCE = 1 << 20
SECONDS = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def _read(source: bytes) -> Any:
    if source.startswith(b"PAR1"):
        return parquet.ParquetFile(pa.BufferReader(source)).read()
    if source.startswith((b"ARROW1", b"FEA1")):
        return feather.read_table(pa.BufferReader(source))
    return pa.ipc.open_stream(source).read_all()


def _plain_columns(name: str, column: Any) -> Iterator[tuple[str, Any]]:
    """A record gives a column for each field, and vectors of one length a column for each place."""
    kind = column.type
    if types.is_dictionary(kind):
        plain = pa.string() if str(kind.value_type) == "string_view" else kind.value_type  # which take() lacks
        yield name, pa.chunked_array([part.dictionary.cast(plain).take(part.indices) for part in column.chunks], plain)
    elif types.is_struct(kind):
        for field, values in zip(kind, column.flatten(), strict=True):
            yield from _plain_columns(f"{name}.{field.name}", values)
    elif (
        (types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind))
        and len(lengths := compute.list_value_length(column).drop_null().unique()) == 1
        and lengths[0].as_py()
    ):
        for k in range(lengths[0].as_py()):
            yield from _plain_columns(f"{name}_{k + 1}", compute.list_element(column, k))
    else:
        yield name, column


def _quoted(texts: Any) -> Any:
    inside = compute.replace_substring(compute.replace_substring_regex(texts, r"[\t\r\n]", " "), '"', '""')
    return compute.binary_join_element_wise('"', inside, '"', "")


def _cells(column: Any, marks: list[float]) -> Any:
    kind = column.type
    if types.is_floating(kind):
        values = np.asarray(column)
        with np.errstate(over="ignore"):
            rounded = np.array(marks, values.dtype)
        missing = np.isnan(values) | np.isin(values, rounded[np.isfinite(rounded)])
        return pa.array(values.astype(np.float64), mask=missing).cast(pa.string())
    if types.is_duration(kind):
        return compute.divide(column.cast(pa.int64()).cast(pa.float64(), safe=False), SECONDS[kind.unit]).cast(
            pa.string()
        )
    if types.is_boolean(kind):
        return compute.if_else(column, "True", "False")  # as a model from Python names them
    if types.is_integer(kind) or types.is_decimal(kind) or types.is_null(kind):
        return column.cast(pa.string())
    try:
        return _quoted(column.cast(pa.string()))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return _quoted(pa.array([None if value is None else repr(value) for value in column.to_pylist()], pa.string()))


def _write(table: Any, marks: list[float], out: BinaryIO) -> None:
    named = [
        plain
        for name, column in zip(table.column_names, table.columns, strict=True)
        for plain in _plain_columns(name, column)
    ]
    if not named or not table.num_rows:
        raise ValueError("it is empty")
    out.write("\t".join(_quoted(pa.array([name for name, _ in named])).to_pylist()).encode() + b"\n")
    step = CELLS_AT_ONCE // len(named) + 1
    for first in range(0, table.num_rows, step):
        cells = [_cells(column.slice(first, step), marks).fill_null("NA") for _, column in named]
        out.write("\n".join(compute.binary_join_element_wise(*cells, "\t").to_pylist()).encode() + b"\n")


def main() -> int:
    """Exits with 3 without pyarrow, and with 1, and a reason on standard error, if the file cannot be read."""
    if pa is None:
        return 3
    if sys.stdin.isatty():
        sys.exit(__doc__)
    try:
        _write(_read(sys.stdin.buffer.read()), [float(mark) for mark in sys.argv[1:]], sys.stdout.buffer)
    except (pa.ArrowException, OSError, ValueError, MemoryError) as failure:
        sys.exit(str(failure).partition("\n")[0] or type(failure).__name__)
    return 0
