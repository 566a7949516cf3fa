"""Groups for new rows."""

import re
from collections.abc import Mapping
from ctypes import byref
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mixkde._columns import Columns, columns_of, frame_column, frame_names, is_frame
from mixkde._data import Table
from mixkde._library import InputError, call, copy_array, copy_texts, library, run
from mixkde._notices import copy_notices, warn_of
from mixkde._owners import OwnedModel, OwnedResult


def _wanted_columns(frame: Any, names: list[str]) -> Columns:
    """A frame without its other columns, which need not hold numbers."""
    offered, wanted = frame_names(frame), set(names)
    in_other_case = {name.lower() for name in wanted - {name.strip() for name in offered}}
    of_vectors_or_records = {name[: mark.start()] for name in in_other_case for mark in re.finditer("[_.]", name)}

    def is_wanted(name: str) -> bool:
        return name.strip() in wanted or name.strip().lower() in in_other_case

    found = Columns(
        column
        for k, name in enumerate(offered)
        if is_wanted(name) or name.lower() in of_vectors_or_records
        for column in frame_column(frame, k, name)
        if is_wanted(column.name)
    )
    return found or columns_of(frame, "x")


def _table(info: Any, x: Any, missing: str) -> Table:
    """Its categories are those of the model."""
    names = copy_texts(info.x_names, info.x_columns)
    marked = [k for k in range(info.x_columns) if info.x_categories and info.x_categories[k]]
    if not info.x_by_position and is_frame(x):
        x, categorical = _wanted_columns(x, names), {names[k].lower() for k in marked}
        marked = [k for k, column in enumerate(x) if column.name.strip().lower() in categorical]
    elif not info.x_by_position and len(names) > 1 and hasattr(x, "iloc") and not np.ndim(x.iloc[0]):
        raise InputError("a Series is one column; for one row of a frame, pass frame.iloc[[i]]")
    return Table(x, categorical=marked, by_type=False, missing=missing)


def predict(
    model: OwnedModel, x: object, memberships: bool, options: Mapping[str, object], missing: str = ""
) -> NDArray[Any]:
    table, result = _table(model.info, x, missing), OwnedResult()
    run(
        {**options, "memberships": memberships},
        lambda settings: call(library.mixkde_predict, model.handle, byref(table.data), settings, byref(result.handle)),
    )
    found = result.handle.contents
    warn_of(copy_notices(found.merged, found.merged_count), stacklevel=3)
    return (
        copy_array(found.memberships, found.rows, found.groups) if memberships else copy_array(found.labels, found.rows)
    )
