"""The keyword options, for type checkers and editors. None leaves an option at its default."""

import os
from typing import Literal, TypedDict

Backend = Literal["auto", "cpu", "cuda"]
Method = Literal[
    "auto",
    "single",
    "robust",
    "kmeans",
    "spectral",
    "overlap",
    "student",
    "tied",
    "diagonal",
    "genie",
    "density",
    "ncut",
]
Rule = Literal["auto", "cv-ml", "cv-ls", "sj", "silverman"]
Kernel = Literal["gaussian", "epanechnikov", "biweight", "triangular", "uniform"]
Metric = Literal["euclidean", "cosine"]
Ends = tuple[float | None, float | None] | str


class RunOptions(TypedDict, total=False):
    """How any call is run. No result depends on them."""

    backend: Backend | None
    threads: int | None


class TreeOptions(RunOptions, total=False):
    """Those of `linkage`."""

    checkpoint: str | os.PathLike[str] | None


class RuleOptions(RunOptions, total=False):
    """Those of `bandwidth`."""

    kernel: Kernel | None
    bounds: Ends | None
    log: bool | None
    adjust: float | None
    seed: int | None


class DensityOptions(RuleOptions, total=False):
    """Those of `kde`."""

    bandwidth: Rule | float | None
    tolerance: float | None


class FitOptions(TreeOptions, DensityOptions, total=False):
    """Those of `fit`, which describes them all."""

    method: Method | None
    standardize: bool | None
    metric: Metric | None
    attach: bool | None
    memberships: bool | None
    tree: bool | None
    keep_rows: bool | None
    restarts: int | None
    neighbours: int | None
    width: float | None
    estimator: Literal["auto", "two-step", "corrected"] | None
    refine: bool | None
    grid: int | None
    range: Ends | None
    bands: float | None
    resamples: int | None
