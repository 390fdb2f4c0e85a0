"""One adapter for each model in the accuracy benchmark: fit, then return a predictor and a size."""

import numpy as np

# Whatever is not listed is the library's default.
SETTINGS = {
    "lightgbm": {
        "objective": "regression",
        "learning_rate": 0.03,
        "num_leaves": 63,
        "feature_fraction": 0.4,
        "bagging_fraction": 0.8,
        "bagging_freq": 1,
        "min_data_in_leaf": 20,
        "early_stopping_round": 100,
        "num_threads": 2,
        "verbose": -1,
    },
    "ebm": {"interactions": 500, "outer_bags": 8, "n_jobs": 2, "random_state": 0},
}
LIBRARIES = {"lightgbm": "lightgbm", "ebm": "interpret.glassbox"}


def lightgbm(X, y, X_val, y_val):
    """The reference: stopped early on the validation rows."""
    import lightgbm

    training = lightgbm.Dataset(X, y)
    validation = training.create_valid(X_val, y_val)
    booster = lightgbm.train(SETTINGS["lightgbm"], training, 20_000, valid_sets=[validation])
    return booster, {"trees": booster.best_iteration}


def ebm(X, y, X_val, y_val):
    """Each bag holds out rows of its own to stop on, so EBM learns from the validation rows too."""
    from interpret.glassbox import ExplainableBoostingRegressor

    model = ExplainableBoostingRegressor(**SETTINGS["ebm"])
    model.fit(np.vstack([X, X_val]), np.r_[y, y_val])
    return model, {"effects": len(model.term_features_)}


def elaan(structure):
    def fit(X, y, X_val, y_val):
        from elaan import ElaanRegressor

        model = ElaanRegressor(structure).fit(X, y, X_val=X_val, y_val=y_val)
        return model, {"curves": len(model.main_effects_), "surfaces": len(model.interactions_)}

    return fit


MODELS = {
    "interactions": elaan("interactions"),
    "hierarchy": elaan("hierarchy"),
    "main": elaan("main"),
    "lightgbm": lightgbm,
    "ebm": ebm,
}
