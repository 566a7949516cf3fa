"""The tree and the density estimate, each on its own."""

from ctypes import byref, c_int32, c_int64, c_void_p
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mixkde._columns import numbers_of
from mixkde._library import (
    Floats,
    InputError,
    address,
    as_floats,
    call,
    is_readable_in_place,
    library,
    matrix_of,
    run,
)
from mixkde._notices import Notice, warn_of
from mixkde._options import DensityOptions, Rule, RuleOptions, TreeOptions
from mixkde._structs import Choice

if TYPE_CHECKING:
    from typing_extensions import Unpack


def linkage(
    x: ArrayLike, method: str = "single", metric: str = "euclidean", **options: "Unpack[TreeOptions]"
) -> Floats:
    """SciPy's ``linkage(x, "single")`` for the rows of `x`, exactly and in linear memory."""
    points = x if is_readable_in_place(x) else as_floats(x, "x")
    if (method, metric) != ("single", "euclidean"):
        raise InputError(f"only single linkage on Euclidean distances is offered, not {method!r} on {metric!r}")
    if points.ndim != 2:
        raise InputError("x must be rows by columns, not distances; for one covariate, give x[:, None]")
    matrix = np.empty((max(len(points) - 1, 0), 4))

    def work(settings: Any) -> None:
        tree = c_void_p()
        call(
            library.mixkde_tree_build_matrix,
            byref(matrix_of(points)),
            c_int64(len(points)),
            c_int32(points.shape[1]),
            settings,
            byref(tree),
        )
        try:
            call(library.mixkde_tree_linkage, tree, address(matrix))
        finally:
            library.mixkde_tree_free(tree)

    run(options, work)
    return matrix


def _one_response(y: ArrayLike) -> Floats:
    values = numbers_of(y, "y")
    if values.shape[1] != 1:
        raise InputError(f"y must be one response, not {values.shape[1]} columns")
    return values


def _pass_on_warning(choice: Choice) -> None:
    if choice.warning:
        code = "bandwidth-borrowed" if choice.rule == b"borrowed" else "bandwidth-rule-failed"
        warn_of([Notice(code, choice.warning.decode(), option="bandwidth")], stacklevel=3)


def bandwidth(y: ArrayLike, rule: Rule = "auto", **options: "Unpack[RuleOptions]") -> float:
    """The kernel's standard deviation by `rule`: auto, cv-ml, cv-ls, sj or silverman."""
    values, choice = _one_response(y), Choice()
    run(
        {"bandwidth": rule, **options},
        lambda settings: call(library.mixkde_bandwidth, address(values), c_int64(len(values)), settings, byref(choice)),
    )
    _pass_on_warning(choice)
    return float(choice.bandwidth)


def kde(y: ArrayLike, t: ArrayLike, **options: "Unpack[DensityOptions]") -> Floats:
    """The kernel density estimate of `y` at the places `t`, in their shape. `fit` describes the options."""
    values, places, choice = _one_response(y), as_floats(t, "t"), Choice()
    density = np.empty(places.shape)
    arrays = address(values), c_int64(len(values)), address(places), c_int64(places.size)
    run(options, lambda settings: call(library.mixkde_kde, *arrays, settings, address(density), byref(choice)))
    _pass_on_warning(choice)
    return density
