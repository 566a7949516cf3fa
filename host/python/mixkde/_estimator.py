"""The fit as a scikit-learn estimator."""

import copy
import inspect
from collections.abc import Collection
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mixkde._columns import Column, Columns, columns_of, frame_names, holds_words, index_of, is_frame
from mixkde._fit import fit
from mixkde._library import Floats, InputError
from mixkde._options import Backend, FitOptions, Kernel, Method, Metric, Rule
from mixkde._result import Result


class _Alone:
    """What MixKDE needs of scikit-learn, where that is not installed."""

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def set_params(self, **params: Any) -> "_Alone":
        if unknown := sorted(params.keys() - self.get_params().keys()):
            raise InputError(f"MixKDE has no parameters {unknown}")
        vars(self).update(params)
        return self


try:
    from sklearn.base import BaseEstimator, ClusterMixin
    from sklearn.exceptions import NotFittedError
    from sklearn.utils import check_array
except ImportError:
    BaseEstimator, ClusterMixin, NotFittedError, check_array = _Alone, type("NoMixin", (), {}), InputError, None


def _is_classes(column: Column) -> bool:
    return column.is_factor or column.may_be_codes or holds_words(column)


def _holds_classes(table: Any) -> bool:
    return any(map(_is_classes, columns_of(table, "y")))


def _responses(y: Any) -> Any:
    """Without the classes, which a pipeline hands to every step."""
    if y is None or not _holds_classes(y):
        return y
    kept = Columns(each for each in columns_of(y, "y") if not _is_classes(each))
    kept.row_index = index_of(y)
    return kept or None


def _with_length(values: Any) -> Any:
    """scikit-learn also takes an object that can only turn itself into an array."""
    return np.asarray(values) if hasattr(values, "__array__") and not hasattr(values, "__len__") else values


def _checked(x: Any, least_rows: int) -> Any:
    """An array meets scikit-learn's rules, and gets its messages. A table keeps its names and categories."""
    if is_frame(x):
        return x
    if np.ma.isMaskedArray(x):
        return x
    if check_array is None or (isinstance(x, np.ndarray) and x.dtype.kind in "OU" and _holds_classes(x)):
        return np.asarray(x)
    gaps = (
        "ensure_all_finite" if "ensure_all_finite" in inspect.signature(check_array).parameters else "force_all_finite"
    )
    kinds = [np.float64, np.float32, np.float16, np.uint8, np.int8]
    return check_array(x, dtype=kinds, ensure_min_samples=least_rows, **{gaps: "allow-nan"})


class MixKDE(ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """Finds `groups` among the rows of X and, given a numeric `y`, each group's density of it.

    The parameters are those of `mixkde.fit`, whose others go in the dictionary `options`; `random_state` is its seed.
    Labels count from 0, with -1 for a row that is unassigned or has a gap.

    After `fit` it has `labels_`, `weights_`, `n_groups_` and `n_features_in_`. `result_` is the whole `mixkde.Result`,
    in which groups count from 1.

    A pickle holds the saved model in place of the whole result, and so none of the rows, unless `keep_rows` is set or a
    method was named that predicts by the nearest row. Its `result_` is then what `mixkde.load` gives.
    """

    keep_rows = False  # which a pickle of an earlier version lacks

    def __init__(
        self,
        groups: int | str = 2,
        *,
        method: Method = "auto",
        standardize: bool = False,
        metric: Metric = "euclidean",
        categorical: Collection[int | str] | None = (),
        attach: bool = False,
        keep_rows: bool = False,
        bandwidth: Rule | float = "auto",
        kernel: Kernel = "gaussian",
        backend: Backend = "auto",
        threads: int | None = None,
        random_state: int | np.random.RandomState | None = None,
        options: FitOptions | None = None,
    ) -> None:
        self.groups = groups
        self.method = method
        self.standardize = standardize
        self.metric = metric
        self.categorical = categorical
        self.attach = attach
        self.keep_rows = keep_rows
        self.bandwidth = bandwidth
        self.kernel = kernel
        self.backend = backend
        self.threads = threads
        self.random_state = random_state
        self.options = options

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def __getstate__(self) -> dict[str, Any]:
        state = dict(getattr(super(), "__getstate__", lambda: vars(self))())
        if "result_" in state and not (self.options or {}).get("keep_rows", self.keep_rows):
            result = self.result_
            state["result_"] = Result(result._model, result.responses, result._by_response)
        return state

    def __copy__(self) -> "MixKDE":
        """A copy stays in this process, so unlike a pickle it is whole."""
        twin = type(self).__new__(type(self))
        twin.__dict__.update(vars(self))
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "MixKDE":
        twin = memo[id(self)] = self.__copy__()
        twin.__dict__.update(copy.deepcopy(vars(self), memo))
        return twin

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
        *,
        weights: ArrayLike | None = None,
        event: ArrayLike | None = None,
    ) -> "MixKDE":
        """`sample_weight`, or `weights`, are sampling weights. `event` marks the values of `y` that were observed."""
        if sample_weight is not None and weights is not None:
            raise InputError("sample_weight and weights are the same thing; give only one")
        y, weights = _with_length(y), _with_length(weights if sample_weight is None else sample_weight)
        x, state = _checked(X, 2), self.random_state
        names = ("method", "standardize", "metric", "attach", "keep_rows", "bandwidth", "kernel", "backend", "threads")
        seed = state.randint(2**31) if isinstance(state, np.random.RandomState) else state
        options = cast(
            FitOptions, {**{name: getattr(self, name) for name in names}, "seed": seed, **(self.options or {})}
        )
        self.result_ = fit(
            x, _responses(y), self.groups, categorical=self.categorical, weights=weights, event=event, **options
        )
        self.labels_: NDArray[np.int32] = np.maximum(self.result_.labels - 1, -1)
        self.weights_: Floats = self.result_.weights
        self.n_groups_: int = self.result_.groups
        self.n_features_in_: int = x.shape[1]
        if is_frame(x) and all(isinstance(name, str) for name in getattr(x, "column_names", x.columns)):
            self.feature_names_in_ = np.array(frame_names(x), object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_
        return self

    def fit_predict(self, X: ArrayLike, y: ArrayLike | None = None, **data: ArrayLike | None) -> NDArray[np.int32]:
        """Fits, and returns `labels_`."""
        return self.fit(X, y, **data).labels_

    def _new_rows(self, x: Any) -> tuple[Result, Any]:
        if not hasattr(self, "result_"):
            raise NotFittedError("this MixKDE is not fitted yet; call fit first")
        x = _checked(x, 1)
        if not is_frame(x) and x.shape[-1] != self.n_features_in_:
            raise InputError(
                f"X has {x.shape[-1]} features, but MixKDE is expecting {self.n_features_in_} features as input"
            )
        return self.result_, x

    def predict(self, X: ArrayLike) -> NDArray[np.int32]:
        """The group of each row, numbered as `labels_` is."""
        result, x = self._new_rows(X)
        return np.maximum(result.predict(x, backend=self.backend, threads=self.threads) - 1, -1)

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Each row's probability of each group. A method without probabilities gives 0 and 1."""
        result, x = self._new_rows(X)
        return result.predict_proba(x, backend=self.backend, threads=self.threads)
