"""Loads the library, and turns its calls into Python's: keywords in, exceptions out, and Ctrl-C between."""

import contextlib
import ctypes
import numbers
import os
import re
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mixkde._structs import Density, Error, Group, Matrix, ModelInfo, Options, Pair, Profile, Progress

Floats = NDArray[np.float64]

library = ctypes.CDLL(str(Path(__file__).with_name("libmixkde.so")))
library.mixkde_version.restype = ctypes.c_char_p
library.mixkde_result_group.restype = ctypes.POINTER(Group)
library.mixkde_result_density.restype = ctypes.POINTER(Density)
library.mixkde_result_comparison.restype = ctypes.POINTER(Pair)
library.mixkde_result_profile.restype = ctypes.POINTER(Profile)
library.mixkde_model_describe.restype = ctypes.POINTER(ModelInfo)


class InputError(ValueError):
    """The data or the options are wrong."""


class DeviceError(RuntimeError):
    """The GPU, or a library loaded on demand, is missing or failed."""


class MixkdeWarning(UserWarning):
    """The result stands, but deserves a look."""


_PYTHON_WORDING = 1
_EXCEPTIONS: dict[int, type[BaseException]] = {
    1: InputError,
    2: MemoryError,
    3: OSError,
    4: DeviceError,
    5: KeyboardInterrupt,
}


def call(function: Callable[..., int], *arguments: Any) -> None:
    """Calls a function whose last argument is its error."""
    error = Error()
    status = function(*arguments, ctypes.byref(error))
    if status:
        raise _EXCEPTIONS[status](error.message.decode(errors="replace"))


def _as_text(value: object) -> str:
    if isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim):
        return ":".join("" if end is None else _as_text(end) for end in value)
    if isinstance(value, numbers.Integral | np.bool_):
        return str(int(value))
    return repr(float(value)) if isinstance(value, numbers.Real) else str(value)


def run(settings: Mapping[str, object], work: Callable[[Any], None]) -> None:
    """Runs `work` with a pointer to the options, on a thread of its own, so that this one can hear Ctrl-C."""
    options, interrupted, finished = Options(), threading.Event(), threading.Event()
    failures: list[BaseException] = []
    library.mixkde_options_init(ctypes.byref(options), ctypes.c_size_t(ctypes.sizeof(options)))
    options.wording = _PYTHON_WORDING
    for name, value in settings.items():
        if name == "checkpoint" and isinstance(value, str | os.PathLike):
            options.checkpoint = os.fsencode(value)
        elif value is not None:
            call(library.mixkde_options_set, ctypes.byref(options), name.encode(), _as_text(value).encode())
    options.progress = Progress(lambda user, stage, fraction: interrupted.is_set())
    offered = library.omp_get_max_threads()  # a limit such as threadpoolctl's belongs to the thread that set it

    def attempt() -> None:
        try:
            library.omp_set_num_threads(offered)
            work(ctypes.byref(options))
        except BaseException as failure:
            failures.append(failure)
        finally:
            finished.set()

    thread = threading.Thread(target=attempt)
    try:
        thread.start()
        while not finished.wait(0.1):
            pass
    finally:
        interrupted.set()
        while thread.ident and not finished.is_set():  # the arrays must outlive the call
            with contextlib.suppress(KeyboardInterrupt):
                finished.wait()
    if failures:
        raise failures[0]


def _refuse_underscores(values: Any) -> None:
    """float() skips them, which makes 11 of the code 1_1. Between thousands they do no harm."""
    kinds = values.dtypes if hasattr(values, "iloc") and values.ndim == 2 else [getattr(values, "dtype", None)]
    if all(getattr(kind, "kind", "O") in "iufbmM" for kind in kinds):
        return
    cells = np.asarray(values)
    for cell in (cells.astype(str) if cells.dtype.kind == "S" else cells).flat if cells.dtype.kind in "OUST" else ():
        if isinstance(cell, str) and "_" in cell and not re.fullmatch(r" *[+-]?[1-9]\d?\d?(_\d{3})+(\.\d*)? *", cell):
            raise ValueError(f"{str(cell)!r} is not one")


def as_floats(values: ArrayLike, name: str) -> Floats:
    """The array itself if it is contiguous float64. Masked and missing values become NaN."""
    try:
        _refuse_underscores(values)
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
        if hasattr(values, "isna") and hasattr(values, "to_numpy"):
            floats = values.to_numpy(dtype=np.float64, na_value=np.nan)
            holds_times = getattr(values, "dtype", floats.dtype).kind in "mM"  # whose gaps pandas makes numbers
            values = np.where(values.isna(), np.nan, floats) if holds_times else floats
        if isinstance(values, np.ndarray) and values.dtype.kind in "mM":
            values = np.where(np.isnat(values), np.nan, values.astype(np.float64))
        if np.iscomplexobj(values):
            raise TypeError("they are complex")
        return np.require(values, np.float64, ["C", "A", "E"])
    except (TypeError, ValueError) as cause:
        raise InputError(f"{name} must hold real numbers: {cause}") from cause


def as_matrix(values: ArrayLike, name: str) -> Floats:
    array = as_floats(values, name)
    if array.ndim not in (1, 2):
        raise InputError(f"{name} must have one or two dimensions, not {array.ndim}")
    return array[:, None] if array.ndim == 1 else array


_MATRIX_TYPES = [np.dtype(name) for name in ("float64", "float32", "float16", "uint8", "int8")]


def is_readable_in_place(values: object) -> TypeGuard[NDArray[Any]]:
    """A plain or mapped array of a type that the library reads, with each row in one piece."""
    return (
        isinstance(values, np.ndarray)
        and type(values) in (np.ndarray, np.memmap)
        and values.dtype in _MATRIX_TYPES
        and values.ndim == 2
        and values.size > 0
        and values.flags.aligned
        and values.strides[1] == values.itemsize
        and values.strides[0] >= values.shape[1] * values.itemsize
    )


def matrix_of(array: NDArray[Any]) -> Matrix:
    """Of an array that is readable in place, or that `as_matrix` gave."""
    stride = max(array.strides[0] // array.itemsize, array.shape[1])
    return Matrix(array.ctypes.data, stride, _MATRIX_TYPES.index(array.dtype))


def address(array: NDArray[Any]) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def copy_array(pointer: Any, *shape: int) -> NDArray[Any]:
    return np.ctypeslib.as_array(pointer, shape).copy() if all(shape) else np.empty(shape)


def copy_texts(pointer: Any, count: int) -> list[str]:
    return [text.decode(errors="replace") for text in pointer[:count]]
