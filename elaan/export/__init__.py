"""A study's tracts, or a plan, as a file to take away."""

from elaan.export.writing import FORMATS, check_export, export_plan, export_tracts

__all__ = ["FORMATS", "check_export", "export_plan", "export_tracts"]
