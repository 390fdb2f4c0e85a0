"""Carrying values between two drawings of the tracts, by a crosswalk file or by their shapes."""

from elaan.data.crosswalks.carrying import Carrier, Crosswalk
from elaan.data.crosswalks.overlap import crosswalk_by_overlap
from elaan.data.crosswalks.reading import read_crosswalk

__all__ = ["Carrier", "Crosswalk", "crosswalk_by_overlap", "read_crosswalk"]
