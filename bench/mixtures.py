"""Overlapping groups that strain the corrected estimator, each in one way."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from harness import Floats
from kinds import Labels
from numpy.random import Generator

Noise = Callable[[Generator, int], Floats]
Response = Callable[[Generator, Floats, Labels], Floats]


def normal(d: int) -> Noise:
    return lambda rng, n: rng.normal(size=(n, d))


def linear(correlation: float) -> Response:
    """From a row's deviation within its group, and its group from 0."""
    return lambda rng, e, group: (
        2 * group + correlation * e[:, 0] + np.sqrt(1 - correlation**2) * rng.normal(size=len(e))
    )


def curved(rng: Generator, e: Floats, group: Labels) -> Floats:
    return 2 * group + 0.5 * (e[:, 0] ** 2 - 1) + 0.7 * rng.normal(size=len(e))


def wavy(rng: Generator, e: Floats, group: Labels) -> Floats:
    return 2 * group + np.sin(2 * e[:, 0]) + 0.7 * rng.normal(size=len(e))


def skewed(rng: Generator, e: Floats, group: Labels) -> Floats:
    return np.exp(0.4 * linear(0.5)(rng, e, group))


def skewed_error(rng: Generator, e: Floats, group: Labels) -> Floats:
    return 2 * group + 0.6 * e[:, 0] + rng.gamma(2, 0.5, len(e))


def two_modes(rng: Generator, e: Floats, group: Labels) -> Floats:
    return group + 0.3 * e[:, 0] + 0.6 * rng.normal(size=len(e)) + 3 * (rng.random(len(e)) < 0.4)


def bent(rng: Generator, n: int) -> Floats:
    e = rng.normal(size=(n, 2))
    e[:, 0] = 0.7 * e[:, 0] + 0.5 * (e[:, 1] ** 2 - 1)
    return e


@dataclass
class Mixture:
    apart: float
    noise: Noise = field(default_factory=lambda: normal(2))
    response: Response = field(default_factory=lambda: linear(0.5))
    weights: tuple[float, ...] = (0.75, 0.25)
    spreads: tuple[float, ...] = (1, 1, 1, 1)
    step: float = 0  # to which the covariates are rounded

    def draw(self, rng: Generator, n: int) -> tuple[Floats, Floats, Labels]:
        """The covariates, the response, and the group from 0. The centres lie on a zigzag of equal sides."""
        group, e = rng.choice(len(self.weights), n, p=self.weights), self.noise(rng, n)
        x = e * np.array(self.spreads)[group, None]
        if len(self.weights) > 2:
            x[:, :2] += self.apart * np.c_[group / 2, group % 2 * np.sqrt(0.75)]
        else:
            x[:, 0] += self.apart * group
        return np.round(x / self.step) * self.step if self.step else x, self.response(rng, e, group), group


STRAINS = {
    "three groups": Mixture(3, weights=(0.5, 0.3, 0.2)),
    "four groups": Mixture(3.5, weights=(0.4, 0.3, 0.2, 0.1)),
    "unequal spreads": Mixture(4, spreads=(1, 2)),
    "Laplace covariate": Mixture(2.5, lambda rng, n: rng.laplace(size=(n, 1)) / np.sqrt(2)),
    "t₄ covariates": Mixture(3.5, lambda rng, n: rng.normal(size=(n, 2)) / np.sqrt(rng.chisquare(4, (n, 1)) / 4)),
    "Gumbel covariates": Mixture(3, lambda rng, n: (rng.gumbel(size=(n, 2)) - 0.577) / 1.28),
    "lognormal covariates": Mixture(3, lambda rng, n: (rng.lognormal(0, 0.5, (n, 2)) - 1.13) / 0.6),
    "uniform covariates": Mixture(3, lambda rng, n: rng.uniform(-1.73, 1.73, (n, 2))),
    "bent groups": Mixture(3, bent),
    "rounded covariates": Mixture(3, step=1),
    "10 covariates": Mixture(3, normal(10)),
    "100 covariates": Mixture(3.5, normal(100)),
    "curved dependence": Mixture(3, response=curved),
    "wavy dependence": Mixture(3, response=wavy),
    "skewed response": Mixture(3, response=skewed),
    "skewed error": Mixture(3, response=skewed_error),
    "response with two modes": Mixture(3, response=two_modes),
}
