"""One adapter for each model in the accuracy benchmark: fit, then return a predictor and a size."""


def lightgbm(X, y, X_val, y_val):
    import lightgbm

    settings = {
        "objective": "regression",
        "learning_rate": 0.03,
        "num_leaves": 63,
        "feature_fraction": 0.4,
        "bagging_fraction": 0.8,
        "bagging_freq": 1,
        "min_data_in_leaf": 20,
        "verbose": -1,
    }
    training = lightgbm.Dataset(X, y)
    booster = lightgbm.train(
        settings,
        training,
        num_boost_round=20_000,
        valid_sets=[training.create_valid(X_val, y_val)],
        callbacks=[lightgbm.early_stopping(100, verbose=False)],
    )
    return booster, {"trees": booster.best_iteration}


def ebm(X, y, X_val, y_val):
    """500 pairs and one bag, stopped early on the validation rows."""
    import numpy as np
    from interpret.glassbox import ExplainableBoostingRegressor

    bag = np.r_[np.ones(len(y), np.int8), -np.ones(len(y_val), np.int8)]
    model = ExplainableBoostingRegressor(interactions=500, outer_bags=1, random_state=0)
    model.fit(np.vstack([X, X_val]), np.r_[y, y_val], bags=bag[:, None])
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
