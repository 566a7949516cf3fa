"""What a fit found."""

import functools
import os
from collections.abc import Callable
from ctypes import byref, c_int32, c_int64, c_uint64
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mixkde._data import FittedRows
from mixkde._library import (
    Floats,
    InputError,
    address,
    as_floats,
    call,
    copy_array,
    copy_texts,
    library,
    run,
)
from mixkde._notebook import as_html
from mixkde._notices import Notice, copy_notices, warn_of
from mixkde._options import RunOptions
from mixkde._owners import OwnedModel, OwnedResult
from mixkde._predict import predict
from mixkde._tables import TableName, tidy_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame
    from typing_extensions import Unpack


class Curve(NamedTuple):
    """A density on its grid. The bands are None unless they were asked for."""

    t: Floats
    density: Floats
    lower: Floats | None
    upper: Floats | None


class Interval(NamedTuple):
    """An estimate and its 95% interval."""

    estimate: float
    low: float
    high: float


class Comparison(NamedTuple):
    """How group `second` differs from group `first`. Censored times are compared up to `horizon`."""

    response: str
    first: int
    second: int
    difference: Interval
    distance: Interval
    superiority: Interval
    horizon: float


class Result:
    """What `fit` found. It owns what it reads, and can be copied and pickled.

    Groups count from 1, so group g is at index g - 1 of the arrays by group. Methods take a group by its number or
    by its text in `group_names`, and a response by its index from 0 or its name.

    `bandwidths`, `means`, `mean_se`, `sds`, `quantiles`, `zero_shares` and `beyond` are by group, after a first axis by
    response if `y` had two dimensions.

    `notices` has a record for each warning and note. `warnings` has the texts of the warnings, and `digest` those that
    were issued, where the same one about several columns or groups is merged.
    """

    def __init__(
        self,
        owner: OwnedResult | OwnedModel,
        responses: list[str],
        by_response: bool,
        rows: FittedRows | None = None,
        missing: str = "",
    ) -> None:
        self._owner, self._by_response, self._rows, self._missing = owner, by_response, rows, missing
        self._handle = handle = owner.handle if isinstance(owner, OwnedResult) else owner.info.result
        fitted = handle.contents
        self.groups: int = fitted.groups
        self.n: int = fitted.n
        self.rows_dropped: int = fitted.rows_dropped
        self.unassigned: int = fitted.unassigned
        self.method: str = fitted.method.decode()
        self.backend: str = fitted.backend.decode()
        self.reason: str | None = fitted.reason and fitted.reason.decode()
        self.estimator: str = fitted.estimator.decode()
        self.estimator_reason: str | None = fitted.estimator_reason and fitted.estimator_reason.decode()
        self.includes_clustering_error: bool = bool(fitted.includes_clustering_error)
        self.tree_weight: float = fitted.tree_weight
        self.radius: float = fitted.radius
        self.gap: float = fitted.gap
        self.misclassification: float = fitted.misclassification
        self.notices: list[Notice] = copy_notices(fitted.notices, fitted.notice_count)
        self._merged = copy_notices(fitted.merged, fitted.merged_count)
        self.warnings: list[str] = copy_texts(fitted.warnings, fitted.warning_count)
        self.digest: list[str] = copy_texts(fitted.digest, fitted.digest_count) or list(self.warnings)
        self.evidence: dict[int, float] = {each.groups: each.score for each in fitted.evidence[: fitted.evidence_count]}
        self.responses: list[str] = responses
        self.labels: NDArray[np.int32] = (
            copy_array(fitted.labels, fitted.rows) if fitted.labels else np.empty(0, np.int32)
        )
        self.memberships: Floats | None = (
            copy_array(fitted.memberships, fitted.rows, self.groups) if fitted.memberships else None
        )
        self.linkage: Floats | None = copy_array(fitted.linkage, self.n - 1, 4) if fitted.linkage else None
        numbers = range(1, self.groups + 1)
        groups = [library.mixkde_result_group(handle, number).contents for number in numbers]
        self.sizes: NDArray[np.int64] = np.array([group.size for group in groups])
        self.weights: Floats = np.array([group.weight for group in groups])
        self.weight_se: Floats = np.array([group.weight_se for group in groups])
        self.stability: Floats = np.array([group.stability for group in groups])
        self.certainty: Floats = np.array([group.certainty for group in groups])
        self.doubtful: Floats = np.array([group.doubtful for group in groups])
        self.traits: list[str | None] = [group.traits and group.traits.decode(errors="replace") for group in groups]
        self.group_names: list[str] = [
            group.label.decode(errors="replace") if group.label else f"group {number}"
            for number, group in zip(numbers, groups, strict=True)
        ]

        def gather(field: str) -> Floats:
            values = np.array(
                [[np.array(getattr(self._density(r, g), field)) for g in numbers] for r in range(fitted.responses)]
            )
            return values[0] if len(values) == 1 and not by_response else values

        self.bandwidths: Floats = gather("bandwidth")
        self.means: Floats = gather("mean")
        self.sds: Floats = gather("sd")
        self.quantiles: Floats = gather("quantiles")
        self.mean_se: Floats = gather("mean_se")
        self.zero_shares: Floats = gather("zero_share")
        self.beyond: Floats = gather("beyond")
        self.comparisons: list[Comparison] = [self._comparison(index) for index in range(fitted.comparison_count)]

    def _comparison(self, index: int) -> Comparison:
        pair = library.mixkde_result_comparison(self._handle, c_int32(index)).contents
        difference, distance, superiority = (
            Interval(*each) for each in (pair.difference, pair.distance, pair.superiority)
        )
        return Comparison(
            self.responses[pair.response], pair.first, pair.second, difference, distance, superiority, pair.horizon
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_handle", "_model")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Starting anew gives an earlier version's pickle the attributes that have been added since.
        Result.__init__(self, state["_owner"], state["responses"], state["_by_response"], state["_rows"])
        vars(self).update(state)

    def _repr_html_(self) -> str:
        return as_html(self)

    def to_dict(self, table: TableName = "groups") -> dict[str, NDArray[Any]]:
        """A tidy table as its columns, which `polars.DataFrame` and `pyarrow.table` take.

        groups       a row for each group: its size, weight, certainty and traits
        densities    for each response and group: the mean, quantiles and bandwidth
        curves       for each response, group and place `t`: the density, and any bands
        comparisons  for each response, pair of groups and measure: its estimate and 95% interval
        profile      for each covariate and group: its mean and sd, or each category's share
        truth        for each group and true group: how many rows they share
        rows         for each row: its group, and any memberships
        """
        return tidy_table(self, table)

    def to_frame(self, table: TableName = "groups") -> "DataFrame":
        """The table of `to_dict`, in pandas."""
        from pandas import DataFrame

        return DataFrame(self.to_dict(table))

    def __repr__(self) -> str:
        return f"<mixkde.Result: {self.n} rows by {self.method}, sizes {self.sizes.tolist()}>"

    def _index(self, response: int | str) -> int:
        if isinstance(response, str) and response not in self.responses:
            raise InputError(f"there is no response {response!r}; there are {self.responses}")
        return self.responses.index(response) if isinstance(response, str) else int(response)

    def _number(self, group: int | str) -> int:
        if isinstance(group, str) and group not in self.group_names:
            raise InputError(f"there is no group {group!r}; there are {self.group_names}")
        return self.group_names.index(group) + 1 if isinstance(group, str) else group

    def _check_number(self, group: int | str) -> None:
        """Groups are numbered by size, so the label 1 may belong to group 2."""
        if isinstance(group, str) or not 1 <= group <= self.groups:
            return
        name, spellings = self.group_names[group - 1], {str(group), f"{group}.0"}
        if name not in spellings and not spellings.isdisjoint(self.group_names):
            text = f"group {group} is the one named {name!r}; for a name, use quotes"
            warn_of([Notice("number-or-name", text, group=group)], stacklevel=3)

    def _density(self, response: int | str, group: int | str) -> Any:
        found = library.mixkde_result_density(
            self._handle, c_int32(self._index(response)), c_int32(self._number(group))
        )
        if not found:
            raise InputError(
                f"there is no density for group {group} and response {response!r}; "
                f"groups run from 1 to {self.groups}, and the responses are {self.responses}"
            )
        return found.contents

    def _which(self, group: int | str, response: int | str) -> tuple[Any, ...]:
        self._density(response, group)
        return self._handle, None, c_int32(self._index(response)), c_int32(self._number(group))

    def _at_places(self, function: Callable[..., int], places: Floats, group: int | str, response: int | str) -> Floats:
        values = np.empty(places.shape)
        call(function, *self._which(group, response), address(places), c_int64(places.size), address(values))
        return values

    def density(self, t: ArrayLike, group: int | str = 1, response: int | str = 0) -> Floats:
        """A group's density at the places `t`, in their shape.

        A loaded model has no `y`, and interpolates linearly on its grid.
        """
        self._check_number(group)
        return self._at_places(library.mixkde_result_evaluate, as_floats(t, "t"), group, response)

    def cdf(self, t: ArrayLike, group: int | str = 1, response: int | str = 0) -> Floats:
        """The distribution function of that density, with any pile of zeros."""
        self._check_number(group)
        return self._at_places(library.mixkde_result_cdf, as_floats(t, "t"), group, response)

    def quantile(self, p: ArrayLike, group: int | str = 1, response: int | str = 0) -> Floats:
        """The inverse of `cdf`. It is NaN past the mass that censored times leave known."""
        self._check_number(group)
        return self._at_places(library.mixkde_result_quantile, as_floats(p, "p"), group, response)

    def sample(self, count: int, group: int | str = 1, response: int | str = 0, *, seed: int = 1) -> Floats:
        """Draws from a group's density. A draw from the mass beyond the last censored time is NaN."""
        if count < 0 or not 0 <= seed < 2**64:
            raise InputError(f"count and seed must be whole numbers from 0, not {count} and {seed}")
        self._check_number(group)
        draws = np.empty(count)
        call(
            library.mixkde_result_sample, *self._which(group, response), c_uint64(seed), c_int64(count), address(draws)
        )
        return draws

    def survival(self, group: int | str = 1, response: int | str = 0) -> tuple[Floats, Floats]:
        """The times at which a group's Kaplan-Meier curve steps, and its level from each on. Empty without `event`."""
        self._check_number(group)
        found = self._density(response, group)
        return copy_array(found.step_t, found.steps), copy_array(found.survival, found.steps)

    def curve(self, group: int | str = 1, response: int | str = 0) -> Curve:
        """A group's density on its grid."""
        self._check_number(group)
        return self._curve(group, response)

    def _curve(self, group: int | str, response: int | str = 0) -> Curve:
        found = self._density(response, group)
        lower, upper = (copy_array(end, found.grid) if end else None for end in (found.lower, found.upper))
        return Curve(copy_array(found.t, found.grid), copy_array(found.density, found.grid), lower, upper)

    def plot(self, response: int | str = 0, ax: "Axes | None" = None) -> "Axes":
        """Draws a response's density in each group, with Matplotlib."""
        curves = [self._curve(group, response) for group in range(1, self.groups + 1)]
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots()[1]
        lines = [ax.plot(curve.t, curve.density)[0] for curve in curves]
        for curve, line in zip(curves, lines, strict=True):
            if curve.lower is not None and curve.upper is not None:
                ax.fill_between(curve.t, curve.lower, curve.upper, color=line.get_color(), alpha=0.2, linewidth=0)
        ax.set_xlabel(self.responses[self._index(response)], parse_math=False)
        ax.set_ylabel("density")
        for text in ax.legend(lines, self.group_names).get_texts():
            text.set_parse_math(False)
        return ax

    @functools.cached_property
    def _model(self) -> OwnedModel:
        if isinstance(self._owner, OwnedModel):
            return self._owner
        data = byref(self._rows.data()) if self._rows else None
        return OwnedModel(lambda settings, made: call(library.mixkde_model_create, self._handle, data, settings, made))

    def predict(self, x: ArrayLike, **options: "Unpack[RunOptions]") -> NDArray[np.int32]:
        """The group of each new row, numbered as `labels` is.

        If both this and the fitted `x` are data frames, columns are found by name; otherwise they are taken in order.
        """
        return predict(self._model, x, False, options, self._missing)

    def predict_proba(self, x: ArrayLike, **options: "Unpack[RunOptions]") -> Floats:
        """Each new row's probability of each group. A method without probabilities gives 0 and 1."""
        return predict(self._model, x, True, options, self._missing)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Saves the model and its densities, for `mixkde.load` or the command's `predict`.

        The file contains the fitted rows of `x` only with `keep_rows`, or after a named method that predicts by them.
        """
        model = self._model
        run({}, lambda settings: call(library.mixkde_model_save, model.handle, os.fsencode(path), settings))

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Writes the command's files, and its report, into `folder`."""
        path = os.fsencode(folder)
        run({}, lambda settings: call(library.mixkde_result_write, self._handle, None, None, path, settings))
