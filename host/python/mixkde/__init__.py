"""Finds hidden groups from covariates, and estimates each group's weight and densities.

Start with `fit`, whose help lists the options, or with the scikit-learn estimator `MixKDE`.
"""

from typing import TYPE_CHECKING

from mixkde._fit import fit, load
from mixkde._functions import bandwidth, kde, linkage
from mixkde._library import DeviceError, InputError, MixkdeWarning, library
from mixkde._notices import Notice
from mixkde._options import FitOptions
from mixkde._result import Comparison, Curve, Interval, Result

if TYPE_CHECKING:
    from mixkde._estimator import MixKDE

__version__: str = library.mixkde_version().decode()
__all__ = [
    "Comparison",
    "Curve",
    "DeviceError",
    "FitOptions",
    "InputError",
    "Interval",
    "MixKDE",
    "MixkdeWarning",
    "Notice",
    "Result",
    "bandwidth",
    "fit",
    "kde",
    "linkage",
    "load",
]


def __getattr__(name: str) -> type["MixKDE"]:
    """Importing scikit-learn takes a second, so that waits until the estimator is asked for."""
    if name != "MixKDE":
        raise AttributeError(f"module 'mixkde' has no attribute {name!r}")
    from mixkde._estimator import MixKDE

    return MixKDE


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
