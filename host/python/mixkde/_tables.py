"""A result as tidy tables."""

from collections.abc import Callable, Iterable, Iterator
from ctypes import c_int32
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from mixkde._library import InputError, copy_array, copy_texts, library

if TYPE_CHECKING:
    from mixkde._result import Result

TableName = Literal["groups", "densities", "curves", "comparisons", "profile", "truth", "rows"]
Tidy = dict[str, NDArray[Any]]


def _from_rows(names: str, rows: Iterable[tuple[Any, ...]]) -> Tidy:
    columns = list(zip(*rows, strict=True)) or [()] * len(names.split())
    return {name: np.array(column) for name, column in zip(names.split(), columns, strict=True)}


def _each_density(result: "Result") -> Iterator[tuple[tuple[str, int, str], Any]]:
    for index, response in enumerate(result.responses):
        for group, name in enumerate(result.group_names, 1):
            yield (response, group, name), result._density(index, group)


def _groups(result: "Result") -> Tidy:
    numbers = (result.sizes, result.weights, result.weight_se, result.stability, result.certainty, result.doubtful)
    traits = [each or "" for each in result.traits]
    return _from_rows(
        "group name size weight weight_se stability certainty doubtful traits",
        zip(range(1, result.groups + 1), result.group_names, *numbers, traits, strict=True),
    )


def _densities(result: "Result") -> Tidy:
    return _from_rows(
        "response group name size mean mean_se sd q05 q25 median q75 q95 zero_share beyond bandwidth rule",
        (
            (*key, each.size, each.mean, each.mean_se, each.sd, *each.quantiles, each.zero_share, each.beyond)
            + (each.bandwidth, (each.rule or b"").decode())
            for key, each in _each_density(result)
        ),
    )


def _curves(result: "Result") -> Tidy:
    found = [each for _, each in _each_density(result)]
    keys = _from_rows("response group name", (key for key, _ in _each_density(result)))
    table = {name: np.repeat(column, [each.grid for each in found]) for name, column in keys.items()}
    for field in ("t", "density", "lower", "upper") if any(each.lower for each in found) else ("t", "density"):
        parts = [
            copy_array(getattr(each, field), each.grid) if getattr(each, field) else np.full(each.grid, np.nan)
            for each in found
        ]
        table[field] = np.concatenate([np.empty(0), *parts])
    return table


def _comparisons(result: "Result") -> Tidy:
    return _from_rows(
        "response first second measure estimate low high horizon",
        (
            (pair.response, pair.first, pair.second, measure, *getattr(pair, measure), pair.horizon)
            for pair in result.comparisons
            for measure in ("difference", "distance", "superiority")
        ),
    )


def _profile_rows(result: "Result", profile: Any) -> Iterator[tuple[Any, ...]]:
    categories = copy_texts(profile.categories, profile.category_count)
    for group, name in enumerate(result.group_names[: profile.groups], 1):
        key = profile.name.decode(errors="replace"), profile.separation, group, name
        if profile.mean:
            yield *key, profile.mean[group], profile.sd[group], "", np.nan
        for code, category in enumerate(categories):
            yield *key, np.nan, np.nan, category, profile.shares[group * len(categories) + code]


def _profile(result: "Result") -> Tidy:
    indices = range(result._handle.contents.profile_count)
    profiles = [library.mixkde_result_profile(result._handle, c_int32(index)).contents for index in indices]
    return _from_rows(
        "covariate separation group name mean sd category share",
        (row for profile in profiles for row in _profile_rows(result, profile)),
    )


def _truth(result: "Result") -> Tidy:
    fitted = result._handle.contents
    truths = copy_texts(fitted.truth_names, fitted.truth_count)
    return _from_rows(
        "group name truth rows",
        (
            (group, name, truth, fitted.truth_table[group * len(truths) + code])
            for group, name in enumerate(["unassigned", *result.group_names])
            if group or result.unassigned
            for code, truth in enumerate(truths)
        ),
    )


def _rows(result: "Result") -> Tidy:
    table: Tidy = {"group": result.labels.copy()}
    if result.memberships is not None:
        table.update({f"p{group}": each.copy() for group, each in enumerate(result.memberships.T, 1)})
    return table


_TABLES: dict[str, Callable[["Result"], Tidy]] = {
    "groups": _groups,
    "densities": _densities,
    "curves": _curves,
    "comparisons": _comparisons,
    "profile": _profile,
    "truth": _truth,
    "rows": _rows,
}


def tidy_table(result: "Result", name: str) -> Tidy:
    if name not in _TABLES:
        raise InputError(f"there is no table {name!r}; there are {list(_TABLES)}")
    return _TABLES[name](result)
