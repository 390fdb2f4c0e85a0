"""ELAAN against the baselines over repeated splits: `elaan evaluate`."""
