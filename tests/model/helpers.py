import numpy as np

from elaan.model.fitting import fit_paths, solve
from elaan.model.settings import Settings


def truth(X):
    return 2 * np.sin(3 * X[:, 0]) + 2 * X[:, 1] ** 2 + X[:, 2] + 2 * X[:, 1] * X[:, 2]


def draw(n, p=6, noise=0.3, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.uniform(-1, 1, (n, p))
    return X, truth(X) + rng.normal(0, noise, n)


def path_of(X, y, X_val, y_val, structure="interactions", weights=None, **settings):
    if not settings:
        paths = fit_paths(X, y, X_val, y_val, structures=[structure], sample_weight=weights)
        return paths[structure]
    return solve(X, y, X_val, y_val, [structure], Settings(**settings), weights)[structure].path


def rmse(a, b):
    return float(np.sqrt(np.mean((a - b) ** 2)))
