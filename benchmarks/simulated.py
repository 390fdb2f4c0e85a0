"""The paper's two simulations, as generators of data with a known truth."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Simulation:
    covariates: Callable[[np.random.Generator, int], np.ndarray]
    truth: Callable[[np.ndarray], np.ndarray]
    noise: Callable[[np.random.Generator, np.ndarray], np.ndarray]
    main_effects: frozenset[int]
    interactions: frozenset[tuple[int, int]]

    def draw(self, rng: np.random.Generator, n: int) -> tuple[np.ndarray, np.ndarray]:
        X = self.covariates(rng, n)
        return X, self.truth(X) + self.noise(rng, X)


def small(noise: str = "normal") -> Simulation:
    """Ten uniform covariates. The noise is `normal`, `skewed` or `uneven`."""

    def bowl(t):
        return (2 * t - 1) ** 2

    def spike(t):
        return np.sin(2 * np.pi * t) / (2 - np.sin(2 * np.pi * t))

    def wave(t):
        sin, cos = np.sin(2 * np.pi * t), np.cos(2 * np.pi * t)
        return 0.1 * sin + 0.2 * cos + 0.3 * sin**2 + 0.4 * cos**3 + 0.5 * sin**3

    def truth(X):
        a, b, c, d = X[:, :4].T
        return a + bowl(b) + spike(c) + wave(d) + c * d + bowl((a + c) / 2) + spike(a * b)

    noises = {
        "normal": lambda rng, X: rng.normal(0, 0.2546, len(X)),
        # Less its mean, which no method could tell from the truth. The paper's errors are below
        # the square of that mean, so it cannot have counted it either.
        "skewed": lambda rng, X: rng.lognormal(-1, 0.2546**0.5, len(X)) - np.exp(-1 + 0.2546 / 2),
        "uneven": lambda rng, X: rng.normal(0, 0.5092 * bowl(X[:, 4])),
    }
    return Simulation(
        lambda rng, n: rng.uniform(size=(n, 10)),
        truth,
        noises[noise],
        frozenset(range(4)),
        frozenset({(0, 1), (0, 2), (2, 3)}),
    )


def large(correlation: float) -> Simulation:
    """500 Gaussian covariates, each correlated with its neighbours; every fiftieth matters."""
    used = range(25, 500, 50)

    def covariates(rng, n):
        X = rng.standard_normal((500, n))
        for j in range(1, 500):
            X[j] = correlation * X[j - 1] + np.sqrt(1 - correlation**2) * X[j]
        return X.T

    def truth(X):
        x = X[:, used].T
        line, sine, growth, square, cosine, step = shapes = (
            lambda t: 0.5 * t,
            lambda t: 1.25 * np.sin(t),
            lambda t: 0.3 * np.exp(t),
            lambda t: 0.5 * t**2,
            lambda t: 0.9 * np.cos(t),
            lambda t: 1 / (1 + np.exp(-t)),
        )
        return (
            sum(shapes[i % 6](x[i]) for i in range(10))
            + line(x[0]) * (sine(x[1]) + growth(x[2]))
            + square(0.5 * (x[2] + x[3]))
            + square(x[3]) * (cosine(x[4]) + step(x[5]))
            + cosine(x[6] * x[7])
            + step(x[8] * x[9])
            + square(x[5] * x[9])
        )

    pairs = ((0, 1), (0, 2), (2, 3), (3, 4), (3, 5), (6, 7), (8, 9), (5, 9))
    return Simulation(
        covariates,
        truth,
        lambda rng, X: rng.normal(0, 0.25, len(X)),
        frozenset(used),
        frozenset((used[a], used[b]) for a, b in pairs),
    )


def f1(found, true) -> float:
    """The harmonic mean of precision and recall, in percent."""
    return 200 * len(set(found) & set(true)) / (len(found) + len(true))
