"""Returning freed memory to the system."""

import ctypes
import sys

import pyarrow as pa


def give_back_memory() -> None:
    """Allocators keep what a thread has freed: after the nation is read, about half a gigabyte."""
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
