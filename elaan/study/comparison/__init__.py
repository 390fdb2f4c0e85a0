"""The models that ELAAN is compared with, and the comparison over repeated splits."""
