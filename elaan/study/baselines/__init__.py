"""The models that ELAAN is compared with."""
