"""Finds hidden groups from covariates, and estimates each group's weight and densities.

Keyword options are the command's, with the same names and values: ``method="single"``, ``standardize=True``,
``bandwidth=0.5``, ``bounds=(0, None)``.
"""

from mixkde._fit import Comparison, Curve, Interval, Result, fit, load
from mixkde._functions import bandwidth, kde, linkage
from mixkde._library import DeviceError, InputError, MixkdeWarning, library

__version__: str = library.mixkde_version().decode()
__all__ = [
    "Comparison",
    "Curve",
    "DeviceError",
    "InputError",
    "Interval",
    "MixkdeWarning",
    "Result",
    "bandwidth",
    "fit",
    "kde",
    "linkage",
    "load",
]
