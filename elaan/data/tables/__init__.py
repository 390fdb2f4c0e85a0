"""Raw tables as numbers by ID: cleaned, joined, and sorted into a target and covariates."""
