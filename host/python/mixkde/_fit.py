"""The main job."""

import os
from collections.abc import Collection, Mapping
from ctypes import byref
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from mixkde._columns import is_frame
from mixkde._data import FittedRows, Table, missing_text
from mixkde._library import call, copy_texts, library, run
from mixkde._notices import warn_of
from mixkde._options import FitOptions
from mixkde._owners import OwnedModel, OwnedResult
from mixkde._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

Codes = float | str | Collection[float | str]


def fit(
    x: ArrayLike | None,
    y: ArrayLike | None = None,
    groups: int | str | None = None,
    *,
    labels: ArrayLike | None = None,
    truth: ArrayLike | None = None,
    categorical: Collection[int | str] | int | str | None = (),
    weights: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    event: ArrayLike | None = None,
    event_value: Codes | None = None,
    missing: Codes | Mapping[str, Codes] | None = None,
    **options: "Unpack[FitOptions]",
) -> Result:
    """Clusters the rows of `x` into `groups`, then estimates each group's density of each column of `y`.

    The data are arrays, or tables of pandas, polars or Arrow. A row with a gap in `x` is dropped and gets the label -1;
    an unassigned row gets 0.

    The data
    --------
    x            the covariates; None will do with `labels`, or with one group
    y            the responses; without them it only clusters
    groups       how many, or "auto"
    labels       known groups, in place of clustering
    truth        true groups, to score those found against
    categorical  columns of `x`, by name, position from 0 or mask, whose numbers are codes. Words need no mark
    weights      sampling weights
    counts       how many rows each stands for
    event        1 where `y` was observed, and 0 where it is only a lower bound
    event_value  for another coding: the value or values of `event` that are events, such as 2 or "dead"
    missing      codes for a missing value in `x` and `y`, such as [-9, -8], or by column, as {"income": [77, 99]}.
                 An unmistakable code, such as -999 among positive values, is missing anyway, unless this is "none"

    Clustering
    ----------
    method       "auto" (the default), "single", "robust", "genie", "density", "ncut", "spectral", "kmeans", "student",
                 "tied", "diagonal" or "overlap"
    standardize  scale each covariate to standard deviation 1
    metric       "euclidean" (the default), or "cosine", which scales each row to length 1
    attach       give every unassigned row a group
    memberships  keep each row's probability of each group
    tree         keep SciPy's linkage matrix of the exact tree
    keep_rows    let a model that method="auto" chose hold the fitted rows of `x`
    restarts     of k-means
    neighbours   spectral: each row's width is the distance to this neighbour
    width        spectral: one width for all rows
    estimator    "two-step" is the paper's, and "corrected" allows for overlap. "auto" corrects under method="auto"
    refine       let the responses correct the groups

    Densities
    ---------
    bandwidth    "auto" (the default), "cv-ml", "cv-ls", "sj", "silverman", or the kernel's standard deviation
    adjust       multiplies the bandwidth
    kernel       "gaussian" (the default), "epanechnikov", "biweight", "triangular" or "uniform"
    bounds       the response's support, such as (0, 100); (None, None) for none. Under the default bandwidth, one with
                 no negative value is otherwise bounded at 0, and one within [0, 1] at both ends
    log          smooth the logarithm of a positive response
    grid         how many points each curve has
    range        the ends of that grid, such as (-3, 3)
    tolerance    the error allowed against the direct sum, over the density's peak
    bands        the level of pointwise bootstrap bands, such as 0.95
    resamples    for those bands

    Running
    -------
    seed         of every random choice
    backend      "auto" (the default), "cpu" or "cuda"
    threads      all that there are, by default
    checkpoint   a file from which a long tree carries on after a stop
    """
    categorical = () if categorical is None else categorical
    marked = [categorical] if isinstance(categorical, int | np.integer | str) else list(categorical)
    codes, owner = missing_text(missing), OwnedResult()
    table = Table(x, y, labels, truth, marked, weights, event, counts=counts, event_value=event_value, missing=codes)

    def work(settings: Any) -> None:
        call(library.mixkde_fit, byref(table.data), settings, byref(owner.handle))
        call(library.mixkde_result_keep, owner.handle, byref(table.data))

    run({"groups": groups, **options}, work)
    rows = FittedRows(table.arrays["x"], table.categories) if owner.handle.contents.model_needs_rows else None
    result = Result(owner, table.responses, y is not None and (is_frame(y) or np.ndim(y) == 2), rows, codes)
    warn_of(result._merged, stacklevel=2)
    return result


def load(path: str | os.PathLike[str]) -> Result:
    """A saved model, as a result without labels. Its arrays have a first axis by response if it has several."""
    model = OwnedModel(lambda settings, made: call(library.mixkde_model_load, os.fsencode(path), settings, made))
    return Result(model, copy_texts(model.info.y_names, model.info.result.contents.responses), False)
